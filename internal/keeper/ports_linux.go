package keeper

import (
	"encoding/binary"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// mostSpareSockets bounds the sockets that are made ahead of need.
const mostSpareSockets = 32

// machineSockets makes sockets in the machine's network namespace. The
// supervisor's thread may be in the command's, but no other thread is.
type machineSockets struct {
	// spare holds TCP sockets by family. batch is how many were last made at once.
	spare map[int][]int
	batch int
	// diag, unless 0, asks the kernel about the machine's sockets.
	diag int
}

func (s *supervisor) onMachine(work func()) {
	if s.plan.Filter.Sockets != NamespacedSockets {
		work()
		return
	}
	done := make(chan struct{})
	go func() {
		work()
		close(done)
	}()
	<-done
}

// socket gives the caller a TCP socket that is tied to the machine's loopback
// device. Untying it takes a capability, so no race over an address leads
// further. UDP is refused there, as each datagram can name another device.
func (s *supervisor) socket(r *request) reply {
	const flags = unix.SOCK_CLOEXEC | unix.SOCK_NONBLOCK
	family, kind, protocol := r.int(0), r.int(1), r.int(2)
	var fd int
	var err error
	switch {
	case s.plan.Filter.Sockets == LocalSockets:
		// Libraries open a socket for IPv6 just to see whether there is any.
		if err = unix.EACCES; family == unix.AF_INET {
			s.note(RefusedConnect, AnyHost)
		}
	case family == unix.AF_NETLINK:
		// This shows ss the machine's ports, among which the project's are.
		s.onMachine(func() { fd, err = unix.Socket(family, kind|unix.SOCK_CLOEXEC, unix.NETLINK_SOCK_DIAG) })
	case kind&^flags != unix.SOCK_STREAM:
		err = unix.EACCES
	case protocol != 0 && protocol != unix.IPPROTO_TCP:
		err = unix.EPROTONOSUPPORT
	default:
		if fd, err = s.loopbackSocket(family); err == nil && kind&unix.SOCK_NONBLOCK != 0 {
			_, _ = unix.FcntlInt(uintptr(fd), unix.F_SETFL, unix.O_NONBLOCK)
		}
	}
	if err != nil {
		return result(err)
	}
	return s.hand(r, fd, kind&unix.SOCK_CLOEXEC != 0)
}

// loopbackSocket makes more at a time the more are used, since going to
// another thread costs more than a socket.
func (s *supervisor) loopbackSocket(family int) (fd int, err error) {
	m := &s.machine
	spare := m.spare[family]
	if len(spare) == 0 {
		m.batch = min(m.batch+1, mostSpareSockets)
		s.onMachine(func() {
			for len(spare) < m.batch && err == nil {
				if fd, err = tiedSocket(family); err == nil {
					spare = append(spare, fd)
				}
			}
		})
	}
	if len(spare) == 0 {
		return -1, err
	}
	if m.spare == nil {
		m.spare = map[int][]int{}
	}
	m.spare[family] = spare[1:]
	return spare[0], nil
}

func tiedSocket(family int) (int, error) {
	fd, err := unix.Socket(family, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, unix.IPPROTO_TCP)
	if err != nil {
		return -1, err
	}
	if err := unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_BINDTOIFINDEX, loopbackIndex); err != nil {
		unix.Close(fd)
		return -1, err
	}
	return fd, nil
}

// loopbackIndex is the number of lo in every network namespace.
const loopbackIndex = 1

// listen notes the socket itself, not its port, which may be an outsider's later.
func (s *supervisor) listen(r *request) reply {
	s.settleBinds()
	link, _ := s.pathOf(r, r.int(0))
	number, isSocket := strings.CutPrefix(strings.TrimSuffix(link, "]"), "socket:[")
	if inode, err := strconv.ParseUint(number, 10, 64); isSocket && err == nil && s.waiting(r) {
		s.addServer(listenerAsset.numbered(inode))
	}
	return proceed
}

