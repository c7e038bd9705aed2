//go:build !linux && !darwin

package sandbox

import (
	"runtime"
)

const (
	unsupportedCause = "runok has no sandbox for " + runtime.GOOS
	unsupportedFix   = "use Linux or macOS, or give the command no preset"
)

func run(Policy, Command, Options) (Result, error) {
	return Result{}, foresee(Policy{}, Options{})
}

func foresee(Policy, Options) error {
	return &UnavailableError{Cause: unsupportedCause, Fix: unsupportedFix}
}

func probe() Support {
	return Support{Mode: ModeNone, Cause: unsupportedCause, Fix: unsupportedFix}
}

func enclosingPolicy() (Policy, bool) { return Policy{}, false }
