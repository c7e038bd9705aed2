package proxy

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/runok/runok/internal/hosts"
)

// A rig is a proxy on a made-up network. Whatever address it dials, it reaches
// the test's own server, unless that address is a listener of the test.
type rig struct {
	*Server
	address string

	lock   sync.Mutex
	events []string
}

var records = map[string][]string{
	"a.test": {"192.0.2.1"}, "b.test": {"192.0.2.2"},
	"mixed.test": {"192.0.2.1", "::ffff:10.0.0.1"},
	"slow.test":  {"2001:db8::1", "192.0.2.1"},
}

func origin(w http.ResponseWriter, r *http.Request) {
	switch r.URL.Path {
	case "/redirect":
		http.Redirect(w, r, "http://b.test/", http.StatusFound)
	case "/big":
		_, _ = w.Write(make([]byte, 1<<20))
	case "/upgrade":
		conn, buffered, _ := http.NewResponseController(w).Hijack()
		defer conn.Close()
		fmt.Fprint(conn, "HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: echo\r\n\r\n")
		_, _ = io.Copy(conn, buffered)
	case "/unframed":
		conn, _, _ := http.NewResponseController(w).Hijack()
		fmt.Fprint(conn, "HTTP/1.0 200 OK\r\n\r\nto the end")
		conn.Close()
	default:
		body, _ := io.ReadAll(r.Body)
		fmt.Fprintf(w, "%s %s %s%s", r.Host, r.RequestURI, r.Header.Get("Proxy-Authorization"), body)
	}
}

func newRig(t testing.TB, c Config, listeners ...string) *rig {
	server := httptest.NewServer(http.HandlerFunc(origin))
	t.Cleanup(server.Close)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	r := &rig{address: listener.Addr().String()}
	c.Refused = func(hostPort, _ string) { r.note("refused " + hostPort) }
	r.Server, err = start(listener, c, network{
		lookup: func(_ context.Context, name string) (addrs []netip.Addr, err error) {
			r.note("lookup " + name)
			for _, record := range records[name] {
				addrs = append(addrs, netip.MustParseAddr(record))
			}
			if addrs == nil {
				err = errors.New("no such host")
			}
			return addrs, err
		},
		dial: func(ctx context.Context, address string) (net.Conn, error) {
			r.note("dial " + address)
			if strings.HasPrefix(address, "[2001:db8::1]") {
				<-ctx.Done()
				return nil, ctx.Err()
			}
			if !slices.Contains(listeners, address) {
				address = server.Listener.Addr().String()
			}
			return net.Dial("tcp", address)
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { r.Close() })
	return r
}

func (r *rig) note(event string) {
	r.lock.Lock()
	defer r.lock.Unlock()
	r.events = append(r.events, event)
}

func (r *rig) expect(t *testing.T, want ...string) {
	t.Helper()
	r.lock.Lock()
	defer r.lock.Unlock()
	if !slices.Equal(r.events, want) {
		t.Errorf("events = %q, want %q", r.events, want)
	}
	r.events = nil
}

// get fetches with Go's client, by the "http" or the "socks5" protocol.
func (r *rig) get(scheme, address string) (string, error) {
	transport := &http.Transport{Proxy: http.ProxyURL(&url.URL{Scheme: scheme, Host: r.address})}
	defer transport.CloseIdleConnections()
	response, err := (&http.Client{Transport: transport}).Get(address)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if response.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s: %s", response.Status, body)
	}
	return string(body), err
}

// raw sends bytes, half-closes, and returns all that comes back.
func (r *rig) raw(t testing.TB, text string) string {
	conn, err := net.Dial("tcp", r.address)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(20 * time.Second))
	_, _ = io.WriteString(conn, text)
	_ = conn.(*net.TCPConn).CloseWrite()
	answer, err := io.ReadAll(conn)
	if timeout := net.Error(nil); errors.As(err, &timeout) && timeout.Timeout() {
		t.Errorf("the proxy hung on %q", text)
	}
	return string(answer)
}

func allow(entries ...string) Config { return Config{Allow: [][]string{entries}} }

