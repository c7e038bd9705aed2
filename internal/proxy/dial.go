package proxy

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"time"

	"github.com/runok/runok/internal/hosts"
)

const (
	dialTimeout = 30 * time.Second
	// nextAddressDelay is how long an address gets before the next is tried too.
	nextAddressDelay = 250 * time.Millisecond
	// upstreamLookupTimeout is short, as behind a proxy DNS often has no answer.
	upstreamLookupTimeout = 2 * time.Second
)

var errDownloadLimit = errors.New("the download limit is used up")

// refusal is the policy's "no", as opposed to a failure of the network.
type refusal struct {
	target hosts.Target
	cause  error
}

func (r *refusal) Error() string {
	return fmt.Sprintf("the sandbox refused a connection to %s: %v", r.target, r.cause)
}

// connect checks a target and connects to it, through via if that is not nil.
// Unless raw is set, an HTTP upstream is left waiting for a request.
func (s *Server) connect(t hosts.Target, via *upstream, raw bool) (*stream, error) {
	addrs, err := s.check(t, via != nil)
	if refused := (*refusal)(nil); errors.As(err, &refused) && s.config.Refused != nil {
		s.config.Refused(t.String(), refused.cause.Error())
	}
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(s.open, dialTimeout)
	defer cancel()
	if via != nil {
		return s.connectVia(ctx, via, t, raw)
	}
	conn, err := s.dialFirst(ctx, addrs, t.Port)
	if err != nil {
		return nil, err
	}
	return s.adopt(conn, meter{conn, s}), nil
}

// check returns the addresses of an admitted target. A name is resolved once,
// and refused if any of its records is.
func (s *Server) check(t hosts.Target, proxied bool) ([]netip.Addr, error) {
	if limit := s.config.MaxDownload; limit > 0 && s.downloaded.Load() > limit {
		return nil, &refusal{t, errDownloadLimit}
	}
	rules := s.rules()
	addrs, err := rules.Admit(t)
	if errors.Is(err, hosts.ErrUnlisted) && s.granted(t) {
		rules = rules.Granting(t)
		addrs, err = rules.Admit(t)
	}
	if err != nil {
		return nil, &refusal{t, err}
	}
	if addrs != nil {
		return addrs, nil
	}

	timeout := dialTimeout
	if proxied {
		timeout = upstreamLookupTimeout
	}
	ctx, cancel := context.WithTimeout(s.open, timeout)
	defer cancel()
	if addrs, err = s.network.lookup(ctx, t.Name); err != nil && !proxied {
		return nil, err
	}
	for _, addr := range addrs {
		if err := rules.AdmitAddress(t, addr); err != nil {
			return nil, &refusal{t, err}
		}
	}
	return addrs, nil
}

func (s *Server) granted(t hosts.Target) bool {
	if s.config.Grant == nil {
		return false
	}
	s.grantsLock.Lock()
	defer s.grantsLock.Unlock()
	granted, asked := s.grants[t]
	if !asked && s.open.Err() == nil {
		granted = s.config.Grant(t.String())
		s.grants[t] = granted
	}
	return granted
}

// dialFirst returns the first connection that succeeds. Attempts overlap, so
// that a dead IPv6 route doesn't cost the whole timeout.
func (s *Server) dialFirst(ctx context.Context, addrs []netip.Addr, port uint16) (net.Conn, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	connected, failed := make(chan net.Conn), make(chan error, len(addrs))
	attempt := func(addr netip.Addr) {
		conn, err := s.network.dial(ctx, netip.AddrPortFrom(addr.Unmap(), port).String())
		if err != nil {
			failed <- err
			return
		}
		select {
		case connected <- conn:
		case <-ctx.Done():
			conn.Close()
			failed <- ctx.Err()
		}
	}
	err := errors.New("the name has no address")
	for started, ended := 0, 0; ended < len(addrs); {
		var next <-chan time.Time
		if started < len(addrs) {
			go attempt(addrs[started])
			started++
			next = time.After(nextAddressDelay)
		}
		select {
		case conn := <-connected:
			return conn, nil
		case err = <-failed:
			ended++
		case <-next:
		}
	}
	return nil, err
}

// A meter counts what comes in against the download limit.
type meter struct {
	from   io.Reader
	server *Server
}

func (m meter) Read(buf []byte) (int, error) {
	n, err := m.from.Read(buf)
	config := &m.server.config
	if config.MaxDownload == 0 {
		return n, err
	}
	excess := m.server.downloaded.Add(int64(n)) - config.MaxDownload
	if excess <= 0 {
		return n, err
	}
	if config.LimitHit != nil {
		m.server.limitHit.Do(config.LimitHit)
	}
	return int(max(int64(n)-excess, 0)), errDownloadLimit
}
