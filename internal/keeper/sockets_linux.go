package keeper

import (
	"bytes"
	"path"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"
)

// socketAddress is a struct sockaddr of any family, as long as its caller said.
type socketAddress []byte

const maxSocketAddress = 128

func readAddress(r *request) (socketAddress, error) {
	size := r.int(2)
	if size < 2 || size > maxSocketAddress {
		return nil, unix.EINVAL
	}
	// The spare capacity reads as zeros where an address is too short.
	address := make([]byte, size, maxSocketAddress)
	return address, readBytes(r, r.args[1], address)
}

func unixAddress(file string) socketAddress { return append([]byte{unix.AF_UNIX, 0}, file...) }

func (a socketAddress) family() int { return int(a[0]) | int(a[1])<<8 }

// file returns the path of a socket file, or "".
func (a socketAddress) file() string {
	if a.family() != unix.AF_UNIX {
		return ""
	}
	file, _, _ := bytes.Cut(a[2:], []byte{0})
	return string(file)
}

func (a socketAddress) abstract() bool { return a.family() == unix.AF_UNIX && len(a) > 2 && a[2] == 0 }

func (a socketAddress) internet() bool {
	return a.family() == unix.AF_INET || a.family() == unix.AF_INET6
}

func (a socketAddress) port() int { return int(a[:4][2])<<8 | int(a[:4][3]) }

// remote says that a is an IP address, and neither loopback nor unspecified.
func (a socketAddress) remote() bool {
	ip := a[4:8]
	if a.family() == unix.AF_INET6 {
		ip = bytes.TrimPrefix(a[8:24], []byte("\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\xff\xff"))
	}
	significant := string(bytes.TrimLeft(ip, "\x00"))
	local := significant == "" || len(ip) == 4 && ip[0] == 127 || len(ip) == 16 && significant == "\x01"
	return a.internet() && !local
}

// use makes the call bind or connect.
func (a socketAddress) use(call uintptr, socket int) error {
	for {
		if _, _, errno := unix.Syscall(call, uintptr(socket), uintptr(unsafe.Pointer(&a[0])), uintptr(len(a))); errno != unix.EINTR {
			return asError(errno)
		}
	}
}

// socket gives the caller a TCP socket that is tied to the loopback device.
// Untying it takes a capability, so no race over an address leads further. UDP
// is refused, as each datagram can name another device.
func (s *supervisor) socket(r *request) reply {
	const flags = unix.SOCK_CLOEXEC | unix.SOCK_NONBLOCK
	if r.int(1)&^flags != unix.SOCK_STREAM || r.int(2) != 0 && r.int(2) != unix.IPPROTO_TCP {
		return result(unix.EACCES)
	}
	fd, err := unix.Socket(r.int(0), r.int(1)|unix.SOCK_CLOEXEC, unix.IPPROTO_TCP)
	if err != nil {
		return result(err)
	}
	if err := unix.BindToDevice(fd, "lo"); err != nil {
		unix.Close(fd)
		return result(err)
	}
	return s.hand(r, fd, r.int(1)&unix.SOCK_CLOEXEC != 0)
}

func (s *supervisor) bind(r *request) reply {
	address, err := readAddress(r)
	switch f := s.plan.Filter; {
	case err != nil:
		return result(err)
	case f.Sockets == LoopbackSockets && address.remote():
		return result(unix.EADDRNOTAVAIL)
	case f.Writes && address.file() != "":
		return s.bindFile(r, address.file())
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
	case !s.mayWrite(t):
		return result(unix.EACCES)
	case !s.plan.Filter.Binds:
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
	return s.created(t, s.bindFor(r, unixAddress(name)))
}

// connect lets the caller go on unless [Filter.Connects] is set. Its checks then
// stop only a program that does not swap the address.
func (s *supervisor) connect(r *request) reply {
	address, err := readAddress(r)
	f, onlyPort := s.plan.Filter, s.plan.ProxyPort
	switch {
	case err != nil:
		return result(err)
	case f.Sockets == LoopbackSockets && address.remote():
		// Another host would never reply, and the caller should not wait to learn that.
		return result(unix.ENETUNREACH)
	case f.Sockets == LoopbackSockets && address.internet() && onlyPort != 0 && address.port() != onlyPort:
		return result(unix.EACCES)
	case f.OwnAbstract && address.abstract() && !s.abstract[string(address)]:
		return result(unix.ECONNREFUSED)
	}
	file := -1
	if (f.DeniedSockets || f.Connects) && address.file() != "" {
		if file, err = s.openSocketFile(r, address.file()); err != nil {
			return result(err)
		}
		address = unixAddress(ownFD(file))
	}
	if !f.Connects {
		unix.Close(file)
		return proceed
	}
	socket, err := s.take(r, r.int(0))
	if err != nil {
		unix.Close(file)
		return result(err)
	}
	work := func() reply {
		defer unix.Close(file)
		defer unix.Close(socket)
		return result(address.use(unix.SYS_CONNECT, socket))
	}
	// The other end may need the supervisor before it accepts.
	if flags, _ := unix.FcntlInt(uintptr(socket), unix.F_GETFL, 0); flags&unix.O_NONBLOCK == 0 {
		return s.aside(r.id, work)
	}
	return work()
}

// openSocketFile returns an O_PATH descriptor of a socket that is not denied.
func (s *supervisor) openSocketFile(r *request, name string) (int, error) {
	t, err := s.resolve(r, unix.AT_FDCWD, name, followLast)
	if err != nil {
		return -1, err
	}
	defer t.close()
	if s.readDeny.At(t.path).Matched() {
		return -1, unix.EACCES
	}
	return t.pin()
}

// ListenOnLoopback returns a TCP socket that listens on 127.0.0.1.
func ListenOnLoopback(port int) (int, error) {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return -1, err
	}
	if err = unix.Bind(fd, &unix.SockaddrInet4{Port: port, Addr: [4]byte{127, 0, 0, 1}}); err == nil {
		err = unix.Listen(fd, unix.SOMAXCONN)
	}
	if err != nil {
		unix.Close(fd)
		return -1, err
	}
	return fd, nil
}
