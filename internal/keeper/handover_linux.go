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
	if r == &s.current {
		caller := pin(int(r.thread), s.stay.begin(r.thread))
		defer caller.release()
		defer s.stay.keepForARun()
	}
	number, err := s.ioctl(unix.SECCOMP_IOCTL_NOTIF_ADDFD, unsafe.Pointer(&add))
	if err != nil {
		return result(err)
	}
	return reply{value: int64(number)}
}

// stay is the supervisor's time on one processor. Moving costs two calls, so it
// lasts while one thread opens file after file, as when it unpacks an archive.
type stay struct {
	self   pinned
	here   unix.CPUSet
	caller uint32
	// left counts the calls until it ends, and is 0 outside a stay.
	left int
	run  bool
}

// longestStay lets the kernel move both threads off a processor that has become busy.
const longestStay = 32

func (s *stay) begin(caller uint32) *unix.CPUSet {
	s.run, s.caller = caller == s.caller, caller
	if s.left == 0 {
		s.here.Zero()
		s.here.Set(currentProcessor())
		s.self, s.left = pin(0, &s.here), longestStay
	}
	return &s.here
}

func (s *stay) keepForARun() {
	if !s.run {
		s.end()
	}
}

// count is told of every call.
func (s *stay) count(caller uint32) {
	if s.left == 1 || caller != s.caller {
		s.end()
	}
	s.left = max(s.left-1, 0)
}

func (s *stay) end() {
	s.self.release()
	s.self, s.left = pinned{}, 0
}

// askForShortTurns has Linux 6.12 and later run the calling thread as soon as it
// wakes. Until the supervisor has taken a call, a signal can fail it with EINTR.
func askForShortTurns() {
	const shortestTurn = 100_000 // nanoseconds
	if attr, err := unix.SchedGetAttr(0, 0); err == nil && attr.Policy == unix.SCHED_NORMAL {
		attr.Runtime = shortestTurn
		_ = unix.SchedSetAttr(0, attr, 0)
	}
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