func contains(t *testing.T, got string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(got, want) {
			t.Errorf("%q lacks %q", got, want)
		}
	}
}

const innerRequest = "GET /in HTTP/1.1\r\nHost: inner\r\n\r\n"

func TestEveryProtocolIsChecked(t *testing.T) {
	r := newRig(t, allow("a.test", "mixed.test"))
	for _, protocol := range []string{"http", "socks5", "connect"} {
		works := func(host string) bool {
			if protocol == "connect" {
				return strings.HasSuffix(r.raw(t, "CONNECT "+host+":80 HTTP/1.1\r\n\r\n"+innerRequest), "inner /in ")
			}
			body, err := r.get(protocol, "http://"+host+"/x?y")
			return err == nil && body == host+" /x?y "
		}
		for host, events := range map[string][]string{
			"a.test":       {"lookup a.test", "dial 192.0.2.1:80"},
			"b.test":       {"refused b.test:80"},
			"192.0.2.1":    {"refused 192.0.2.1:80"},
			"mixed.test":   {"lookup mixed.test", "refused mixed.test:80"},
			"[::ffff:1:2]": {"refused 0.1.0.2:80"},
		} {
			if got := works(host); got != (host == "a.test") {
				t.Errorf("%s to %s: works = %v", protocol, host, got)
			}
			r.expect(t, events...)
		}
	}
}

func TestRedirectCannotLeaveTheList(t *testing.T) {
	_, err := newRig(t, allow("a.test")).get("http", "http://a.test/redirect")
	contains(t, fmt.Sprint(err), "403 Forbidden", "b.test:80", "not among the allowed hosts")
}

func TestEachRequestOnAConnectionIsChecked(t *testing.T) {
	r := newRig(t, allow("a.test"))
	answer := r.raw(t, "POST http://a.test/1 HTTP/1.1\r\nContent-Length: 3\r\n\r\nabc"+
		"HEAD http://a.test/2 HTTP/1.1\r\n\r\n"+
		"POST http://a.test/3 HTTP/1.1\r\nExpect: 100-continue\r\nTransfer-Encoding: chunked\r\n\r\n2;x=y\r\nde\r\n1\r\nf\r\n0\r\nT: v\r\n\r\n"+
		"GET http://b.test/4 HTTP/1.1\r\nHost: a.test\r\n\r\n")
	contains(t, answer, "a.test /1 abc", "100 Continue", "a.test /3 def", "403 Forbidden")
	connect := []string{"lookup a.test", "dial 192.0.2.1:80"}
	r.expect(t, append(slices.Repeat(connect, 3), "refused b.test:80")...)
}

func TestForwarding(t *testing.T) {
	r := newRig(t, allow("a.test"))
	for request, want := range map[string]string{
		"GET http://b.test@a.test?q HTTP/1.1\r\nHost: b.test\r\nProxy-Authorization: x\r\n\r\n": "\r\n\r\na.test /?q ",
		"GET http://a.test/unframed HTTP/1.1\r\n\r\n":                                           "Connection: close\r\n\r\nto the end",
		"GET http://a.test/old HTTP/1.0\n\n":                                                    "Connection: close\r\n\r\na.test /old ",
		"GET http://a.test/upgrade HTTP/1.1\r\nConnection: Upgrade\r\nUpgrade: echo\r\n\r\nhi":  "Upgrade: echo\r\n\r\nhi",
	} {
		if got := r.raw(t, request); !strings.HasSuffix(got, want) {
			t.Errorf("%q gave %q, want it to end in %q", request, got, want)
		}
	}
}

