package proxy

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

// maxHead caps the start line and header fields of one message.
const maxHead = 256 << 10

// A head is an HTTP/1 message without its body.
type head struct {
	// start is the method, target and version, or the version, status and reason.
	start  [3]string
	fields []field
}

type field struct{ name, value string }

func readHead(from *bufio.Reader) (*head, error) {
	budget := maxHead
	var line string
	for line == "" {
		var err error
		if line, err = readLine(from, &budget); err != nil {
			return nil, err
		}
	}
	h := &head{}
	copy(h.start[:], strings.SplitN(line, " ", len(h.start)))
	for {
		line, err := readLine(from, &budget)
		if err != nil || line == "" {
			return h, err
		}
		name, value, ok := strings.Cut(line, ":")
		if !ok || !isToken(name) {
			return nil, errors.New("a header line is malformed")
		}
		h.fields = append(h.fields, field{name, strings.Trim(value, " \t")})
	}
}

// readLine refuses what the next hop might take for a line break.
func readLine(from *bufio.Reader, budget *int) (string, error) {
	var line []byte
	for {
		part, err := from.ReadSlice('\n')
		if *budget -= len(part); *budget < 0 {
			return "", fmt.Errorf("the header is longer than %d bytes", maxHead)
		}
		line = append(line, part...)
		if err == nil {
			break
		}
		if !errors.Is(err, bufio.ErrBufferFull) {
			return "", err
		}
	}
	text := strings.TrimSuffix(string(line[:len(line)-1]), "\r")
	if strings.ContainsAny(text, "\r\x00") {
		return "", errors.New("a header line holds a control character")
	}
	return text, nil
}

func isToken(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(c rune) bool {
		return c <= ' ' || c > '~' || strings.ContainsRune(`"(),/:;<=>?@[\]{}`, c)
	})
}

// list returns the comma-separated items of all fields of a name, in lower case.
func (h *head) list(name string) []string {
	var items []string
	for _, f := range h.fields {
		if strings.EqualFold(f.name, name) {
			for item := range strings.SplitSeq(f.value, ",") {
				items = append(items, strings.ToLower(strings.Trim(item, " \t")))
			}
		}
	}
	return items
}

func (h *head) remove(names ...string) {
	h.fields = slices.DeleteFunc(h.fields, func(f field) bool {
		return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, f.name) })
	})
}

func (h *head) set(name, value string) {
	h.remove(name)
	h.fields = append(h.fields, field{name, value})
}

func (h *head) String() string {
	var text strings.Builder
	text.WriteString(strings.Join(h.start[:], " ") + "\r\n")
	for _, f := range h.fields {
		text.WriteString(f.name + ": " + f.value + "\r\n")
	}
	return text.String() + "\r\n"
}

// A framing is a body's length in bytes, or one of the constants below.
type framing int64

const (
	chunked  framing = -1
	unframed framing = -2
)

// framing refuses a message whose end two readers could see differently, as
// the rest would be a request that nobody checked.
func (h *head) framing() (framing, error) {
	codings, lengths := h.list("Transfer-Encoding"), h.list("Content-Length")
	switch {
	case len(codings) == 0 && len(lengths) == 0:
		return unframed, nil
	case len(lengths) == 0 && slices.Equal(codings, []string{"chunked"}):
		return chunked, nil
	case len(codings) == 0 && len(slices.Compact(lengths)) == 1:
		if length, err := strconv.ParseUint(lengths[0], 10, 63); err == nil {
			return framing(length), nil
		}
	}
	return 0, errors.New("the length of the body is ambiguous")
}

func (h *head) isRequest() bool {
	return isToken(h.start[0]) && (h.start[2] == "HTTP/1.1" || h.start[2] == "HTTP/1.0")
}

// requestFraming is framing for a request, which has no body unless it says so.
func (h *head) requestFraming() (framing, error) {
	length, err := h.framing()
	switch {
	case length == unframed:
		return 0, nil
	case length == chunked && h.start[2] == "HTTP/1.0":
		// A server would take the chunks for the next request.
		return 0, errors.New("HTTP/1.0 has no chunks")
	}
	return length, err
}

func copyBody(to io.Writer, from *bufio.Reader, length framing) (err error) {
	switch length {
	case chunked:
		err = copyChunks(to, from)
	case unframed:
		_, err = io.Copy(to, from)
	default:
		_, err = io.CopyN(to, from, int64(length))
	}
	return err
}

// copyChunks writes each size afresh, and so drops chunk extensions.
func copyChunks(to io.Writer, from *bufio.Reader) error {
	for {
		budget := maxHead
		line, err := readLine(from, &budget)
		if err != nil {
			return err
		}
		digits, _, _ := strings.Cut(line, ";")
		size, err := strconv.ParseUint(strings.TrimRight(digits, " \t"), 16, 63)
		if err != nil {
			return errors.New("a chunk size is malformed")
		}
		if _, err := fmt.Fprintf(to, "%x\r\n", size); err != nil {
			return err
		}
		if _, err := io.CopyN(to, from, int64(size)); err != nil {
			return err
		}
		// A blank line ends each chunk. Trailer fields may precede the last.
		for {
			if line, err = readLine(from, &budget); err != nil {
				return err
			}
			if name, _, ok := strings.Cut(line, ":"); line != "" && (size > 0 || !ok || !isToken(name)) {
				return errors.New("a chunk is malformed")
			}
			if _, err := io.WriteString(to, line+"\r\n"); err != nil {
				return err
			}
			if line == "" {
				break
			}
		}
		if size == 0 {
			return nil
		}
	}
}
