package run

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/runok/runok/internal/terminal"
)

// oneProgram lets bash start the program that a line names, and nothing else start.
func oneProgram(j Job, check func([]string, string) error) func([]string, string) error {
	started := j.Words != nil
	// again is the second check of the first program, which a link gets.
	var again []string
	return func(args []string, dir string) error {
		switch {
		case !started:
			started, again = true, linkTarget(args, dir)
		case slices.Equal(args, again):
			again = nil
		default:
			return fmt.Errorf("--no-subprocess: %s may not start", terminal.Printable(filepath.Base(args[0])))
		}
		return check(args, dir)
	}
}

// linkTarget returns args as they read by the program's real name, if it has another.
func linkTarget(args []string, dir string) []string {
	program := args[0]
	if !filepath.IsAbs(program) {
		program = filepath.Join(dir, program)
	}
	target, err := filepath.EvalSymlinks(program)
	if err != nil || filepath.Base(target) == filepath.Base(program) {
		return nil
	}
	return append([]string{target}, args[1:]...)
}
