// Package bash knows which bash runs a line, and whether that is an old one.
package bash

import (
	"errors"
	"os/exec"
	"runtime"
	"strconv"
	"strings"

	"github.com/runok/runok/shparse"
)

// A System says where bash may be.
type System struct {
	// Places are tried in order.
	Places []string
	// MayBeOld says that bash has to be asked its version. No project may be
	// able to write one of Places then, as it is asked outside any sandbox.
	MayBeOld bool
}

// Here is this machine. Tests put a stand-in in its place.
var Here = systemOf(runtime.GOOS)

func systemOf(os string) System {
	if os != "darwin" {
		return System{Places: []string{"/bin/bash", "bash"}}
	}
	// The system's own is 3.2, so any package manager's comes first.
	return System{MayBeOld: true, Places: []string{
		"/opt/homebrew/bin/bash", "/usr/local/bin/bash", "/opt/local/bin/bash", "/run/current-system/sw/bin/bash", "/bin/bash",
	}}
}

// Path returns the bash that runs a line.
func (s System) Path() (string, error) {
	for _, place := range s.Places {
		if path, err := exec.LookPath(place); err == nil {
			return path, nil
		}
	}
	return "", errors.New("a line is run by bash, which is not installed; install it, or give the command as separate words")
}

// Fit returns line as this bash should get it, and an opaque command if it would
// still read that its own way. It starts bash only if the version matters.
func (s System) Fit(line string) (fitted string, misread *shparse.Command) {
	if !s.MayBeOld {
		return line, nil
	}
	if fitted, misread = shparse.ForOldBash(line); (fitted != line || misread != nil) && s.isOld() {
		return fitted, misread
	}
	return line, nil
}

// isOld takes a bash that won't say for an old one.
func (s System) isOld() bool {
	path, err := s.Path()
	if err != nil {
		return true
	}
	ask := exec.Command(path, "--version")
	ask.Env = []string{"LC_ALL=C"}
	text, _ := ask.Output()
	_, version, _ := strings.Cut(string(text), "version ")
	major, _, _ := strings.Cut(version, ".")
	number, err := strconv.Atoi(major)
	return err != nil || number < 4
}
