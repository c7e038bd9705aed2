package run

import (
	"os"
	"os/exec"
	"slices"

	"github.com/runok/runok/schema"
)

// passesExecCheck says that a sandbox's check would let a job's program start. A
// sandbox takes its first program as judged, so asking here spares it a bash.
func (r *Runner) passesExecCheck(j Job) bool {
	program, err := exec.LookPath(j.Words[0])
	dir, missing := os.Getwd()
	if err != nil || missing != nil || j.Dir != "" || j.call != nil {
		return false
	}
	args := slices.Concat([]string{program}, j.Words[1:])
	return !slices.ContainsFunc([][]string{args, linkTarget(args, dir)}, func(args []string) bool {
		return args != nil && r.Gate.Program(args, dir).Action() != schema.Allow
	})
}