var malformed = []string{
	"GET / HTTP/1.1\r\nHost: a.test\r\n\r\n",
	"GET https://a.test/ HTTP/1.1\r\n\r\n",
	"GET http://a.test/ x HTTP/1.1\r\n\r\n",
	"GET http://127.1/ HTTP/1.1\r\n\r\n",
	"GET http://a.test/ HTTP/1.1\r\nA: b\r\n folded\r\n\r\n",
	"GET http://a.test/ HTTP/1.1\r\nA: b\rHost: b.test\r\n\r\n",
	"GET http://a.test/ HTTP/1.1\r\nContent-Length : 1\r\n\r\n",
	"POST http://a.test/ HTTP/1.1\r\nContent-Length: 1\r\nTransfer-Encoding: chunked\r\n\r\n",
	"POST http://a.test/ HTTP/1.1\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\n",
	"POST http://a.test/ HTTP/1.1\r\nContent-Length: +1\r\n\r\n",
	"POST http://a.test/ HTTP/1.1\r\nTransfer-Encoding: gzip\r\n\r\n",
	"CONNECT a.test HTTP/1.1\r\n\r\n",
}

func TestMalformedRequestsGoNowhere(t *testing.T) {
	r := newRig(t, allow("a.test"))
	for _, request := range append(malformed, "GET http://a.test/ HTTP/1.1\r\nA: "+strings.Repeat("b", maxHead)+"\r\n\r\n") {
		if got := r.raw(t, request); !strings.HasPrefix(got, "HTTP/1.1 400 ") {
			t.Errorf("%.80q gave %q", request, got)
		}
	}
	for request, want := range map[string]string{
		"\x05\x01\x02": "\x05\xff",
		"\x05\x01\x00\x05\x02\x00\x03\x06a.test\x00\x50":   "\x05\x00\x05\x07",
		"\x05\x01\x00\x05\x03\x00\x03\x06a.test\x00\x50":   "\x05\x00\x05\x07",
		"\x05\x01\x00\x05\x01\x00\x03\x07a.test\n\x00\x50": "\x05\x00\x05\x01",
	} {
		if got := r.raw(t, request); !strings.HasPrefix(got, want) {
			t.Errorf("%q gave %q", request, got)
		}
	}
	r.expect(t)
}

func FuzzOnlyAllowedHostsAreDialled(f *testing.F) {
	for _, request := range malformed {
		f.Add(request)
	}
	f.Add("POST http://a.test/ HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n1\r\nxGET http://b.test/ HTTP/1.1\r\n\r\n")
	r := newRig(f, allow("a.test:80"))
	f.Fuzz(func(t *testing.T, request string) {
		r.raw(t, request)
		r.lock.Lock()
		defer r.lock.Unlock()
		for _, event := range r.events {
			if event != "lookup a.test" && event != "dial 192.0.2.1:80" && !strings.HasPrefix(event, "refused ") {
				t.Errorf("%q led to %s", request, event)
			}
		}
		r.events = nil
	})
}

func TestADeadAddressDoesNotBlockTheNext(t *testing.T) {
	if _, err := newRig(t, allow("slow.test")).get("http", "http://slow.test/"); err != nil {
		t.Error(err)
	}
}

func TestGrant(t *testing.T) {
	var r *rig
	r = newRig(t, Config{Allow: [][]string{{}}, Deny: []string{"denied.test"}, Grant: func(hostPort string) bool {
		r.note("ask " + hostPort)
		return hostPort != "b.test:80"
	}})
	for _, host := range []string{"a.test", "a.test", "b.test", "b.test", "denied.test", "mixed.test"} {
		_, _ = r.get("http", "http://"+host)
	}
	r.expect(t, "ask a.test:80", "lookup a.test", "dial 192.0.2.1:80", "lookup a.test", "dial 192.0.2.1:80",
		"ask b.test:80", "refused b.test:80", "refused b.test:80", "refused denied.test:80",
		"ask mixed.test:80", "lookup mixed.test", "refused mixed.test:80")
}

func TestDownloadLimitSpansConnections(t *testing.T) {
	for _, protocol := range []string{"http", "socks5"} {
		var hits atomic.Int32
		r := newRig(t, Config{MaxDownload: 3 << 19, LimitHit: func() { hits.Add(1) }})
		if body, err := r.get(protocol, "http://a.test/big"); err != nil || len(body) != 1<<20 {
			t.Fatalf("%s within the limit: %d bytes, %v", protocol, len(body), err)
		}
		if body, err := r.get(protocol, "http://a.test/big"); err == nil || len(body) > 1<<19 {
			t.Errorf("%s past the limit: %d bytes, %v", protocol, len(body), err)
		}
		if _, err := r.get(protocol, "http://a.test/"); err == nil || hits.Load() != 1 {
			t.Errorf("%s after the limit: %v, with %d calls of LimitHit", protocol, err, hits.Load())
		}
	}
}

