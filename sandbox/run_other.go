//go:build !linux && !darwin

package sandbox

import (
	"errors"
	"runtime"
)

const (
	unsupportedCause = "runok has no sandbox for " + runtime.GOOS
	unsupportedFix   = "use Linux or macOS, or give the command no preset"
)

// Run refuses: commands can't be confined on this system.
func Run(Policy, Command, Options) (Result, error) {
	return Result{}, errors.New(unsupportedCause + "; " + unsupportedFix)
}

// Probe reports that commands can't be confined on this system.
func Probe() Support {
	return Support{Mode: ModeNone, Cause: unsupportedCause, Fix: unsupportedFix}
}

// Enclosing is always false here.
func Enclosing() (Policy, bool) { return Policy{}, false }
