package keeper

import (
	"slices"

	"golang.org/x/sys/unix"
)

// proxyPatience is in milliseconds. It takes in the start of the proxy's process.
const proxyPatience = 30_000

// connectThroughProxy serves a program that ignores the proxy variables: its
// socket goes to the proxy, which judges the address. It closes d. The program
// could say the same to the proxy itself, so a race gains it nothing.
func (s *supervisor) connectThroughProxy(call uint64, d *dial) {
	defer d.close()
	proxy := loopbackAddress(d.to.family(), s.plan.ProxyPort)
	err := proxy.use(unix.SYS_CONNECT, d.socket)
	if err == unix.EINPROGRESS {
		await(d.socket, unix.POLLOUT)
		err = proxy.use(unix.SYS_CONNECT, d.socket)
	}
	if err == nil {
		if err = divert(d.socket, d.to); err != nil {
			// An address of no family dissolves the connection.
			_ = make(socketAddress, len(proxy)).use(unix.SYS_CONNECT, d.socket)
			_, _ = unix.GetsockoptInt(d.socket, unix.SOL_SOCKET, unix.SO_ERROR)
		}
	}
	s.send(call, result(err))
}

// divert is a SOCKS5 handshake, with both of its messages sent at once.
func divert(socket int, to socketAddress) error {
	const version, divertCommand, ipv4, ipv6, notAllowed = 5, 0x81, 1, 4, 2
	form := byte(ipv6)
	if len(to.ip()) == 4 {
		form = ipv4
	}
	request := slices.Concat([]byte{version, 1, 0, version, divertCommand, 0, form}, to.ip(), to[2:4])
	if err := unix.Sendto(socket, request, unix.MSG_DONTWAIT|unix.MSG_NOSIGNAL, nil); err != nil {
		return err
	}
	var answer [12]byte
	for rest := answer[:]; len(rest) > 0; {
		await(socket, unix.POLLIN)
		n, _, _ := unix.Recvfrom(socket, rest, unix.MSG_DONTWAIT)
		if n <= 0 {
			return unix.ENETUNREACH
		}
		rest = rest[n:]
	}
	switch outcome := answer[3]; outcome {
	case 0:
		return nil
	case notAllowed:
		return unix.ENETUNREACH
	}
	return unix.ECONNREFUSED
}

func await(socket int, events int16) {
	for {
		if _, err := unix.Poll([]unix.PollFd{{Fd: int32(socket), Events: events}}, proxyPatience); err != unix.EINTR {
			return
		}
	}
}

// divertLookups hands the parent the port where a resolver with an empty
// configuration asks. It runs in the command's network namespace.
func (k *keeper) divertLookups() {
	const dns = 53
	socket, err := bindToLoopback(unix.SOCK_DGRAM, dns)
	k.must("listening for lookups", err)
	defer unix.Close(socket)
	k.must("passing the socket for lookups", k.control.Send(&Report{Event: Resolving}, socket))
}

// Lifeline returns a descriptor that turns readable when the keeper has ended.
func (p *Process) Lifeline() (int, error) { return unix.PidfdOpen(p.pid, 0) }

// CloseStrays closes what runok's caller left open, from a number on, in a
// process that may outlive that caller.
func CloseStrays(first int) { _ = closeStrays(first) }
