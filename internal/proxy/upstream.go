package proxy

import (
	"cmp"
	"context"
	"encoding/base64"
	"fmt"
	"net"
	"net/url"
	"slices"
	"strings"

	"github.com/runok/runok/internal/hosts"
)

// An upstream is a proxy that the user's environment names.
type upstream struct {
	address        string
	socks          bool
	user, password string
	// unusable fails each connection that needs it: going direct instead
	// would get around the user's proxy.
	unusable error
}

// upstreams picks a proxy as curl does.
type upstreams struct {
	http, tunnel *upstream
	bypass       []string
}

func upstreamsOf(env []string) upstreams {
	lookup := func(name string) (spelling, value string) {
		for _, spelling := range []string{name, strings.ToUpper(name)} {
			for _, pair := range slices.Backward(env) {
				if value, ok := strings.CutPrefix(pair, spelling+"="); ok && value != "" {
					return spelling, value
				}
			}
		}
		return "", ""
	}
	all := parseUpstream(lookup("all_proxy"))
	_, bypass := lookup("no_proxy")
	return upstreams{
		http:   cmp.Or(parseUpstream(lookup("http_proxy")), all),
		tunnel: cmp.Or(parseUpstream(lookup("https_proxy")), all),
		bypass: strings.FieldsFunc(bypass, func(c rune) bool { return c == ',' || c == ' ' }),
	}
}

// parseUpstream keeps the value out of its errors, as it may hold a password.
func parseUpstream(variable, value string) *upstream {
	if value == "" {
		return nil
	}
	if !strings.Contains(value, "://") {
		value = "http://" + value
	}
	parsed, err := url.Parse(value)
	if err != nil || parsed.Hostname() == "" {
		return &upstream{unusable: fmt.Errorf("%s is not the URL of a proxy", variable)}
	}
	via := &upstream{user: parsed.User.Username()}
	via.password, _ = parsed.User.Password()
	port := "80"
	switch parsed.Scheme {
	case "http":
	case "socks5", "socks5h":
		via.socks, port = true, "1080"
	default:
		via.unusable = fmt.Errorf("%s names a %s:// proxy, and runok can only use http:// and socks5:// ones", variable, parsed.Scheme)
	}
	via.address = net.JoinHostPort(parsed.Hostname(), cmp.Or(parsed.Port(), port))
	return via
}

func (u upstreams) forHTTP(t hosts.Target) *upstream {
	if u.bypasses(t) {
		return nil
	}
	return u.http
}

func (u upstreams) forTunnel(t hosts.Target) *upstream {
	if u.bypasses(t) {
		return nil
	}
	return u.tunnel
}

// bypasses applies NO_PROXY, in which a domain covers all that lies below it.
func (u upstreams) bypasses(t hosts.Target) bool {
	return slices.ContainsFunc(u.bypass, func(text string) bool {
		entry, err := hosts.Parse(strings.TrimPrefix(strings.TrimPrefix(text, "*."), "."))
		for domain, more := t, err == nil; more; _, domain.Name, more = strings.Cut(domain.Name, ".") {
			if entry.Matches(domain) {
				return true
			}
		}
		return false
	})
}

func (u *upstream) authorize(request *head) {
	if u.user != "" {
		request.set("Proxy-Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(u.user+":"+u.password)))
	}
}

// connectVia hands the upstream the name, not an address: its own rules go by names.
func (s *Server) connectVia(ctx context.Context, via *upstream, t hosts.Target, raw bool) (*stream, error) {
	if via.unusable != nil {
		return nil, via.unusable
	}
	conn, err := s.network.dial(ctx, via.address)
	if err != nil {
		return nil, fmt.Errorf("upstream proxy: %w", err)
	}
	proxy := s.adopt(conn, meter{conn, s})
	defer context.AfterFunc(ctx, proxy.close)()
	if via.socks {
		err = socksHandshake(proxy, via, t)
	} else if raw {
		err = connectHandshake(proxy, via, t)
	}
	if err != nil {
		proxy.close()
		return nil, fmt.Errorf("upstream proxy %s: %w", via.address, err)
	}
	return proxy, nil
}

func connectHandshake(proxy *stream, via *upstream, t hosts.Target) error {
	request := &head{start: [3]string{"CONNECT", t.String(), "HTTP/1.1"}}
	request.set("Host", t.String())
	via.authorize(request)
	if err := proxy.send(request.String()); err != nil {
		return err
	}
	response, err := readHead(proxy.Reader)
	if err == nil && !strings.HasPrefix(response.start[1], "2") {
		err = fmt.Errorf("it answered %q", response.start[1]+" "+response.start[2])
	}
	return err
}