func TestUpstream(t *testing.T) {
	for _, scheme := range []string{"http", "socks5h"} {
		outer := newRig(t, allow("a.test"))
		inner := newRig(t, Config{Deny: []string{"denied.test"},
			Env: []string{"ALL_PROXY=" + scheme + "://" + outer.address, "no_proxy=b.test"}}, outer.address)
		for _, protocol := range []string{"http", "socks5"} {
			if body, err := inner.get(protocol, "http://a.test/x"); body != "a.test /x " {
				t.Errorf("%s through %s: %q, %v", protocol, scheme, body, err)
			}
			inner.expect(t, "lookup a.test", "dial "+outer.address)
			outer.expect(t, "lookup a.test", "dial 192.0.2.1:80")
			for _, host := range []string{"b.test", "denied.test", "mixed.test", "unknown.test"} {
				if _, err := inner.get(protocol, "http://"+host); (err == nil) != (host == "b.test") {
					t.Errorf("%s to %s through %s: %v", protocol, host, scheme, err)
				}
			}
			inner.expect(t, "lookup b.test", "dial 192.0.2.2:80", "refused denied.test:80",
				"lookup mixed.test", "refused mixed.test:80", "lookup unknown.test", "dial "+outer.address)
			outer.expect(t, "refused unknown.test:80")
		}
	}
}

func TestUpstreamCredentials(t *testing.T) {
	body, _ := newRig(t, Config{Env: []string{"http_proxy=me:p%40ss@proxy.test:3128"}}).get("http", "http://a.test/x")
	contains(t, body, "http://a.test/x Basic bWU6cEBzcw==")

	r := newRig(t, Config{Env: []string{"HTTP_PROXY=https://me:secret@proxy.test"}})
	_, err := r.get("http", "http://a.test/")
	contains(t, fmt.Sprint(err), "502", "HTTP_PROXY names a https:// proxy")
	if strings.Contains(fmt.Sprint(err), "secret") {
		t.Errorf("%v shows the password", err)
	}
	r.expect(t, "lookup a.test")
}

func TestNoProxy(t *testing.T) {
	u := upstreamsOf([]string{"NO_PROXY=.a.test, b.test:81,*.c.test,10.0.0.0/8,bad/entry"})
	for address, want := range map[string]bool{
		"a.test:80": true, "x.y.a.test:80": true, "xa.test:80": false, "b.test:81": true, "b.test:80": false,
		"x.c.test:80": true, "10.1.1.1:80": true, "192.0.2.1:80": false,
	} {
		if target, _ := hosts.ParseTarget(address, 0); u.bypasses(target) != want {
			t.Errorf("%s: bypasses = %v", address, !want)
		}
	}
}

func TestStartAndClose(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(origin))
	defer server.Close()
	target := server.Listener.Addr().String()
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	file, _ := listener.File()
	defer file.Close()
	if _, err := Start(file, allow("http://a.test")); err == nil {
		t.Error("a malformed entry was accepted")
	}
	proxy, err := Start(file, allow(target))
	if err != nil {
		t.Fatal(err)
	}
	conn, err := net.Dial("tcp", listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	fmt.Fprintf(conn, "CONNECT %s HTTP/1.1\r\n\r\n", target)
	answer := bufio.NewReader(conn)
	status, _ := answer.ReadString('\n')
	contains(t, status, " 200 ")
	proxy.Close()
	_ = conn.SetDeadline(time.Now().Add(20 * time.Second))
	var failure net.Error
	if _, err := io.ReadAll(answer); errors.As(err, &failure) && failure.Timeout() {
		t.Error("the tunnel outlived the proxy")
	}
}
