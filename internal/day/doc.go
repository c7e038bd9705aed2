// Package day holds only tests. They play an agent's working day through the
// hook, with real tools and no config; CONTRIBUTING.md has the command.
package day
