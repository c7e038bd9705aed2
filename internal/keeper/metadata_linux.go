package keeper

import (
	"strconv"

	"golang.org/x/sys/unix"
)

// Landlock does not cover these calls, so none of them is ever let proceed.

// The forms in which the calls that set times take them.
const (
	inNanoseconds = iota
	inMicroseconds
	inSeconds
)

const (
	maxAttributeName  = 256
	maxAttributeValue = 1 << 16
)

// change runs do on an O_PATH descriptor of t, if the command may change t. Its
// link in /proc leads to t and no further, even if t is itself a symbolic link.
func (s *supervisor) change(t *target, err error, do func(fd int) error) reply {
	if err != nil {
		return result(err)
	}
	defer t.close()
	switch {
	case !t.exists:
		return result(unix.ENOENT)
	case !s.mayChange(t):
		return result(s.refuseWrite(t))
	case t.open:
		return result(do(t.dir))
	}
	fd, err := t.pin()
	if err != nil {
		return result(err)
	}
	defer unix.Close(fd)
	return result(do(fd))
}

func (s *supervisor) truncate(r *request) reply {
	t, err := s.locate(r, unix.AT_FDCWD, r.args[0], followLast)
	return s.change(t, err, func(fd int) error {
		return s.undo.Write(t.path, func() error { return unix.Truncate(ownFD(fd), int64(r.args[1])) })
	})
}

func (s *supervisor) chmod(r *request) reply {
	if r.number == unix.SYS_FCHMOD {
		t, err := s.locateOpen(r, r.int(0))
		return s.change(t, err, func(fd int) error { return s.setMode(t, fd, r.args[1]) })
	}
	flags := 0
	if r.number == unix.SYS_FCHMODAT2 {
		flags = r.int(3)
	}
	t, err := s.locateAt(r, r.int(0), r.args[1], lookupFor(flags), flags)
	return s.change(t, err, func(fd int) error {
		if t.kind() == unix.S_IFLNK {
			return unix.EOPNOTSUPP
		}
		return s.setMode(t, fd, r.args[2])
	})
}

func (s *supervisor) setMode(t *target, fd int, mode uint64) error {
	return s.undo.SetMode(t.path, func() error { return unix.Fchmodat(ownDescriptors(), strconv.Itoa(fd), uint32(mode), 0) })
}

func (s *supervisor) chown(r *request) reply {
	if r.number == unix.SYS_FCHOWN {
		t, err := s.locateOpen(r, r.int(0))
		return s.change(t, err, func(fd int) error { return setOwner(fd, r.int(1), r.int(2)) })
	}
	t, err := s.locateAt(r, r.int(0), r.args[1], lookupFor(r.int(4)), r.int(4))
	return s.change(t, err, func(fd int) error { return setOwner(fd, r.int(2), r.int(3)) })
}

// setOwner refuses another user or group as Linux does outside a user namespace,
// where they have no number.
func setOwner(fd, user, group int) error {
	err := unix.Fchownat(fd, "", user, group, unix.AT_EMPTY_PATH)
	if err == unix.EINVAL {
		return unix.EPERM
	}
	return err
}

func (s *supervisor) setTimes(r *request) reply {
	times, err := readTimes(r, r.args[2], r.args[4])
	if err != nil {
		return result(err)
	}
	var t *target
	switch {
	case r.args[1] != 0:
		t, err = s.locateAt(r, r.int(0), r.args[1], lookupFor(r.int(3)), r.int(3))
	case r.int(0) == unix.AT_FDCWD:
		err = unix.EFAULT
	default:
		t, err = s.locateOpen(r, r.int(0))
	}
	return s.change(t, err, func(fd int) error { return unix.UtimesNanoAt(fd, "", times, unix.AT_EMPTY_PATH) })
}

// readTimes returns nil for "now".
func readTimes(r *request, address, form uint64) ([]unix.Timespec, error) {
	if address == 0 {
		return nil, nil
	}
	var times [2]unix.Timespec
	if form == inSeconds {
		err := readValue(r, address, &times[0])
		return []unix.Timespec{{Sec: times[0].Sec}, {Sec: times[0].Nsec}}, err
	}
	err := readValue(r, address, &times)
	if form == inMicroseconds {
		times[0].Nsec *= 1000
		times[1].Nsec *= 1000
	}
	return times[:], err
}

func (s *supervisor) changeAttribute(r *request) reply {
	name, err := readString(r, r.args[1], maxAttributeName)
	if err != nil {
		return result(err)
	}
	do := func(fd int) error { return unix.Removexattr(ownFD(fd), name) }
	if r.number == unix.SYS_SETXATTR || r.number == unix.SYS_LSETXATTR || r.number == unix.SYS_FSETXATTR {
		if r.args[3] > maxAttributeValue {
			return result(unix.E2BIG)
		}
		value := make([]byte, r.args[3])
		if err := readBytes(r, r.args[2], value); err != nil {
			return result(err)
		}
		do = func(fd int) error { return unix.Setxattr(ownFD(fd), name, value, r.int(4)) }
	}
	var t *target
	switch r.number {
	case unix.SYS_FSETXATTR, unix.SYS_FREMOVEXATTR:
		t, err = s.locateOpen(r, r.int(0))
	case unix.SYS_LSETXATTR, unix.SYS_LREMOVEXATTR:
		t, err = s.locate(r, unix.AT_FDCWD, r.args[0], keepLast)
	default:
		t, err = s.locate(r, unix.AT_FDCWD, r.args[0], followLast)
	}
	return s.change(t, err, do)
}
