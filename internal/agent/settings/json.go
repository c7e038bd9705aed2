package settings

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// Dialect is what a reader takes beyond plain JSON.
type Dialect struct{ Comments, TrailingCommas bool }

// ParseJSON reads one JSON value. It takes a byte order mark, comments and
// trailing commas, as some clients do.
func ParseJSON(text string) (*Value, error) {
	return Dialect{Comments: true, TrailingCommas: true}.Parse(text)
}

// Parse is [ParseJSON] for a stricter reader.
func (d Dialect) Parse(text string) (*Value, error) {
	s := jsonScanner{scanner{text: text}, d}
	s.take("\ufeff")
	root := s.value()
	if s.skip(); s.more() {
		s.fail("text after the end of the JSON value")
	}
	if s.err != nil {
		return nil, s.err
	}
	return root, nil
}

type jsonScanner struct {
	scanner
	Dialect
}

func (s *jsonScanner) skip() {
	for s.more() {
		switch {
		case isSpace(s.peek()):
			s.pos++
		case s.peek() == '/' && !s.Comments:
			s.fail("a comment")
		case s.take("//"):
			s.skipLine()
		case s.take("/*"):
			length := strings.Index(s.text[s.pos:], "*/")
			if length < 0 {
				s.fail("the comment has no end")
				return
			}
			s.pos += length + len("*/")
		default:
			return
		}
	}
}

func (s *jsonScanner) value() *Value {
	s.skip()
	v := &Value{head: s.pos, start: s.pos}
	switch s.peek() {
	case '{':
		v.Kind = Object
		s.items(v, "}")
	case '[':
		v.Kind = Array
		s.items(v, "]")
	case '"':
		v.Kind, v.Text = String, s.string()
	default:
		v.Kind, v.Text = Literal, s.literal()
	}
	v.Source = s.text[v.start:s.pos]
	return v
}

func (s *jsonScanner) items(v *Value, closer string) {
	s.enter()
	s.pos++
	for s.skip(); s.err == nil && !s.take(closer); s.skip() {
		head, key := s.pos, ""
		if v.Kind == Object {
			key = s.string()
			s.skip()
			s.expect(":")
		}
		item := s.value()
		item.head, item.Key = head, key
		v.Items = append(v.Items, item)
		if s.skip(); s.take(",") {
			item.comma = s.pos - 1
			if s.skip(); s.peek() == closer[0] && !s.TrailingCommas {
				s.pos = item.comma
				s.fail("a comma after the last item")
			}
		} else if s.peek() != closer[0] {
			s.fail("expected , or " + closer)
		}
	}
	s.depth--
}

func (s *jsonScanner) literal() string {
	start := s.pos
	if s.take("true") || s.take("false") || s.take("null") {
		return s.text[start:s.pos]
	}
	for s.more() && strings.IndexByte("+-.0123456789eE", s.peek()) >= 0 {
		s.pos++
	}
	if !strings.ContainsAny(s.text[start:s.pos], "0123456789") {
		s.pos = start
		s.fail("expected a JSON value")
	}
	return s.text[start:s.pos]
}

func (s *jsonScanner) string() string {
	s.expect(`"`)
	var decoded []byte
	for start := s.pos; s.more(); {
		switch c := s.text[s.pos]; {
		case c == '"':
			s.pos++
			if decoded == nil {
				return s.text[start : s.pos-1]
			}
			return string(append(decoded, s.text[start:s.pos-1]...))
		case c == '\\':
			decoded = append(decoded, s.text[start:s.pos]...)
			decoded = utf8.AppendRune(decoded, s.escape())
			start = s.pos
		case c < ' ':
			s.fail("a control character in a string")
		default:
			s.pos++
		}
	}
	s.fail("the string has no end")
	return ""
}

// escape reads a backslash and what follows it.
func (s *scanner) escape() rune {
	s.pos++
	if s.take("u") {
		r := s.hex(4)
		if rewind := s.pos; utf16.IsSurrogate(r) && s.take(`\u`) {
			if pair := utf16.DecodeRune(r, s.hex(4)); pair != utf8.RuneError {
				return pair
			}
			s.pos = rewind
		}
		return r
	}
	i := strings.IndexByte(`"\/bfnrt`, s.peek())
	if i < 0 {
		s.fail("an unknown escape in a string")
		return 0
	}
	s.pos++
	return rune("\"\\/\b\f\n\r\t"[i])
}

func (s *scanner) hex(digits int) rune {
	end := min(s.pos+digits, len(s.text))
	n, err := strconv.ParseUint(s.text[s.pos:end], 16, 31)
	if err != nil {
		s.fail("a malformed escape in a string")
	}
	s.pos = end
	return rune(n)
}

// Quote returns text as a JSON string, which TOML and JavaScript read too.
func Quote(text string) string {
	out := make([]byte, 0, len(text)+2)
	out = append(out, '"')
	for _, r := range text {
		switch i := strings.IndexRune("\"\\\n\r\t", r); {
		case i >= 0:
			out = append(out, '\\', `"\nrt`[i])
		case r < ' ' || r == 0x7f:
			out = fmt.Appendf(out, `\u%04x`, r)
		default:
			out = utf8.AppendRune(out, r)
		}
	}
	return string(append(out, '"'))
}

// Compact returns a JSON value without its blanks and comments.
func (v *Value) Compact() string {
	return v.format("", "", "")
}

// format writes a JSON value over lines that start with margin, or on one line
// if newline is empty.
func (v *Value) format(newline, margin, indent string) string {
	if v.Kind == String {
		return Quote(v.Text)
	}
	if v.Kind == Literal {
		return v.Text
	}
	opener, closer := v.Source[:1], v.Source[len(v.Source)-1:]
	if len(v.Items) == 0 {
		return opener + closer
	}
	items := make([]string, len(v.Items))
	for i, item := range v.Items {
		items[i] = newline + margin + indent + label(v, item.Key, newline) + item.format(newline, margin+indent, indent)
	}
	return opener + strings.Join(items, ",") + newline + margin + closer
}

// label is what goes before an item of parent.
func label(parent *Value, key, newline string) string {
	switch {
	case parent.Kind != Object:
		return ""
	case newline == "":
		return Quote(key) + ":"
	}
	return Quote(key) + ": "
}

// With returns a JSON object with the member key set to the JSON text value.
// Every other member stays as it was written.
func (v *Value) With(key, value string) string {
	members := make([]string, 0, len(v.Items)+1)
	members = append(members, Quote(key)+":"+value)
	for _, item := range v.Items {
		if item.Key != key {
			members = append(members, Quote(item.Key)+":"+oneLine(item))
		}
	}
	return "{" + strings.Join(members, ",") + "}"
}

func oneLine(v *Value) string {
	if v.Kind == String {
		return v.Source
	}
	return v.Compact()
}
