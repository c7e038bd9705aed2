package run

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strconv"
	"sync"

	"github.com/runok/runok/internal/audit"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/keeper"
	"github.com/runok/runok/internal/relay"
	"github.com/runok/runok/internal/report"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/schema"
)

// lateCheckerMark, as a program's first argument, makes it the process that goes
// on judging programs for what a confined line leaves in the background.
const lateCheckerMark = "--runok-serve-checks"

// It takes over in init, so that a program which links runok needs no subcommand for it.
func init() {
	if len(os.Args) != 5 || os.Args[1] != lateCheckerMark {
		return
	}
	g, err := gate.Open(gate.Request{File: os.Args[2], Dir: os.Args[3], Unattended: os.Args[4] == "true"})
	if err == nil {
		r := Runner{Gate: g, Console: terminal.Console{Writer: os.Stderr}}
		err = keeper.ServeChecks(r.programChecker(nil))
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "runok:", err)
		os.Exit(1)
	}
	os.Exit(0)
}

// lateChecker is the call of this program that opens the same gate again.
func (r *Runner) lateChecker() []string {
	self, err := os.Executable()
	if err != nil {
		return nil
	}
	request := r.Gate.Request()
	if request.Unattended {
		request.Dir = cmp.Or(r.Gate.Config().Root, "/")
	}
	return []string{self, lateCheckerMark, request.File, request.Dir, strconv.FormatBool(request.Unattended)}
}

// programChecker holds each program that starts in a sandbox to the deny rules. c may be nil.
func (r *Runner) programChecker(c *gate.Confinement) func(args []string, dir string) error {
	var lock sync.Mutex
	return func(args []string, dir string) error {
		// What it asks for is judged when the request comes.
		if len(args) > 1 && args[1] == relay.Mark && isSelf(args[0]) {
			return nil
		}
		lock.Lock()
		defer lock.Unlock()
		d := r.Gate.ProgramIn(c, args, dir)
		if d.Action() == schema.Allow {
			return nil
		}
		r.log().Decision(gate.Input{Words: args}.Text(), d, audit.Metadata{EndpointType: audit.Exec, Cwd: dir})
		return errors.New(report.Denial(d))
	}
}

func isSelf(program string) bool {
	self, err := os.Executable()
	return err == nil && program == self
}
