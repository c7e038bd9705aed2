// Package proxy is a sandbox's only way to the network: an HTTP, CONNECT and
// SOCKS5 proxy on one port, which connects only where the host lists allow.
//
// It frames HTTP/1.1 itself, because linking net/http would slow the start of
// every runok command.
package proxy

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/runok/runok/internal/hosts"
)

// Config says where a [Server] may connect. Its functions may be nil.
type Config struct {
	// Allow holds lists that must all match a host. No list admits every
	// public address.
	Allow [][]string
	Deny  []string
	// Only, unless nil, lists the exceptions to a closed network.
	Only []string
	// More adds to Only, when the first connection needs an answer.
	More func() []string `json:"-"`
	// MaxDownload caps the bytes received over all connections; 0 is no cap.
	MaxDownload int64
	// Env is the environment that may name an upstream proxy.
	Env []string
	// Grant may admit a host that an allow list lacks. It is asked about one
	// host at a time, and about each only once.
	Grant func(hostPort string) bool `json:"-"`
	// Refused is told of each refused connection, before its client is.
	Refused func(hostPort, reason string) `json:"-"`
	// LimitHit is called once, when MaxDownload is passed.
	LimitHit func() `json:"-"`
}

// Server is a running proxy.
type Server struct {
	config    Config
	rules     func() hosts.Rules
	upstreams upstreams
	listener  net.Listener
	network   network
	standIns  standIns

	// open ends when the server is closed, and with it every connection.
	open context.Context
	shut context.CancelFunc

	grantsLock sync.Mutex
	grants     map[hosts.Target]bool

	downloaded atomic.Int64
	limitHit   sync.Once
}

// network is the way out. Tests replace it.
type network struct {
	lookup func(ctx context.Context, name string) ([]netip.Addr, error)
	dial   func(ctx context.Context, address string) (net.Conn, error)
}

// Start serves on a copy of a listening TCP socket, which may belong to
// another network namespace. The caller still closes listener.
func Start(listener *os.File, c Config) (*Server, error) {
	copied, err := net.FileListener(listener)
	if err != nil {
		return nil, fmt.Errorf("starting the proxy: %w", err)
	}
	return start(copied, c, network{
		lookup: func(ctx context.Context, name string) ([]netip.Addr, error) {
			return net.DefaultResolver.LookupNetIP(ctx, "ip", name)
		},
		dial: func(ctx context.Context, address string) (net.Conn, error) {
			return new(net.Dialer).DialContext(ctx, "tcp", address)
		},
	})
}

func start(listener net.Listener, c Config, way network) (*Server, error) {
	rules, err := hosts.Compile(c.Allow, c.Deny)
	if err == nil && c.Only != nil {
		rules, err = rules.Only(c.Only)
	}
	if err != nil {
		listener.Close()
		return nil, fmt.Errorf("network.hosts: %w", err)
	}
	s := &Server{
		config: c, upstreams: upstreamsOf(c.Env),
		listener: listener, network: way, grants: make(map[hosts.Target]bool),
	}
	s.rules = sync.OnceValue(func() hosts.Rules {
		if c.Only == nil || c.More == nil {
			return rules
		}
		if more, err := rules.Only(append(slices.Clip(c.Only), c.More()...)); err == nil {
			return more
		}
		return rules
	})
	s.open, s.shut = context.WithCancel(context.Background())
	go s.accept()
	return s, nil
}

// Close stops the server and cuts its connections.
func (s *Server) Close() error {
	s.shut()
	return s.listener.Close()
}

// Env returns the variables that send programs to a proxy on a loopback port.
// They must replace any of the same name. With directLoopback, programs reach
// the machine's own ports by themselves.
func Env(port int, directLoopback bool) []string {
	address := "127.0.0.1:" + strconv.Itoa(port)
	bypass := ""
	if directLoopback {
		bypass = "localhost,.localhost,127.0.0.1,0.0.0.0,::1"
	}
	env := []string{"NO_PROXY=" + bypass, "no_proxy=" + bypass, "SOCKS_PROXY=socks5h://" + address, "NODE_USE_ENV_PROXY=1"}
	// ALL_PROXY is HTTP too, as Python's httpx won't start with a SOCKS one.
	for _, name := range []string{
		"HTTP_PROXY", "http_proxy", "HTTPS_PROXY", "https_proxy", "ALL_PROXY", "all_proxy",
		"npm_config_proxy", "npm_config_https_proxy",
	} {
		env = append(env, name+"=http://"+address)
	}
	return env
}

// NamesProxy reports whether an environment sends programs to a proxy.
func NamesProxy(env []string) bool {
	found := upstreamsOf(env)
	return found.http != nil || found.tunnel != nil
}

func (s *Server) accept() {
	for {
		conn, err := s.listener.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			// Most likely out of descriptors, until a connection ends.
			time.Sleep(20 * time.Millisecond)
		default:
			go s.serve(s.adopt(conn, conn))
		}
	}
}

func (s *Server) serve(client *stream) {
	defer client.close()
	first, err := client.Peek(1)
	switch {
	case err != nil:
	case first[0] == socksVersion:
		s.serveSOCKS(client)
	default:
		for s.serveHTTP(client) {
		}
		client.linger()
	}
}

// A stream is a connection whose reads are buffered.
type stream struct {
	*bufio.Reader
	conn   net.Conn
	forget func() bool
}

// adopt ties conn, which is read through from, to the server's life.
func (s *Server) adopt(conn net.Conn, from io.Reader) *stream {
	return &stream{bufio.NewReader(from), conn, context.AfterFunc(s.open, func() { conn.Close() })}
}

func (s *stream) close() {
	s.forget()
	s.conn.Close()
}

// abort resets the connection, so that a cut download can't pass for a whole one.
func (s *stream) abort() {
	if conn, ok := s.conn.(*net.TCPConn); ok {
		_ = conn.SetLinger(0)
	}
	s.close()
}

func (s *stream) closeWrite() {
	if conn, ok := s.conn.(*net.TCPConn); ok {
		_ = conn.CloseWrite()
	}
}

// linger lets the peer read our last words: closing with its data unread
// would reset the connection. Another goroutine may still hold the buffer.
func (s *stream) linger() {
	s.closeWrite()
	_ = s.conn.SetReadDeadline(time.Now().Add(time.Second))
	_, _ = io.Copy(io.Discard, s.conn)
}

func (s *stream) send(text string) error {
	_, err := io.WriteString(s.conn, text)
	return err
}

// tunnel copies both ways until both have ended, or either has failed.
func tunnel(a, b *stream) {
	pour := func(to, from *stream) {
		if _, err := io.Copy(to.conn, from.Reader); err != nil {
			a.abort()
			b.abort()
		}
		to.closeWrite()
	}
	var other sync.WaitGroup
	other.Go(func() { pour(a, b) })
	pour(b, a)
	other.Wait()
}
