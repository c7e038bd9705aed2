package keeper

import (
	"bytes"
	"strconv"
	"unsafe"

	"golang.org/x/sys/unix"
)

// socketAddress is a struct sockaddr of any family, as long as its caller said.
type socketAddress []byte

const (
	maxSocketAddress = 128
	// mappedPrefix turns an IPv4 address into an IPv6 one.
	mappedPrefix = "\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\xff\xff"
)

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

// loopbackAddress returns 127.0.0.1 in the form of a family.
func loopbackAddress(family, port int) socketAddress {
	a := make(socketAddress, unix.SizeofSockaddrInet6)
	a[0], a[2], a[3] = byte(family), byte(port>>8), byte(port)
	if family == unix.AF_INET6 {
		copy(a[8:], mappedPrefix)
	}
	copy(a.ip(), "\x7f\x00\x00\x01")
	return a
}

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

// ip returns the part of a that is its IP address: four bytes for a mapped one.
func (a socketAddress) ip() []byte {
	if a.family() == unix.AF_INET6 {
		return bytes.TrimPrefix(a[8:24], []byte(mappedPrefix))
	}
	return a[4:8]
}

// remote says that a is an IP address, and neither loopback nor unspecified.
func (a socketAddress) remote() bool {
	ip := a.ip()
	significant := string(bytes.TrimLeft(ip, "\x00"))
	local := significant == "" || len(ip) == 4 && ip[0] == 127 || len(ip) == 16 && significant == "\x01"
	return a.internet() && !local
}

// specify makes an unspecified address loopback. The kernel would take the one
// that the socket is bound to, where another server may listen.
func (a socketAddress) specify() {
	if ip := a.ip(); len(bytes.TrimLeft(ip, "\x00")) == 0 {
		ip[len(ip)-1] = 1
		if len(ip) == 4 {
			ip[0] = 127
		}
	}
}

// hostPort spells an IP address with its port.
func (a socketAddress) hostPort() string {
	var text []byte
	ip := a.ip()
	if len(ip) == 4 {
		for _, part := range ip {
			text = append(strconv.AppendUint(text, uint64(part), 10), '.')
		}
		return string(text[:len(text)-1]) + ":" + strconv.Itoa(a.port())
	}
	for i := 0; i < len(ip); i += 2 {
		text = append(strconv.AppendUint(text, uint64(ip[i])<<8|uint64(ip[i+1]), 16), ':')
	}
	return "[" + string(text[:len(text)-1]) + "]:" + strconv.Itoa(a.port())
}

// use makes the call bind or connect.
func (a socketAddress) use(call uintptr, socket int) error {
	for {
		if _, _, errno := unix.Syscall(call, uintptr(socket), uintptr(unsafe.Pointer(&a[0])), uintptr(len(a))); errno != unix.EINTR {
			return asError(errno)
		}
	}
}
