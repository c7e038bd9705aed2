package proxy

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/runok/runok/internal/hosts"
)

// The numbers of RFC 1928.
const (
	socksVersion = 5
	socksConnect = 1
	// socksDivert is runok's own, with which the supervisor passes on a connection
	// that a program made by itself.
	socksDivert = 0x81

	methodNone       = 0
	methodPassword   = 2
	methodNoneOffers = 0xff

	addressIPv4 = 1
	addressName = 3
	addressIPv6 = 4

	replySuccess     = 0
	replyFailure     = 1
	replyNotAllowed  = 2
	replyUnreachable = 4
	replyUnsupported = 7
)

// answerSoon reports success for a dial that takes long. A program can't time
// out, or do anything else, while the supervisor holds its connect call.
func answerSoon(reply func(code byte) bool) func(code byte) bool {
	var once sync.Once
	var sent bool
	first := func(code byte) bool {
		once.Do(func() { sent = reply(code) })
		return sent
	}
	time.AfterFunc(longestHold, func() { first(replySuccess) })
	return first
}

const longestHold = time.Second

// serveSOCKS takes CONNECT alone: BIND and UDP would be ways past the lists.
func (s *Server) serveSOCKS(client *stream) {
	_, _ = client.Discard(1)
	methods, err := readCounted(client.Reader)
	if err != nil {
		return
	}
	if !slices.Contains(methods, methodNone) {
		_, _ = client.conn.Write([]byte{socksVersion, methodNoneOffers})
		return
	}
	if _, err := client.conn.Write([]byte{socksVersion, methodNone}); err != nil {
		return
	}
	reply := func(code byte) bool {
		_, err := client.conn.Write([]byte{socksVersion, code, 0, addressIPv4, 0, 0, 0, 0, 0, 0})
		return err == nil
	}
	command, host, port, err := readSOCKSMessage(client.Reader)
	if err == nil && command != socksConnect && command != socksDivert {
		reply(replyUnsupported)
		return
	}
	target, targetErr := hosts.NewTarget(host, port)
	if err != nil || targetErr != nil {
		reply(replyFailure)
		return
	}
	target = s.standIns.named(target)
	if command == socksDivert {
		reply = answerSoon(reply)
	}
	origin, err := s.connect(target, s.upstreams.forTunnel(target), true)
	switch refused := (*refusal)(nil); {
	case errors.As(err, &refused):
		reply(replyNotAllowed)
	case err != nil:
		reply(replyUnreachable)
	default:
		defer origin.close()
		if reply(replySuccess) {
			tunnel(client, origin)
		}
	}
}

// readSOCKSMessage reads a request or a reply, which have one form. code is
// the command or the status.
func readSOCKSMessage(from *bufio.Reader) (code byte, host string, port uint16, err error) {
	header, err := readBytes(from, 4)
	if err != nil {
		return 0, "", 0, err
	}
	var address []byte
	switch kind := header[3]; {
	case header[0] != socksVersion:
		err = errors.New("not SOCKS5")
	case kind == addressName:
		address, err = readCounted(from)
		host = string(address)
	case kind == addressIPv4 || kind == addressIPv6:
		address, err = readBytes(from, 4*int(kind))
		addr, _ := netip.AddrFromSlice(address)
		host = addr.String()
	default:
		err = fmt.Errorf("unknown address type %d", kind)
	}
	if err == nil {
		err = binary.Read(from, binary.BigEndian, &port)
	}
	return header[1], host, port, err
}

// socksHandshake asks an upstream SOCKS5 proxy for a connection.
func socksHandshake(proxy *stream, via *upstream, t hosts.Target) error {
	exchange := func(message []byte) (byte, error) {
		if _, err := proxy.conn.Write(message); err != nil {
			return 0, err
		}
		answer, err := readBytes(proxy.Reader, 2)
		return answer[1], err
	}
	method, err := exchange([]byte{socksVersion, 2, methodNone, methodPassword})
	if err == nil && method == methodPassword {
		// Status 0 is success.
		method, err = exchange(appendCounted(appendCounted([]byte{1}, via.user), via.password))
	}
	if err != nil {
		return err
	}
	if method != methodNone {
		return errors.New("it refused the credentials")
	}

	request := []byte{socksVersion, socksConnect, 0}
	switch {
	case t.Name != "":
		request = appendCounted(append(request, addressName), t.Name)
	case t.Addr.Is4():
		request = append(append(request, addressIPv4), t.Addr.AsSlice()...)
	default:
		request = append(append(request, addressIPv6), t.Addr.AsSlice()...)
	}
	if _, err := proxy.conn.Write(binary.BigEndian.AppendUint16(request, t.Port)); err != nil {
		return err
	}
	status, _, _, err := readSOCKSMessage(proxy.Reader)
	if err == nil && status != replySuccess {
		err = fmt.Errorf("it answered with status %d", status)
	}
	return err
}

func readBytes(from io.Reader, count int) ([]byte, error) {
	data := make([]byte, count)
	_, err := io.ReadFull(from, data)
	return data, err
}

func readCounted(from *bufio.Reader) ([]byte, error) {
	count, err := from.ReadByte()
	if err != nil {
		return nil, err
	}
	return readBytes(from, int(count))
}

func appendCounted(message []byte, text string) []byte {
	text = text[:min(len(text), 255)]
	return append(append(message, byte(len(text))), text...)
}
