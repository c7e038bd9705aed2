package sandbox

import (
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/fspath"
)

const getTerminalSettings = unix.TIOCGETA

func run(p Policy, c Command, o Options) (Result, error) {
	if o.wantsUndo(p.Write.Roots, fspath.New(p.Write.Deny, true)) {
		o.Undo.SaveAhead()
	}
	return seatbelt{launcher: "/usr/bin/sandbox-exec", killTree: killTree}.run(p, c, o)
}

func foresee(p Policy, o Options) error { return o.refuseGaps(seatbeltGaps(p, o)) }

func askForDoor() (int, error) { return -1, syscall.ENOSYS }

func probe() Support {
	return seatbelt{launcher: "/usr/bin/sandbox-exec"}.probe()
}

// enclosingPolicy is always false, as macOS allows no sandbox inside another.
func enclosingPolicy() (Policy, bool) { return Policy{}, false }

// killTree ends a process and its descendants. Each is stopped first, so that
// it can't fork while the list is read again.
func killTree(root int) {
	tree := map[int]bool{root: true}
	_ = syscall.Kill(root, syscall.SIGSTOP)
	for grew := true; grew; {
		grew = false
		processes, _ := unix.SysctlKinfoProcSlice("kern.proc.all")
		for _, process := range processes {
			if pid := int(process.Proc.P_pid); tree[int(process.Eproc.Ppid)] && !tree[pid] {
				_ = syscall.Kill(pid, syscall.SIGSTOP)
				tree[pid], grew = true, true
			}
		}
	}
	for pid := range tree {
		_ = syscall.Kill(pid, syscall.SIGKILL)
	}
}
