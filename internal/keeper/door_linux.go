package keeper

import "golang.org/x/sys/unix"

// doorRequest is the argument of [markOption] that asks for the door.
const doorRequest = 0x100

// OpenDoor returns a new descriptor of the socket that came with the plan of the
// sandbox that this process is in. It closes on exec.
func OpenDoor() (int, error) {
	for {
		if fd, err := unix.PrctlRetInt(markOption, doorRequest, 0, 0, 0); err != unix.EINTR {
			return fd, err
		}
	}
}

// door is the verdict on that request. A refusal outranks every other filter's
// supervisor, so an inner sandbox never reaches the door of an outer one.
func (f Filter) door() code {
	if f.Door {
		return notify()
	}
	return refuse(unix.ENOENT)
}

func (s *supervisor) openDoor(r *request) reply {
	fd, err := unix.FcntlInt(uintptr(s.door), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return result(err)
	}
	return s.hand(r, fd, true)
}

// shield stops the calls by which one process takes control of another.
func (f Filter) shield() code {
	return only(f.Shield,
		onCall(unix.SYS_PTRACE, arg(0), ifOneOf([]uint32{unix.PTRACE_ATTACH, unix.PTRACE_SEIZE}, f.judged())),
		onCall(unix.SYS_PROCESS_VM_WRITEV, f.judged()))
}

// takeOver lets such a call proceed unless its target runs the command's program.
func (s *supervisor) takeOver(r *request, id int) reply {
	if r.foreignPIDs() {
		return proceed
	}
	var running, shielded unix.Stat_t
	switch err := unix.Stat(processOf(id).path("exe"), &running); {
	case err == unix.ENOENT:
		return result(unix.ESRCH)
	case err != nil || unix.Stat(s.plan.Program, &shielded) != nil || idOf(&running) == idOf(&shielded):
		return result(unix.EPERM)
	}
	return proceed
}
