// Package headstart starts a keeper for the subcommands that confine a command.
// It does so in init, ahead of the costly initialisers, so that the keeper boots
// on another processor while runok loads its config and judges the line.
package headstart
