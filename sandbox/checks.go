//go:build unix

package sandbox

import (
	"errors"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/runok/runok/internal/keeper"
)

// lateChecksFD is where an [Options.LateChecker] finds its sandbox.
const lateChecksFD = 3

// ServeChecks is the work of an [Options.LateChecker]: it judges, as
// [Options.CheckProgram] did, the programs that background processes start. It
// returns when the last of them has ended.
func ServeChecks(check func(args []string, dir string) error) error {
	for {
		switch err := answerCheck(lateChecksFD, check); err {
		case nil:
		case syscall.EPIPE:
			return nil
		default:
			return errors.New("no sandbox is asking for checks: " + err.Error())
		}
	}
}

func answerCheck(conn keeper.Conn, check func(args []string, dir string) error) error {
	var q keeper.Question
	if _, err := conn.Receive(&q); err != nil {
		return err
	}
	if len(q.Args) == 0 {
		return syscall.EBADMSG
	}
	refusal := check(slices.Clone(q.Args), q.Dir)
	// A link called g to git is still git.
	if refusal == nil && q.Target != "" && filepath.Base(q.Target) != filepath.Base(q.Args[0]) {
		refusal = check(append([]string{q.Target}, q.Args[1:]...), q.Dir)
	}
	if refusal != nil {
		return conn.Send(&keeper.Answer{Reason: refusal.Error()})
	}
	return conn.Send(&keeper.Answer{Allow: true})
}
