//go:build linux

package e2e

import (
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strings"
	"sync/atomic"

	"golang.org/x/sys/unix"
)

// A server is a web server on this machine's loopback, outside any sandbox.
type server struct {
	*httptest.Server
	// address is "127.0.0.1:port".
	address, port string
	connections   atomic.Int64
}

func (w *world) newServer(handler http.Handler) *server {
	s := &server{Server: httptest.NewUnstartedServer(handler)}
	s.address = s.Listener.Addr().String()
	_, s.port, _ = strings.Cut(s.address, ":")
	s.Config.ConnState = func(_ net.Conn, state http.ConnState) {
		if state == http.StateNew {
			s.connections.Add(1)
		}
	}
	w.Cleanup(s.Close)
	return s
}

func (w *world) serve(handler http.Handler) *server {
	s := w.newServer(handler)
	s.Start()
	return s
}

func text(body string) http.HandlerFunc {
	return func(reply http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(reply, body) }
}

// fetch is a line that fails unless the server answers it.
func (s *server) fetch() string { return "curl -fsS " + s.URL }

func (w *world) wantUntouched(s *server) {
	w.Helper()
	if n := s.connections.Load(); n > 0 {
		w.Errorf("%s got %d connections", s.address, n)
	}
}

// serveBeyondLoopback moves the rest of the test into a network namespace of its
// own, and listens there on an address that to a sandbox is the outside network.
func (w *world) serveBeyondLoopback(handler http.Handler) *server {
	w.Helper()
	s := w.newServer(handler)
	s.Listener.Close()
	// The thread ends with the test, as it is never unlocked.
	runtime.LockOSThread()
	if err := unix.Unshare(unix.CLONE_NEWNET); err != nil {
		w.Skipf("SKIPPED: only root can make a network namespace: %v", err)
	}
	socket, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	w.must(err)
	defer unix.Close(socket)
	up, _ := unix.NewIfreq("lo")
	up.SetUint16(unix.IFF_UP)
	w.must(unix.IoctlIfreq(socket, unix.SIOCSIFFLAGS, up))
	alias, _ := unix.NewIfreq("lo:1")
	w.must(alias.SetInet4Addr([]byte{198, 51, 100, 1}))
	w.must(unix.IoctlIfreq(socket, unix.SIOCSIFADDR, alias))
	s.Listener, err = net.Listen("tcp4", "198.51.100.1:0")
	w.must(err)
	s.Start()
	return s
}
