package keeper

import (
	"bytes"

	"golang.org/x/sys/unix"
)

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

// socket gives the caller a TCP socket that is tied to the loopback device.
// Untying it takes a capability, so no race over an address leads further. UDP
// is refused, as each datagram can name another device.
func (s *supervisor) socket(r *request) reply {
	const flags = unix.SOCK_CLOEXEC | unix.SOCK_NONBLOCK
	if r.int(1)&^flags != unix.SOCK_STREAM || r.int(2) != 0 && r.int(2) != unix.IPPROTO_TCP {
		return fail(unix.EACCES)
	}
	fd, err := unix.Socket(r.int(0), r.int(1)|unix.SOCK_CLOEXEC, unix.IPPROTO_TCP)
	if err != nil {
		return fail(err)
	}
	if err := unix.BindToDevice(fd, "lo"); err != nil {
		unix.Close(fd)
		return fail(err)
	}
	return s.hand(r.id, fd, r.int(1)&unix.SOCK_CLOEXEC != 0)
}

// address answers bind and connect. Another host would never reply over
// loopback, and the caller should not wait to learn that.
func (s *supervisor) address(r *request) reply {
	var buffer [unix.SizeofSockaddrUnix]byte
	address := buffer[:min(max(r.int(2), 0), len(buffer))]
	if err := readBytes(r, r.args[1], address); err != nil {
		return fail(err)
	}
	local := true
	switch family := uint16(buffer[0]) | uint16(buffer[1])<<8; {
	case family == unix.AF_UNIX && r.number == unix.SYS_BIND:
		name, _, _ := bytes.Cut(buffer[2:], []byte{0})
		return s.bindFile(r, string(name))
	case s.plan.Filter.Sockets != LoopbackSockets:
	case family == unix.AF_INET:
		local = isLocal(buffer[4:8])
	case family == unix.AF_INET6:
		local = isLocal(buffer[8:24])
	}
	switch {
	case local:
		return proceed
	case r.number == unix.SYS_BIND:
		return fail(unix.EADDRNOTAVAIL)
	}
	return fail(unix.ENETUNREACH)
}

// isLocal says whether an IP address is loopback or unspecified.
func isLocal(ip []byte) bool {
	ip = bytes.TrimPrefix(ip, []byte("\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\xff\xff"))
	significant := string(bytes.TrimLeft(ip, "\x00"))
	return significant == "" || len(ip) == 4 && ip[0] == 127 || len(ip) == 16 && significant == "\x01"
}

// bindFile checks the name of a socket file. Only the socket's holder can bind
// it, so Landlock lets the command create sockets, and nothing else, in the roots.
func (s *supervisor) bindFile(r *request, name string) reply {
	if name == "" || !s.plan.Filter.Writes {
		return proceed
	}
	t, err := s.resolve(r, unix.AT_FDCWD, name, entryItself)
	if err != nil {
		return fail(err)
	}
	defer t.close()
	if !t.exists && !s.mayWrite(t) {
		return fail(unix.EACCES)
	}
	return proceed
}
