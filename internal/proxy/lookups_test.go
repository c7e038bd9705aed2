package proxy

import (
	"context"
	"io"
	"net"
	"net/netip"
	"testing"
)

// resolver returns one that asks r.
func (r *rig) resolver(t *testing.T) *net.Resolver {
	queries, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	go r.ServeLookups(queries)
	return &net.Resolver{PreferGo: true, Dial: func(context.Context, string, string) (net.Conn, error) {
		return net.Dial("udp", queries.LocalAddr().String())
	}}
}

// divert returns the proxy's reply to a connection that a program made by itself.
func (r *rig) divert(t *testing.T, address netip.Addr, port byte) byte {
	conn, err := net.Dial("tcp", r.address)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	_, _ = conn.Write(append(append([]byte{socksVersion, 1, methodNone, socksVersion, socksDivert, 0, addressIPv4}, address.AsSlice()...), 0, port))
	var answer [12]byte
	if _, err := io.ReadFull(conn, answer[:]); err != nil {
		t.Fatal(err)
	}
	return answer[3]
}

func TestOnlyNamesInReachAreLookedUp(t *testing.T) {
	r := newRig(t, Config{Only: []string{"b.test"}, More: func() []string { return []string{"a.test:80"} }, Deny: []string{"b.test"}})
	resolver := r.resolver(t)
	for _, closed := range []string{"secret.c.test.", "b.test.", "secret.c.test.corp.", "nothing.invalid."} {
		if found, err := resolver.LookupNetIP(t.Context(), "ip", closed); err == nil {
			t.Errorf("%s has the addresses %v", closed, found)
		}
	}
	found, err := resolver.LookupNetIP(t.Context(), "ip", "A.test.")
	if err != nil || len(found) != 1 {
		t.Fatal(found, err)
	}
	standIn := found[0].Unmap()
	for _, c := range []struct {
		address    netip.Addr
		port, want byte
	}{{standIn, 80, replySuccess}, {standIn, 81, replyNotAllowed}, {standIn.Next(), 80, replyNotAllowed}} {
		if got := r.divert(t, c.address, c.port); got != c.want {
			t.Errorf("%v, port %d: got %d, want %d", c.address, c.port, got, c.want)
		}
	}
	r.expect(t, "refused secret.c.test", "refused b.test", "lookup a.test", "dial 192.0.2.1:80", "refused a.test:81", "refused 198.18.0.2:80")
}
