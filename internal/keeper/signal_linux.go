package keeper

import "golang.org/x/sys/unix"

// signal keeps signals inside the sandbox on a kernel whose Landlock can't. The
// recipient is in a register, so it can't change after the check.
func (s *supervisor) signal(r *request) reply {
	recipient := r.int(0)
	if r.number == unix.SYS_FCNTL {
		// F_SETOWN names who gets SIGIO. A group may hold outsiders.
		if recipient = r.int(2); recipient < 0 {
			return result(unix.EPERM)
		}
	}
	switch {
	case recipient <= 0 && r.number == unix.SYS_KILL:
		return s.signalGroup(r, recipient, unix.Signal(r.int(1)))
	case recipient <= 0 || processOf(recipient).confined():
		return proceed
	}
	return result(firstError(unix.Kill(recipient, 0), unix.EPERM))
}

// signalGroup signals only the confined members of a group. The command's own
// group holds runok and its caller too.
func (s *supervisor) signalGroup(r *request, recipient int, sig unix.Signal) reply {
	group := -recipient
	if recipient == 0 {
		group = r.process().group()
	}
	caller, err := s.leader(r)
	if err != nil {
		return result(err)
	}
	err = unix.ESRCH
	for _, p := range descendants() {
		if recipient == -1 && p != caller || recipient != -1 && p.group() == group {
			if sent := p.signal(sig); err != nil {
				err = sent
			}
		}
	}
	return result(err)
}
