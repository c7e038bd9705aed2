package shparse

import (
	"strings"
	"testing"
)

// render writes commands on one line, with "; " between them:
//
//	rm a       Simple          W:env a    Wrapper      P:sudo a   Privileged
//	F:f        Call            B          Bare         ?:a        Opaque
//	{ … }      Inner           <$x>       unknown      <<$x>>     unknown, splits
//	g:*.go     glob            !PATH      Tampering    'a b'      quoted for the reader
func render(commands []*Command) string {
	parts := make([]string, len(commands))
	for i, c := range commands {
		text := [...]string{Opaque: "?:", Simple: "", Wrapper: "W:", Privileged: "P:", Call: "F:", Bare: "B"}[c.Kind]
		text = strings.TrimSuffix(text+renderWords(c.Words), ":")
		if c.Kind == Simple && len(c.Words) > 0 {
			text = renderWords(c.Words)
		}
		if c.Tampering != "" {
			text += " !" + c.Tampering
		}
		if len(c.Inner) > 0 {
			text += " { " + render(c.Inner) + " }"
		}
		parts[i] = text
	}
	return strings.Join(parts, "; ")
}

func renderWords(words []Word) string {
	texts := make([]string, len(words))
	for i, word := range words {
		switch {
		case word.Splits:
			texts[i] = "<<" + word.Text + ">>"
		case word.Unknown:
			texts[i] = "<" + word.Text + ">"
		case word.Pattern != "":
			texts[i] = "g:" + word.Pattern
		case word.Text == "" || strings.ContainsAny(word.Text, " \t\n"):
			texts[i] = "'" + word.Text + "'"
		default:
			texts[i] = word.Text
		}
	}
	return strings.Join(texts, " ")
}

// flatten lists commands and all that is inside them.
func flatten(commands []*Command) []*Command {
	var all []*Command
	for _, c := range commands {
		all = append(append(all, c), flatten(c.Inner)...)
	}
	return all
}

func firstOpaque(commands []*Command) *Command {
	for _, c := range flatten(commands) {
		if c.Kind == Opaque {
			return c
		}
	}
	return nil
}

// named returns the last command with that name, at any depth.
func named(t *testing.T, line, name string) *Command {
	t.Helper()
	var found *Command
	for _, c := range flatten(Parse(line)) {
		if len(c.Words) > 0 && c.Words[0].Text == name {
			found = c
		}
	}
	if found == nil {
		t.Fatalf("%q: no %s in %s", line, name, render(Parse(line)))
	}
	return found
}

type example struct{ line, want string }

func checkExamples(t *testing.T, examples []example) {
	t.Helper()
	for _, e := range examples {
		if got := render(Parse(e.line)); got != e.want {
			t.Errorf("%q\n got: %s\nwant: %s", e.line, got, e.want)
		}
	}
}

func checkOpaque(t *testing.T, want bool, lines ...string) {
	t.Helper()
	for _, line := range lines {
		commands := Parse(line)
		switch c := firstOpaque(commands); {
		case want && c == nil:
			t.Errorf("%q is not opaque: %s", line, render(commands))
		case !want && c != nil:
			t.Errorf("%q is opaque: %s", line, c.Reason)
		}
	}
}
