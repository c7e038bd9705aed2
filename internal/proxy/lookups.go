package proxy

import (
	"context"
	"net"
	"net/netip"
	"os"
	"slices"
	"strings"
	"sync"

	"golang.org/x/net/dns/dnsmessage"

	"github.com/runok/runok/internal/hosts"
)

// mostStandIns is what 198.18.0.0/16 holds. No real host has such an address.
const mostStandIns = 1<<16 - 2

// standIns gives each name that may be reached a made-up address. A connection
// to that address is then judged by the name, which is looked up only then.
type standIns struct {
	lock  sync.Mutex
	names []string
}

func (s *standIns) address(name string) (address [4]byte, ok bool) {
	s.lock.Lock()
	defer s.lock.Unlock()
	number := slices.Index(s.names, name) + 1
	if number == 0 && len(s.names) < mostStandIns {
		s.names = append(s.names, name)
		number = len(s.names)
	}
	return [4]byte{198, 18, byte(number >> 8), byte(number)}, number > 0
}

// named returns t, with its name if its address stands in for one.
func (s *standIns) named(t hosts.Target) hosts.Target {
	s.lock.Lock()
	defer s.lock.Unlock()
	if ip := t.Addr.AsSlice(); t.Addr.Is4() && ip[0] == 198 && ip[1] == 18 {
		if number := int(ip[2])<<8 | int(ip[3]); number > 0 && number <= len(s.names) {
			t.Name, t.Addr = s.names[number-1], netip.Addr{}
		}
	}
	return t
}

// ServeLookups answers a sandbox's DNS queries until the server is closed. It
// passes none of them on.
func (s *Server) ServeLookups(queries net.PacketConn) {
	defer context.AfterFunc(s.open, func() { queries.Close() })()
	query := make([]byte, 1500)
	var refused []string
	for {
		n, from, err := queries.ReadFrom(query)
		if err != nil {
			return
		}
		answer, name := s.answer(query[:n])
		// A resolver goes on to try a name with the machine's domain after it.
		retried := slices.ContainsFunc(refused, func(earlier string) bool { return strings.HasPrefix(name+".", earlier+".") })
		if name != "" && !retried && couldExist(name) && s.config.Refused != nil {
			const remembered = 64
			refused = append(refused[max(len(refused)-remembered, 0):], name)
			s.config.Refused(name, hosts.ErrUnlisted.Error())
		}
		if answer != nil {
			_, _ = queries.WriteTo(answer, from)
		}
	}
}

// answer also returns the name whose address it withheld, if any.
func (s *Server) answer(query []byte) (answer []byte, refused string) {
	var m dnsmessage.Message
	if m.Unpack(query) != nil || m.Response || len(m.Questions) != 1 {
		return nil, ""
	}
	q := m.Questions[0]
	m = dnsmessage.Message{
		Header:    dnsmessage.Header{ID: m.ID, Response: true, RecursionDesired: m.RecursionDesired, RecursionAvailable: true},
		Questions: m.Questions,
	}
	t, err := hosts.NewTarget(q.Name.String(), 0)
	address, known := [4]byte{127, 0, 0, 1}, t.IsLocalhost()
	if err == nil && !known && s.rules().MayReach(t.Name) {
		address, known = s.standIns.address(t.Name)
	}
	switch {
	case !known:
		m.RCode = dnsmessage.RCodeNameError
		if q.Type == dnsmessage.TypeA || q.Type == dnsmessage.TypeAAAA {
			refused = t.Name
		}
	case q.Type == dnsmessage.TypeA:
		m.Answers = []dnsmessage.Resource{{
			Header: dnsmessage.ResourceHeader{Name: q.Name, Class: q.Class, TTL: 60},
			Body:   &dnsmessage.AResource{A: address},
		}}
	}
	answer, _ = m.Pack()
	return answer, refused
}

// couldExist is false for the machine's own name, and for those that tests
// look up in order to fail.
func couldExist(name string) bool {
	own, _ := os.Hostname()
	return !strings.HasSuffix(name, ".invalid") && !strings.HasPrefix(name+".", strings.ToLower(own)+".")
}