// admitPort returns why a TCP connection to the machine's loopback is refused.
// A closed port looks like an unused one, which is what programs are ready for.
func (s *supervisor) admitPort(to socketAddress) error {
	port, granted := to.port(), s.plan.Reach.Ports
	if port == s.plan.ProxyPort && port != 0 || slices.Contains(granted, port) || slices.Contains(granted, 0) {
		return nil
	}
	inode, err := s.listenerAt(to)
	switch {
	case err == nil && s.reachesServer(listenerAsset.numbered(inode)):
		return nil
	case err != unix.ENOENT:
		s.note(RefusedConnect, "localhost:"+strconv.Itoa(port))
	}
	return unix.ECONNREFUSED
}

// nameOffline notes a connection that only the command's own network namespace stops.
func (s *supervisor) nameOffline(r *request, d *dial) {
	const dnsPort = 53
	switch to := slices.Clone(d.to[:maxSocketAddress]); {
	case to.port() == dnsPort:
		s.note(RefusedConnect, AnyHost)
	case !s.isTCP(r, d):
	case to.remote():
		s.note(RefusedConnect, to.hostPort())
	default:
		to.specify()
		if _, err := s.listenerAt(to); err == nil && !listensInside(to) {
			s.note(RefusedConnect, "localhost:"+strconv.Itoa(to.port()))
		}
	}
}

// listensInside asks the network namespace of the calling thread.
func listensInside(to socketAddress) bool {
	diag, err := diagSocket()
	if err == nil {
		_, err = findListener(diag, to)
		unix.Close(diag)
	}
	return err != unix.ENOENT
}

func diagSocket() (int, error) {
	return unix.Socket(unix.AF_NETLINK, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, unix.NETLINK_SOCK_DIAG)
}

// listenerAt is [findListener] on the machine's loopback.
func (s *supervisor) listenerAt(to socketAddress) (inode uint64, err error) {
	m := &s.machine
	if m.diag == 0 {
		if s.onMachine(func() { m.diag, err = diagSocket() }); err != nil {
			m.diag = 0
			return 0, err
		}
	}
	return findListener(m.diag, to)
}

// findListener has the kernel pick the socket that a connection would reach, and
// returns its inode. It fails with ENOENT if there is none.
func findListener(diag int, to socketAddress) (inode uint64, err error) {
	// This is struct inet_diag_req_v2 with its header.
	question := struct {
		unix.NlMsghdr
		family, protocol, _, _ uint8
		_                      uint32
		port, _                [2]byte
		address, _             [16]byte
		device                 uint32
		cookie                 [2]int32
	}{family: unix.AF_INET6, protocol: unix.IPPROTO_TCP, port: [2]byte(to[2:4]), device: loopbackIndex, cookie: [2]int32{-1, -1}}
	if copy(question.address[:], to.ip()) == 4 {
		question.family = unix.AF_INET
	}
	question.NlMsghdr = unix.NlMsghdr{Len: uint32(len(bytesOf(&question))), Type: unix.SOCK_DIAG_BY_FAMILY, Flags: unix.NLM_F_REQUEST}
	if _, err := unix.Write(diag, bytesOf(&question)); err != nil {
		return 0, err
	}
	const typeAt, inodeAt = 4, unix.NLMSG_HDRLEN + 68
	var answer [512]byte
	if _, err := unix.Read(diag, answer[:]); err != nil {
		return 0, err
	}
	if binary.LittleEndian.Uint16(answer[typeAt:]) == unix.NLMSG_ERROR {
		return 0, unix.Errno(-int32(binary.LittleEndian.Uint32(answer[unix.NLMSG_HDRLEN:])))
	}
	return uint64(binary.LittleEndian.Uint32(answer[inodeAt:])), nil
}

// ListenOnLoopback returns a TCP socket that listens on 127.0.0.1.
func ListenOnLoopback(port int) (int, error) {
	fd, err := bindToLoopback(unix.SOCK_STREAM, port)
	if err != nil {
		return -1, err
	}
	if err := unix.Listen(fd, unix.SOMAXCONN); err != nil {
		unix.Close(fd)
		return -1, err
	}
	return fd, nil
}

func bindToLoopback(kind, port int) (int, error) {
	fd, err := unix.Socket(unix.AF_INET, kind|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return -1, err
	}
	if err := unix.Bind(fd, &unix.SockaddrInet4{Port: port, Addr: [4]byte{127, 0, 0, 1}}); err != nil {
		unix.Close(fd)
		return -1, err
	}
	return fd, nil
}
