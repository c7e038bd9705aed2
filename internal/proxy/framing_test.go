package proxy

import (
	"bufio"
	"bytes"
	"io"
	"net/http"
	"strings"
	"testing"
)

// A reading is a request as one reader takes it, and the bytes after its end.
type reading struct {
	method, target, body, rest string
}

func readByLibrary(input string) (reading, error) {
	from := bufio.NewReader(strings.NewReader(input))
	request, err := http.ReadRequest(from)
	if err != nil {
		return reading{}, err
	}
	body, err := io.ReadAll(request.Body)
	rest, _ := io.ReadAll(from)
	return reading{request.Method, request.RequestURI, string(body), string(rest)}, err
}

// passOn returns what the proxy would send on of a request, and what it leaves.
func passOn(input string) (sent, rest string, ok bool) {
	from := bufio.NewReader(strings.NewReader(input))
	request, err := readHead(from)
	if err != nil || !request.isRequest() {
		return "", "", false
	}
	length, err := request.requestFraming()
	out := bytes.NewBufferString(request.String())
	if err != nil || copyBody(out, from, length) != nil {
		return "", "", false
	}
	left, _ := io.ReadAll(from)
	return out.String(), string(left), true
}

// Either reader may refuse a request. But a server that takes what the proxy
// passes on must find one request in it, and the one that the client meant.
func FuzzFramingAgreesWithTheLibrary(f *testing.F) {
	const get, post, next = "GET http://a.test/ HTTP/1.1\r\n", "POST http://a.test/p HTTP/1.1\r\n", "GET http://b.test/ HTTP/1.1\r\n\r\n"
	const chunks = "Transfer-Encoding: chunked\r\n\r\n"
	for _, usual := range []string{
		get + "Host: a.test\r\n\r\n", post + "Content-Length: 3\r\n\r\nabc", post + "Content-Length: 1\r\ncontent-length: 1\r\n\r\na",
		post + chunks + "3;x=y\r\nabc\r\n0\r\n\r\n", post + chunks + "A\r\n0123456789\r\n0\r\nSum: 1\r\n\r\n", "GET http://a.test/ HTTP/1.0\n\n",
	} {
		_, _, passed := passOn(usual + next)
		if _, err := readByLibrary(usual + next); !passed || err != nil {
			f.Fatalf("%q: the proxy passes it: %v; the library says %v", usual, passed, err)
		}
		f.Add(usual + next)
	}
	for _, odd := range []string{
		post + "Content-Length: 3\r\n" + chunks + "0\r\n\r\n", post + "Content-Length: +3\r\n\r\nabc", post + "Content-Length: 1, 1\r\n\r\na",
		post + "Content-Length : 3\r\n\r\nabc", post + "X: y\r\n Content-Length: 3\r\n\r\nabc", post + "Transfer-Encoding: chun\u212aed\r\n\r\n0\r\n\r\n",
		post + "Transfer-Encoding: gzip, chunked\r\n\r\n0\r\n\r\n", post + chunks + "1\na\n0\n\n", post + chunks + "0x1\r\na\r\n0\r\n\r\n",
		"POST http://a.test/ HTTP/1.0\r\n" + chunks + "1\r\na\r\n0\r\n\r\n", "\r\n" + get + "\r\n",
	} {
		f.Add(odd + next)
	}
	f.Fuzz(func(t *testing.T, input string) {
		sent, rest, passed := passOn(input)
		if !passed {
			return
		}
		served, servedErr := readByLibrary(sent)
		if servedErr == nil && served.rest != "" {
			t.Fatalf("a server would take %q for another request, in %q", served.rest, sent)
		}
		meant, err := readByLibrary(input)
		if served.rest = rest; err == nil && servedErr == nil && served != meant {
			t.Fatalf("the proxy reads %q, and the library %q", served, meant)
		}
	})
}
