package audit

import (
	"bytes"
	"encoding/json"
)

const maxDepth = 32

// quoted is a JSON string as the log has it, quotes included. Nil is null.
type quoted []byte

// bytes returns the value, without a copy unless it holds an escape.
func (q quoted) bytes() []byte {
	if len(q) == 0 {
		return nil
	}
	if bytes.IndexByte(q, '\\') < 0 {
		return q[1 : len(q)-1]
	}
	var value string
	_ = json.Unmarshal(q, &value) // The scanner has checked it.
	return []byte(value)
}

func (q quoted) String() string { return string(q.bytes()) }

// scanner checks one JSON value and hands out its parts without allocating. A
// query needs five fields of each of a million records, which encoding/json
// takes many times longer to find.
type scanner struct {
	rest   []byte
	depth  int
	failed bool
}

func (s *scanner) fail() { s.rest, s.failed = nil, true }

// peek skips blanks and returns the next byte, or 0 at the end.
func (s *scanner) peek() byte {
	for i, c := range s.rest {
		if c > ' ' || !isBlank(c) {
			s.rest = s.rest[i:]
			return c
		}
	}
	s.rest = nil
	return 0
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' || c == '\r' || c == '\n' }

func (s *scanner) accept(c byte) bool {
	if s.peek() != c {
		return false
	}
	s.rest = s.rest[1:]
	return true
}

func (s *scanner) expect(c byte) {
	if !s.accept(c) {
		s.fail()
	}
}

// done reports whether the input was valid, and is used up.
func (s *scanner) done() bool {
	s.peek()
	return !s.failed && len(s.rest) == 0
}

// object calls field for each key, and field must read the value.
func (s *scanner) object(field func(key []byte)) {
	s.sequence('{', '}', func() {
		key := s.text().bytes()
		s.expect(':')
		field(key)
	})
}

// array calls element, which must read one value, for each of them.
func (s *scanner) array(element func()) { s.sequence('[', ']', element) }

func (s *scanner) sequence(opening, closing byte, element func()) {
	if s.depth++; s.depth > maxDepth {
		s.fail()
	}
	s.expect(opening)
	if !s.failed && !s.accept(closing) {
		for element(); s.accept(','); {
			element()
		}
		s.expect(closing)
	}
	s.depth--
}

func (s *scanner) text() quoted {
	if s.peek() != '"' {
		s.fail()
		return nil
	}
	data := s.rest
	for i := 1; i < len(data) && data[i] >= ' '; i++ {
		switch data[i] {
		case '"':
			s.rest = data[i+1:]
			return data[:i+1]
		case '\\':
			size := escapeSize(data[i+1:])
			if size == 0 {
				s.fail()
				return nil
			}
			i += size
		}
	}
	s.fail()
	return nil
}

// escapeSize returns the length of what follows a backslash, or 0 if invalid.
func escapeSize(data []byte) int {
	if len(data) == 0 {
		return 0
	}
	switch data[0] {
	case '"', '\\', '/', 'b', 'f', 'n', 'r', 't':
		return 1
	case 'u':
		if len(data) >= 5 && len(bytes.TrimLeft(data[1:5], "0123456789abcdefABCDEF")) == 0 {
			return 5
		}
	}
	return 0
}

// null reads a null, if that is next.
func (s *scanner) null() bool {
	if s.peek() != 'n' {
		return false
	}
	s.skip()
	return true
}

func (s *scanner) textOrNull() quoted {
	if s.null() {
		return nil
	}
	return s.text()
}

// skip reads any value and returns its text.
func (s *scanner) skip() []byte {
	first := s.peek()
	start := s.rest
	switch first {
	case '"':
		s.text()
	case '{':
		s.object(func([]byte) { s.skip() })
	case '[':
		s.array(func() { s.skip() })
	default:
		s.scalar()
	}
	return start[:len(start)-len(s.rest)]
}

func (s *scanner) scalar() {
	end := 0
	for ; end < len(s.rest); end++ {
		if c := s.rest[end]; c == ',' || c == '}' || c == ']' || isBlank(c) {
			break
		}
	}
	word := s.rest[:end]
	s.rest = s.rest[end:]
	switch string(word) {
	case "null", "true", "false":
	default:
		if !json.Valid(word) {
			s.fail()
		}
	}
}
