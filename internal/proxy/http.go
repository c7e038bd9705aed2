package proxy

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/runok/runok/internal/hosts"
)

const (
	badRequest = "400 Bad Request"
	forbidden  = "403 Forbidden"
	badGateway = "502 Bad Gateway"
)

// serveHTTP answers one request, and reports whether another may follow.
func (s *Server) serveHTTP(client *stream) bool {
	request, err := readHead(client.Reader)
	switch {
	case errors.Is(err, io.EOF):
	case err != nil:
		fail(client, badRequest, err)
	case !request.isRequest():
		fail(client, badRequest, errors.New("this proxy speaks HTTP/1 and SOCKS5"))
	case request.start[0] == "CONNECT":
		s.serveConnect(client, request.start[1])
	default:
		return s.forward(client, request)
	}
	return false
}

func (s *Server) serveConnect(client *stream, authority string) {
	target, err := hosts.ParseTarget(authority, 0)
	if err != nil {
		fail(client, badRequest, err)
		return
	}
	origin, err := s.connect(target, s.upstreams.forTunnel(target), true)
	if err != nil {
		fail(client, badGateway, err)
		return
	}
	defer origin.close()
	if client.send("HTTP/1.1 200 Connection established\r\n\r\n") == nil {
		tunnel(client, origin)
	}
}

// forward gives each request a checked connection of its own, so that a
// kept-alive client can't ride on an earlier check.
func (s *Server) forward(client *stream, request *head) (keepAlive bool) {
	target, authority, path, err := splitURL(request.start[1])
	length, framingErr := request.requestFraming()
	if err = errors.Join(err, framingErr); err != nil {
		fail(client, badRequest, err)
		return false
	}
	via := s.upstreams.forHTTP(target)
	origin, err := s.connect(target, via, false)
	if err != nil {
		fail(client, badGateway, err)
		return false
	}
	defer origin.close()

	options := append(request.list("Connection"), request.list("Proxy-Connection")...)
	keepAlive = request.start[2] == "HTTP/1.1" && !slices.Contains(options, "close")
	upgrade := slices.Contains(options, "upgrade")
	request.remove("Proxy-Connection", "Proxy-Authorization", "Keep-Alive")
	// The server must see the host that was checked, and no other on its address.
	request.set("Host", authority)
	request.set("Connection", "close")
	if upgrade {
		request.set("Connection", "Upgrade")
	}
	request.start[1] = path
	if via != nil && !via.socks {
		request.start[1] = "http://" + authority + path
		via.authorize(request)
	}
	if err := origin.send(request.String()); err != nil {
		fail(client, badGateway, err)
		return false
	}

	// The body goes up while the answer comes down, as "Expect" needs.
	sent := make(chan error, 1)
	go func() {
		err := copyBody(origin.conn, client.Reader, length)
		if err != nil {
			origin.closeWrite()
		}
		sent <- err
	}()
	response, err := finalResponse(client, origin)
	switch {
	case err != nil:
		fail(client, badGateway, err)
	case response.start[1] != "101":
		return relay(client, origin, response, request.start[0], keepAlive) && finished(sent)
	case upgrade && finished(sent) && client.send(response.String()) == nil:
		tunnel(client, origin)
	}
	return false
}

// finished reports whether the request's body went up whole. A server that
// answered without reading it leaves the client's stream out of step.
func finished(sent <-chan error) bool {
	select {
	case err := <-sent:
		return err == nil
	case <-time.After(time.Second):
		return false
	}
}

// finalResponse passes interim responses on, and returns the head of the last.
func finalResponse(client, origin *stream) (*head, error) {
	for {
		response, err := readHead(origin.Reader)
		if err != nil {
			return nil, fmt.Errorf("reading the server's answer: %w", err)
		}
		status := response.start[1]
		if !strings.HasPrefix(response.start[0], "HTTP/1.") || len(status) != 3 {
			return nil, errors.New("the server's answer is not HTTP/1")
		}
		if status[0] != '1' || status == "101" {
			return response, nil
		}
		if err := client.send(response.String()); err != nil {
			return nil, err
		}
	}
}

// relay passes a response on, and reports whether the connection is still usable.
func relay(client, origin *stream, response *head, method string, keepAlive bool) bool {
	length, err := response.framing()
	if status := response.start[1]; method == "HEAD" || status == "204" || status == "304" {
		length = 0
	} else if err != nil {
		fail(client, badGateway, err)
		return false
	}
	keepAlive = keepAlive && length != unframed
	response.remove("Keep-Alive", "Proxy-Connection")
	response.set("Connection", "close")
	if keepAlive {
		response.set("Connection", "keep-alive")
	}
	if client.send(response.String()) != nil {
		return false
	}
	if copyBody(client.conn, origin.Reader, length) != nil {
		client.abort()
		return false
	}
	return keepAlive
}

// splitURL takes apart the absolute URL of a request to a proxy.
func splitURL(url string) (target hosts.Target, authority, path string, err error) {
	scheme, rest, _ := strings.Cut(url, "://")
	if !strings.EqualFold(scheme, "http") || strings.ContainsFunc(url, func(c rune) bool { return c < ' ' }) {
		return target, "", "", errors.New("this proxy takes an http:// URL, or CONNECT for anything else")
	}
	authority = rest
	if end := strings.IndexAny(rest, "/?#"); end >= 0 {
		authority, path = rest[:end], rest[end:]
	}
	if !strings.HasPrefix(path, "/") {
		path = "/" + path
	}
	authority = authority[strings.LastIndexByte(authority, '@')+1:]
	target, err = hosts.ParseTarget(authority, 80)
	return target, authority, path, err
}

// fail answers with an error. A refusal by the policy is always a 403.
func fail(client *stream, status string, err error) {
	if refused := (*refusal)(nil); errors.As(err, &refused) {
		status = forbidden
	}
	body := "runok: " + err.Error() + "\n"
	_ = client.send(fmt.Sprintf("HTTP/1.1 %s\r\nContent-Type: text/plain; charset=utf-8\r\nContent-Length: %d\r\nConnection: close\r\n\r\n%s",
		status, len(body), body))
}
