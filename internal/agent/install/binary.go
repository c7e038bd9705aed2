package install

import (
	"bytes"
	"fmt"
	"os"

	"github.com/runok/runok/internal/fileedit"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
)

// SetBinary has the hooks name a path to this runok that outlasts an upgrade.
func (s *Site) SetBinary(running string) {
	var isCopy bool
	if s.Binary, isCopy = places.Lasting(running, s.Home); isCopy {
		s.original = running
	}
}

// KeepBinary makes or renews the copy that the hooks name, if they name one.
func (s Site) KeepBinary() error {
	if s.original == "" {
		return nil
	}
	program, err := os.ReadFile(s.original)
	if err != nil {
		return err
	}
	return fileedit.Write(s.Binary, program, 0o700)
}

// checkBinary checks that the program which the hook in path calls is this
// runok, now and after an upgrade.
func (s Site) checkBinary(path, program string) Finding {
	lasting, _ := places.Lasting(program, s.Home)
	switch isThis := fspath.SameFile(program, s.Binary); {
	case lasting != program && (isThis || fspath.SameFile(program, s.original)):
		return Finding{Warn, fmt.Sprintf("the hook in %s calls %s, which an upgrade will remove", path, program), s.reinstall()}
	case !isThis:
		return Finding{Fail, fmt.Sprintf("the hook in %s calls %s, not this binary (%s)", path, program, s.Binary), s.reinstall()}
	case s.original != "" && !sameContent(program, s.original):
		return Finding{Warn, fmt.Sprintf("the hook in %s calls %s, a copy of another version of runok", path, program), s.reinstall()}
	}
	return Finding{Text: "hook in " + path}
}

func sameContent(a, b string) bool {
	first, errA := os.ReadFile(a)
	second, errB := os.ReadFile(b)
	return errA == nil && errB == nil && bytes.Equal(first, second)
}
