package keeper

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// hand makes fd the result of a call. It closes fd here before the caller goes
// on, or a program that was just written would be too busy to run.
func (s *supervisor) hand(r *request, fd int, closeOnExec bool) reply {
	defer unix.Close(fd)
	add := struct {
		id                    uint64
		_, source, _, fdFlags uint32
	}{id: r.id, source: uint32(fd)}
	if closeOnExec {
		add.fdFlags = unix.O_CLOEXEC
	}
	// The caller wakes to take the descriptor, and sleeps again until the reply.
	// The kernel would wake it on an idle processor, and then wake this thread on
	// another, which costs more than all else in an open. The caller is set free
	// before it returns to its own code.
	var here unix.CPUSet
	here.Set(currentProcessor())
	caller, self := pin(int(r.thread), &here), pin(0, &here)
	defer caller.release()
	defer self.release()
	number, err := s.ioctl(unix.SECCOMP_IOCTL_NOTIF_ADDFD, unsafe.Pointer(&add))
	if err != nil {
		return result(err)
	}
	return reply{value: int64(number)}
}

func currentProcessor() int {
	var number uint32
	_, _, _ = unix.RawSyscall(unix.SYS_GETCPU, uintptr(unsafe.Pointer(&number)), 0, 0)
	return int(number)
}

// pinned is a thread that is held to one processor, and the ones that it had.
type pinned struct {
	thread int
	had    unix.CPUSet
	held   bool
}

// pin only saves time, so it may fail.
func pin(thread int, to *unix.CPUSet) pinned {
	p := pinned{thread: thread}
	p.held = unix.SchedGetaffinity(thread, &p.had) == nil && p.had != *to && unix.SchedSetaffinity(thread, to) == nil
	return p
}

func (p *pinned) release() {
	if p.held {
		_ = unix.SchedSetaffinity(p.thread, &p.had)
	}
}
