package shparse

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

func FuzzParse(f *testing.F) {
	for i := range uint64(200) {
		f.Add(generate(2, i))
	}
	f.Fuzz(func(t *testing.T, line string) {
		commands := Parse(line)
		for _, c := range flatten(commands) {
			if problem := brokenPromise(c); problem != "" {
				t.Fatalf("%q: %s in %s", line, problem, render(commands))
			}
		}
		if render(Parse(line)) != render(commands) {
			t.Fatalf("%q: a second call gives another answer", line)
		}
		if len(commands) > 0 {
			commands[0].Wrap(commands[0].Words)
		}
		if _, err := Statements(line); err != nil && withoutEditorMarks(line) == line && firstOpaque(commands) == nil {
			t.Fatalf("%q is not opaque, though Statements says %v", line, err)
		}
	})
}

func brokenPromise(c *Command) string {
	switch {
	case (c.Kind == Opaque) != (c.Reason != ""):
		return "Reason does not go with Kind"
	case c.Kind != Opaque && (c.Kind == Bare) != (len(c.Words) == 0):
		return "Words do not go with Kind"
	case c.Kind != Opaque && c.Kind != Bare && !c.Words[0].fixed():
		return "a computed name is not opaque"
	case (c.Kind == Wrapper || c.Kind == Privileged) && len(c.Inner) == 0:
		return "a wrapper runs nothing"
	case c.ReadsScript && c.Kind != Opaque:
		return "a script from elsewhere is not opaque"
	}
	return ""
}

func FuzzQuote(f *testing.F) {
	for _, word := range noise {
		f.Add("a"+word, word)
	}
	f.Fuzz(func(t *testing.T, first, second string) {
		commands := Parse("x " + Quote(first) + " " + Quote(second))
		// Bytes that bash or the parser can't take are refused.
		if firstOpaque(commands) != nil && (!utf8.ValidString(first) || !utf8.ValidString(second) || strings.ContainsAny(first+second, "\x00\x06")) {
			return
		}
		want := []Word{literal("x"), literal(first), literal(second)}
		if len(commands) != 1 || !slices.Equal(commands[0].Words, want) {
			t.Fatalf("%q and %q came back as %q", first, second, render(commands))
		}
	})
}
