package keeper

import (
	"path"
	"strings"

	"golang.org/x/sys/unix"
)

func (s *supervisor) bind(r *request) reply {
	address, err := readAddress(r)
	switch f := s.plan.Filter; {
	case err != nil:
		return result(err)
	case f.Sockets == LoopbackSockets && address.remote():
		return result(unix.EADDRNOTAVAIL)
	case (f.Writes || f.GuardSockets) && address.file() != "":
		return s.bindFile(r, address.file())
	case f.OwnAbstract && f.Connects && address.family() == unix.AF_UNIX && len(address) == 2:
		return result(s.autobind(r, address))
	case !f.OwnAbstract || !address.abstract():
		return proceed
	case !f.Connects:
		s.abstract[string(address)] = true
		return proceed
	}
	if err = s.bindFor(r, address); err == nil {
		s.abstract[string(address)] = true
	}
	return result(err)
}

// autobind notes the abstract address that the kernel picks.
func (s *supervisor) autobind(r *request, address socketAddress) error {
	socket, err := s.take(r, r.int(0))
	if err != nil {
		return err
	}
	defer unix.Close(socket)
	err = address.use(unix.SYS_BIND, socket)
	bound, _ := unix.Getsockname(socket)
	if named, ok := bound.(*unix.SockaddrUnix); ok && strings.HasPrefix(named.Name, "@") {
		s.abstract[string(unixAddress("\x00"+named.Name[1:]))] = true
	}
	return err
}

func (s *supervisor) bindFor(r *request, address socketAddress) error {
	socket, err := s.take(r, r.int(0))
	if err != nil {
		return err
	}
	defer unix.Close(socket)
	return address.use(unix.SYS_BIND, socket)
}

// bindFile creates a socket file. Without [Filter.Binds] only the caller can, so
// Landlock lets the command create sockets, and nothing else, in the roots.
func (s *supervisor) bindFile(r *request, name string) reply {
	full, err := s.absolute(r, unix.AT_FDCWD, name)
	if err != nil {
		return result(err)
	}
	t, err := s.resolve(r, unix.AT_FDCWD, full, entryItself)
	if err != nil {
		return result(err)
	}
	defer t.close()
	switch {
	case t.exists:
		return result(unix.EADDRINUSE)
	case s.plan.Filter.Writes && !s.mayWrite(t):
		return result(s.refuseWrite(t))
	case !s.plan.Filter.Binds:
		const mostUnsettled = 16
		s.unsettled = append(s.unsettled[max(len(s.unsettled)-mostUnsettled, 0):], t.path)
		return proceed
	}
	// A socket goes by the name that it was bound with, so the caller's own is
	// used unless a link could make it mean something else here.
	from := strings.TrimSuffix(full, name) + "/"
	switch {
	case path.Clean(full) == t.path && !strings.Contains(name, ".."):
	case len(t.path) < len(unix.RawSockaddrUnix{}.Path):
		name = t.path
	default:
		from, name = path.Dir(t.path), t.name
	}
	defer func() { _ = unix.Chdir("/") }()
	if err := firstError(s.adoptUmask(r, 0o777), unix.Chdir(from)); err != nil {
		return result(err)
	}
	if err = s.bindFor(r, unixAddress(name)); err == nil {
		s.addSocketFile(t.dir, t.name)
	}
	return s.created(t, err)
}
