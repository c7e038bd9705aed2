package settings

import (
	"strconv"
	"strings"
)

// ParseCalls reads a Starlark file that only calls functions and names values.
// Each call is an object whose Key is the function, and whose items are the
// arguments, with no Key if they are given by position. Anything that would
// need running, such as a loop, is an error.
func ParseCalls(text string) ([]*Value, error) {
	s := starlark{text: withoutMark(text), names: map[string]*Value{}}
	var calls []*Value
	for s.skip(); s.err == nil && s.rest() != ""; s.skip() {
		name := s.word()
		switch s.skip(); {
		case s.take("="):
			s.names[name] = s.value()
		case s.take("("):
			calls = append(calls, &Value{Kind: Object, Key: name, Items: s.list(")", s.argument)})
		default:
			s.fail("only calls and assignments can be read")
		}
		if rest := strings.TrimLeft(s.rest(), " \t\r"); rest != "" && rest[0] != '\n' && rest[0] != '#' {
			s.fail("expected the end of the line")
		}
	}
	if s.err != nil {
		return nil, s.err
	}
	return calls, nil
}

// starlark is a position in a file, and the first error met.
type starlark struct {
	text       string
	pos, depth int
	names      map[string]*Value
	err        error
}

func (s *starlark) rest() string { return s.text[s.pos:] }

func (s *starlark) fail(cause string) {
	if s.err == nil {
		s.err = errorAt(s.text, s.pos, cause)
	}
}

func (s *starlark) take(prefix string) bool {
	found := s.err == nil && strings.HasPrefix(s.rest(), prefix)
	if found {
		s.pos += len(prefix)
	}
	return found
}

// skip passes blanks and comments.
func (s *starlark) skip() {
	for {
		s.pos = len(s.text) - len(strings.TrimLeft(s.rest(), " \t\r\n"))
		if !s.take("#") {
			return
		}
		comment, _, _ := strings.Cut(s.rest(), "\n")
		s.pos += len(comment)
	}
}

func (s *starlark) peekWord() string {
	if end := strings.IndexAny(s.rest(), " \t\r\n#,=()[]{}'\""); end >= 0 {
		return s.rest()[:end]
	}
	return s.rest()
}

func (s *starlark) word() string {
	word := s.peekWord()
	if word == "" {
		s.fail("expected a name or a value")
	}
	s.pos += len(word)
	return word
}

func (s *starlark) argument() *Value {
	start, key := s.pos, s.peekWord()
	s.pos += len(key)
	if s.skip(); !s.take("=") {
		s.pos, key = start, ""
	}
	v := *s.value()
	v.Key = key
	return &v
}

func (s *starlark) value() *Value {
	s.skip()
	raw := strings.HasPrefix(s.rest(), `r"`) || strings.HasPrefix(s.rest(), `r'`)
	if raw {
		s.pos++
	}
	for _, quote := range []string{`"""`, `'''`, `"`, `'`} {
		if s.take(quote) {
			return &Value{Kind: String, Text: s.string(quote, raw)}
		}
	}
	if s.take("[") {
		return &Value{Kind: Array, Items: s.list("]", s.value)}
	}
	name := s.word()
	if named := s.names[name]; named != nil {
		return named
	}
	if name != "True" && name != "False" && name != "None" {
		s.fail("the value of " + name + " is not known")
	}
	return &Value{Kind: Literal, Text: name}
}

func (s *starlark) list(closer string, item func() *Value) (items []*Value) {
	if s.depth++; s.depth > maxDepth {
		s.fail("nested too deeply")
	}
	for s.skip(); s.err == nil && !s.take(closer); s.skip() {
		items = append(items, item())
		if s.skip(); !s.take(",") && !strings.HasPrefix(s.rest(), closer) {
			s.fail("expected , or " + closer)
		}
	}
	s.depth--
	return items
}

// string reads up to the closing quote. Starlark's escapes are Go's, and either
// quote may be escaped.
func (s *starlark) string(quote string, raw bool) string {
	var decoded strings.Builder
	for s.err == nil && !s.take(quote) {
		switch rest := s.rest(); {
		case rest == "" || rest[0] == '\n' && len(quote) == 1:
			s.fail("the string has no end")
		case rest[0] != '\\' || raw:
			decoded.WriteByte(rest[0])
			s.pos++
		case s.take("\\\n"), s.take("\\\r\n"):
		case s.take(`\'`), s.take(`\"`):
			decoded.WriteByte(rest[1])
		default:
			r, _, tail, err := strconv.UnquoteChar(rest, 0)
			if err != nil {
				s.fail("an unknown escape in a string")
			}
			decoded.WriteRune(r)
			s.pos = len(s.text) - len(tail)
		}
	}
	return decoded.String()
}
