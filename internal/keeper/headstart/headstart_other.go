//go:build !linux

package headstart

// Dismiss does nothing, as only Linux has keepers.
func Dismiss() {}
