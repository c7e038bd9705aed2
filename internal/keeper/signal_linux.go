package keeper

import (
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// signal keeps signals inside the sandbox on a kernel whose Landlock can't, and
// sends those for the project's other sandboxes, which Landlock can't admit. The
// recipient is in a register, so it can't change after the check.
func (s *supervisor) signal(r *request) reply {
	recipient, isKill := r.int(0), r.number == unix.SYS_KILL
	if r.number == unix.SYS_FCNTL {
		// F_SETOWN names who gets SIGIO. A group may hold outsiders.
		if recipient = r.int(2); recipient < 0 {
			return result(unix.EPERM)
		}
	}
	switch {
	case recipient != 0 && r.foreignPIDs():
		// Such a number can only mean a process of the caller's own namespace.
		return proceed
	case recipient <= 0 && isKill:
		return s.signalGroup(r, recipient, unix.Signal(r.int(1)))
	case recipient <= 0 || processOf(recipient).confined():
		return proceed
	case isKill:
		return result(s.signalOther(processOf(recipient), unix.Signal(r.int(1))))
	}
	return result(firstError(unix.Kill(recipient, 0), unix.EPERM))
}

// signalByDescriptor answers pidfd_send_signal, where Landlock stands behind it.
func (s *supervisor) signalByDescriptor(r *request) reply {
	p := process(field(r.process().read("fdinfo/"+strconv.Itoa(r.int(0))), "Pid", 10))
	if p <= 0 || r.int(3) != 0 || p.confined() {
		return proceed
	}
	return result(s.signalOther(p, unix.Signal(r.int(1))))
}

// signalOther signals a process outside this sandbox, if it is the project's.
func (s *supervisor) signalOther(p process, sig unix.Signal) error {
	// The descriptor keeps the signal from a process that takes the number later.
	held, err := unix.PidfdOpen(p.id(), 0)
	if err != nil {
		return firstError(p.signal(0), unix.EPERM)
	}
	defer unix.Close(held)
	if s.inSibling(p) {
		return unix.PidfdSendSignal(held, sig, nil, 0)
	}
	// Signal 0 only asks. A pattern that finds a server finds its runok too.
	name := strings.TrimSpace(p.read("comm"))
	if sig != 0 && p.signal(0) == nil && !strings.Contains(p.read("cmdline"), "runok") {
		s.note(RefusedSignal, strconv.Itoa(p.id())+" ("+name+")")
	}
	return unix.EPERM
}

// signalGroup signals only the confined members of a group. The command's own
// group holds runok and its caller too.
func (s *supervisor) signalGroup(r *request, recipient int, sig unix.Signal) reply {
	group := -recipient
	if recipient == 0 {
		group = r.process().group()
	}
	var siblings []process
	if recipient < -1 && s.plan.Filter.Kills {
		all, _ := numbersIn[process]("/proc")
		siblings = slices.DeleteFunc(all, func(p process) bool { return p.group() != group || !s.inSibling(p) })
	}
	if len(siblings) == 0 && !s.plan.Filter.Signals {
		return proceed
	}
	caller, err := s.leader(r)
	if err != nil {
		return result(err)
	}
	err = unix.ESRCH
	for _, p := range append(siblings, descendants()...) {
		if recipient == -1 && p != caller || recipient != -1 && p.group() == group {
			if sent := p.signal(sig); err != nil {
				err = sent
			}
		}
	}
	return result(err)
}
