package keeper

import (
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// reap collects every confined process, as orphans come to the keeper too, and
// ends the keeper after the last.
func (k *keeper) reap() {
	for {
		var status unix.WaitStatus
		pid, err := unix.Wait4(-1, &status, unix.WALL, nil)
		switch {
		case err == unix.ECHILD:
			k.exit()
		case err == nil && pid == k.command.pid:
			k.reportEnd(status)
		}
	}
}

func (k *keeper) reportEnd(status unix.WaitStatus) {
	if status != 0 && k.hitFileSize(status) {
		k.noteHit(FileSizeLimit)
	}
	k.mu.Lock()
	k.ended = true
	report := Report{Event: Ended, Status: int(status), Limit: k.hit}
	k.mu.Unlock()
	if err := k.command.execError(); err != nil {
		report = Report{Event: ExecFailed, Errno: int(errnoOf(err))}
	}
	// When a limit is ending the tree, the caller must not see any of it alive.
	if report.Limit == RuntimeLimit || report.Limit == MemoryLimit {
		for childrenRemain() {
			signalTree(unix.SIGKILL)
			time.Sleep(time.Millisecond)
		}
	}
	k.releaseInherited()
	if report.Lingering = childrenRemain(); !report.Lingering {
		k.cleanUp()
	}
	if unrecorded := k.endUndo(report.Lingering); report.Event == Ended {
		report.Errno = unrecorded
	}
	_ = k.control.Send(&report)
	if !report.Lingering {
		syscall.Exit(0)
	}
}

func childrenRemain() bool {
	for {
		if pid, err := unix.Wait4(-1, nil, unix.WALL|unix.WNOHANG, nil); pid <= 0 {
			return err != unix.ECHILD
		}
	}
}

// obey passes the parent's signals on. A parent that goes without a release has
// been killed, and takes the tree with it. The command's end does not tell, as a
// signal to their process group ends both at once.
func (k *keeper) obey() {
	for {
		var order Order
		if _, err := k.control.Receive(&order); err != nil {
			killTree()
		}
		if order.Release {
			return
		}
		k.mu.Lock()
		if !k.ended {
			_ = unix.Kill(k.command.pid, unix.Signal(order.Signal))
		}
		k.mu.Unlock()
	}
}

// killTree goes on until reap ends the keeper, as a process may fork between
// being listed and being killed.
func killTree() {
	for {
		signalTree(unix.SIGKILL)
		time.Sleep(2 * time.Millisecond)
	}
}

func signalTree(sig unix.Signal) {
	for _, p := range descendants() {
		_ = p.signal(sig)
	}
}
