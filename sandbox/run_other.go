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

func run(Policy, Command, Options) (Result, error) {
	return Result{}, errors.New(unsupportedCause + "; " + unsupportedFix)
}

func probe() Support {
	return Support{Mode: ModeNone, Cause: unsupportedCause, Fix: unsupportedFix}
}

func enclosingPolicy() (Policy, bool) { return Policy{}, false }
