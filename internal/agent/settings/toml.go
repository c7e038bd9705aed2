package settings

import (
	"strings"
	"unicode/utf8"
)

// Table is a [header] of a TOML file, with the offsets of its first line and
// of the end of its last key's line.
type Table struct {
	Keys       []string
	Start, End int
}

// ParseTOML reads a TOML file into an object, and lists its tables. It checks
// only as much as it needs to find every key.
func ParseTOML(text string) (*Value, []Table, error) {
	s := tomlScanner{scanner: scanner{text: text}}
	s.take("\ufeff")
	root := &Value{Kind: Object}
	current := root
	var tables []Table
	for s.skip(); s.more(); s.skip() {
		if start := s.pos; s.take("[") {
			repeated := s.take("[")
			keys := s.keys()
			s.expect("]")
			current = descend(root, keys)
			if repeated {
				s.expect("]")
				current.Kind, current.Items = Array, append(current.Items, &Value{Kind: Object})
				current = current.Items[len(current.Items)-1]
			}
			tables = append(tables, Table{Keys: keys, Start: start})
		} else {
			s.member(current)
		}
		s.endLine()
		if len(tables) > 0 {
			tables[len(tables)-1].End = s.pos
		}
	}
	if s.err != nil {
		return nil, nil, s.err
	}
	return root, tables, nil
}

// tomlScanner also reads Starlark's strings and lists, which are nearly the same.
type tomlScanner struct {
	scanner
	starlark bool
}

// descend returns the value at keys, making objects on the way. A list of
// tables stands for its last.
func descend(v *Value, keys []string) *Value {
	for _, key := range keys {
		if v.Kind == Array && len(v.Items) > 0 {
			v = v.Items[len(v.Items)-1]
		}
		next := v.Get(key)
		if next == nil {
			next = &Value{Kind: Object, Key: key}
			v.Items = append(v.Items, next)
		}
		v = next
	}
	return v
}

func (s *tomlScanner) skip() {
	for s.more() && (isSpace(s.peek()) || s.peek() == '#') {
		if s.pos++; s.text[s.pos-1] == '#' {
			s.skipLine()
		}
	}
}

func (s *tomlScanner) skipBlanks() {
	for s.take(" ") || s.take("\t") || s.take("\r") {
	}
}

func (s *tomlScanner) endLine() {
	if s.skipBlanks(); s.peek() == '#' {
		s.skipLine()
	}
	if s.more() && !s.take("\n") {
		s.fail("expected the end of the line")
	}
}

func (s *tomlScanner) keys() []string {
	var keys []string
	for more := true; more; more = s.take(".") {
		s.skipBlanks()
		if c := s.peek(); c == '"' || c == '\'' {
			keys = append(keys, s.string(false))
		} else {
			keys = append(keys, s.word(".=]"))
		}
		s.skipBlanks()
	}
	return keys
}

// word reads up to a blank, a comment or one of stops.
func (s *tomlScanner) word(stops string) string {
	start := s.pos
	for s.more() && !isSpace(s.peek()) && s.peek() != '#' && strings.IndexByte(stops, s.peek()) < 0 {
		s.pos++
	}
	if s.pos == start {
		s.fail("expected a name or a value")
	}
	return s.text[start:s.pos]
}

func (s *tomlScanner) member(parent *Value) {
	keys := s.keys()
	s.expect("=")
	value := s.value()
	slot := descend(parent, keys)
	slot.Kind, slot.Text, slot.Items = value.Kind, value.Text, value.Items
}

func (s *tomlScanner) value() *Value {
	s.skip()
	v := &Value{Kind: String}
	switch c := s.peek(); {
	case c == '"' || c == '\'':
		v.Text = s.string(false)
	case s.starlark && (strings.HasPrefix(s.text[s.pos:], `r"`) || strings.HasPrefix(s.text[s.pos:], `r'`)):
		s.pos++
		v.Text = s.string(true)
	case s.take("["):
		v.Kind = Array
		s.list("]", func() { v.Items = append(v.Items, s.value()) })
	case s.take("{"):
		v.Kind = Object
		s.list("}", func() { s.member(v) })
	default:
		v.Kind, v.Text = Literal, s.word(",])}=")
		// A date and a time may have a blank between them.
		if strings.Count(v.Text, "-") == 2 && s.take(" ") && s.peek() >= '0' && s.peek() <= '9' {
			v.Text += " " + s.word(",]}")
		}
	}
	return v
}

func (s *tomlScanner) list(closer string, item func()) {
	s.enter()
	for s.skip(); s.err == nil && !s.take(closer); s.skip() {
		item()
		if s.skip(); !s.take(",") && s.peek() != closer[0] {
			s.fail("expected , or " + closer)
		}
	}
	s.depth--
}

func (s *tomlScanner) string(raw bool) string {
	quote := s.text[s.pos : s.pos+1]
	raw = raw || quote == "'" && !s.starlark
	closer := strings.Repeat(quote, 3)
	if s.take(closer) {
		_ = s.take("\n") || s.take("\r\n")
	} else {
		closer = quote
		s.pos++
	}
	var decoded []byte
	for s.more() {
		switch {
		case len(closer) == 3 && strings.HasPrefix(s.text[s.pos:], closer+quote):
			decoded = append(decoded, quote...)
			s.pos++
		case s.take(closer):
			return string(decoded)
		case s.peek() == '\\' && !raw:
			decoded = s.unescape(decoded)
		case s.peek() == '\n' && len(closer) == 1:
			s.fail("the string has no end")
		default:
			decoded = append(decoded, s.peek())
			s.pos++
		}
	}
	s.fail("the string has no end")
	return ""
}

// unescape reads the escapes that TOML and Starlark have beyond JSON's.
func (s *tomlScanner) unescape(decoded []byte) []byte {
	switch next := s.text[s.pos+1:]; {
	case s.take(`\U`):
		return utf8.AppendRune(decoded, s.hex(8))
	case s.take(`\x`):
		return utf8.AppendRune(decoded, s.hex(2))
	case s.take(`\e`):
		return append(decoded, 0x1b)
	case s.take(`\'`):
		return append(decoded, '\'')
	case next != "" && isSpace(next[0]):
		for s.pos++; isSpace(s.peek()); s.pos++ {
		}
		return decoded
	}
	return utf8.AppendRune(decoded, s.escape())
}
