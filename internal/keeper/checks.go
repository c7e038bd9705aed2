//go:build unix

package keeper

import (
	"errors"
	"path/filepath"
	"slices"
	"syscall"
)

// lateChecksFD is where a late checker finds [Process.Checks].
const lateChecksFD = 3

// ServeChecks is the work of a late checker, which judges the programs that
// background processes start once runok has ended. It returns after the last of them.
func ServeChecks(check func(args []string, dir string) error) error {
	for {
		switch err := Conn(lateChecksFD).AnswerCheck(check); err {
		case nil:
		case syscall.EPIPE:
			return nil
		default:
			return errors.New("no sandbox is asking for checks: " + err.Error())
		}
	}
}

// AnswerCheck waits for one [Question], and refuses the program if check fails.
func (c Conn) AnswerCheck(check func(args []string, dir string) error) error {
	var q Question
	if _, err := c.Receive(&q); err != nil {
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
		return c.Send(&Answer{Reason: refusal.Error()})
	}
	return c.Send(&Answer{Allow: true})
}
