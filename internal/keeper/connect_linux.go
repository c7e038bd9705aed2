package keeper

import (
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/fspath"
)

// dial is one connect call. Its descriptors are the supervisor's, or -1.
type dial struct {
	to socketAddress
	// socket is the caller's, and file the socket file that to leads to.
	socket, file int
}

func (d *dial) close() {
	for _, fd := range [...]int{d.socket, d.file} {
		if fd >= 0 {
			unix.Close(fd)
		}
	}
}

// connect lets the caller go on unless [Filter.Connects] is set. Its checks then
// stop only a program that does not swap the address.
func (s *supervisor) connect(r *request) reply {
	f := &s.plan.Filter
	d := &dial{socket: -1, file: -1}
	var err error
	if d.to, err = readAddress(r); err == nil && f.Connects {
		d.socket, err = s.take(r, r.int(0))
	}
	switch {
	case err != nil:
	case d.to.internet() && f.tiesTCP() && s.isTCP(r, d):
		if d.to.remote() && f.GuardPorts && f.Connects && s.plan.ProxyPort != 0 {
			go s.connectThroughProxy(r.id, d)
			return reply{sent: true}
		}
		err = s.admitTCP(d.to)
	case d.to.internet() && f.NamesOffline && f.Sockets == NamespacedSockets:
		s.nameOffline(r, d)
	case d.to.abstract() && f.OwnAbstract && !s.abstract[string(d.to)]:
		err = unix.ECONNREFUSED
	case d.to.file() != "" && (f.DeniedSockets || f.GuardSockets || f.Connects):
		if d.file, err = s.openSocketFile(r, d.to.file()); err == nil {
			d.to = unixAddress(ownFD(d.file))
		}
	}
	if err == nil && f.Connects {
		return s.connectFor(r, d)
	}
	if d.close(); err != nil {
		return result(err)
	}
	return proceed
}

// isTCP is true of a socket that it can't make out, which is the safe side.
func (s *supervisor) isTCP(r *request, d *dial) bool {
	if s.plan.Filter.Sockets != NamespacedSockets {
		return true
	}
	if d.socket >= 0 {
		kind, err := unix.GetsockoptInt(d.socket, unix.SOL_SOCKET, unix.SO_TYPE)
		return err != nil || kind == unix.SOCK_STREAM
	}
	var protocol [32]byte
	_, err := unix.Getxattr(r.process().path(descriptorLink(r.int(0))), "system.sockprotoname", protocol[:])
	return err != nil || !strings.HasPrefix(string(protocol[:]), "UDP")
}

func (s *supervisor) admitTCP(to socketAddress) error {
	switch proxy := s.plan.ProxyPort; {
	case to.remote():
		// Another host would never reply, and the caller should not wait to learn that.
		s.note(RefusedConnect, to.hostPort())
		return unix.ENETUNREACH
	case s.plan.Filter.GuardPorts:
		to.specify()
		return s.admitPort(to)
	case proxy != 0 && to.port() != proxy:
		return unix.EACCES
	}
	return nil
}

// connectFor connects the caller's socket, and closes d. Only a call that has
// to wait gets a thread, as the other end may need the supervisor to accept it.
func (s *supervisor) connectFor(r *request, d *dial) reply {
	flags, _ := unix.FcntlInt(uintptr(d.socket), unix.F_GETFL, 0)
	if flags&unix.O_NONBLOCK != 0 {
		defer d.close()
		return result(d.to.use(unix.SYS_CONNECT, d.socket))
	}
	_, _ = unix.FcntlInt(uintptr(d.socket), unix.F_SETFL, flags|unix.O_NONBLOCK)
	err := d.to.use(unix.SYS_CONNECT, d.socket)
	if err == unix.EINPROGRESS {
		// On loopback the handshake is over by now, and this gives its outcome.
		err = d.to.use(unix.SYS_CONNECT, d.socket)
	}
	_, _ = unix.FcntlInt(uintptr(d.socket), unix.F_SETFL, flags)
	if err != unix.EALREADY && err != unix.EAGAIN {
		d.close()
		return result(err)
	}
	return s.aside(r.id, func() reply {
		defer d.close()
		return result(d.to.use(unix.SYS_CONNECT, d.socket))
	})
}

// openSocketFile returns an O_PATH descriptor of a socket that may be reached.
func (s *supervisor) openSocketFile(r *request, name string) (int, error) {
	t, err := s.resolve(r, unix.AT_FDCWD, name, followLast)
	if err != nil {
		return -1, err
	}
	defer t.close()
	file, err := t.pin()
	if err != nil {
		return -1, err
	}
	if s.readDeny.At(t.path).Matched() {
		err = unix.EACCES
	} else if s.plan.Filter.GuardSockets {
		err = s.admitSocket(file, outsidePath(t.path))
	}
	if err == nil {
		return file, nil
	}
	if unix.Close(file); err == unix.EACCES {
		s.note(RefusedSocket, outsidePath(t.path))
	}
	return -1, err
}

// admitSocket refuses with EACCES, since programs remove a socket file that
// gives ECONNREFUSED. That is the answer only if nothing is behind the file.
func (s *supervisor) admitSocket(file int, path string) error {
	s.settleBinds()
	if fspath.Dirs(s.plan.Reach.Sockets).Hold(path) || s.reachesServer(socketFile(file, "")) {
		return nil
	}
	// To connect a datagram socket sends nothing, and the server never learns of it.
	probe, err := unix.Socket(unix.AF_UNIX, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return err
	}
	defer unix.Close(probe)
	if err := unixAddress(ownFD(file)).use(unix.SYS_CONNECT, probe); err == unix.ECONNREFUSED {
		return err
	}
	return unix.EACCES
}

// socketFile names a file by its birth too, as inode numbers are used again.
func socketFile(dir int, name string) asset {
	var stat unix.Statx_t
	if unix.Statx(dir, name, unix.AT_EMPTY_PATH|unix.AT_SYMLINK_NOFOLLOW, unix.STATX_INO|unix.STATX_BTIME, &stat) != nil {
		return socketFileAsset
	}
	var hash uint64
	for _, part := range [...]uint64{unix.Mkdev(stat.Dev_major, stat.Dev_minor), stat.Ino, uint64(stat.Btime.Sec), uint64(stat.Btime.Nsec)} {
		const golden = 0x9e3779b97f4a7c15
		hash = (hash ^ hash>>32 ^ part) * golden
	}
	return socketFileAsset.numbered(hash >> 4)
}

// addSocketFile notes a file that a confined process has bound, if it is there.
func (s *supervisor) addSocketFile(dir int, name string) bool {
	file := socketFile(dir, name)
	if file != socketFileAsset {
		s.addServer(file)
	}
	return file != socketFileAsset
}

// settleBinds looks for the files of the binds that were left to their callers.
func (s *supervisor) settleBinds() {
	s.unsettled = slices.DeleteFunc(s.unsettled, func(path string) bool { return s.addSocketFile(unix.AT_FDCWD, path) })
}
