package shparse

import (
	"strings"

	"github.com/runok/runok/internal/toolspec"
)

const (
	maxLine    = 4 << 20
	maxNesting = 100

	// Loops, calls, braces, variables and inner scripts make the walker read
	// text again. Each pays in bytes from a budget that is linear in the line.
	baseBudget    = 256 << 10
	budgetPerByte = 4
	// copyCost is the price of an inherited redirect, assignment or directory.
	copyCost = 16
)

// Parse returns the commands that bash would run for line, each substitution
// before the command that holds it. It never fails: a syntax error or a passed
// limit gives an [Opaque] command after those that bash would still run.
func Parse(line string) []*Command {
	if len(line) > maxLine {
		return tooLong(line)
	}
	w := newWalker(len(line))
	w.parsesLine = true
	w.script(line)
	return w.finish(line)
}

// FromWords is like [Parse] for one command whose words are literal.
func FromWords(args []string) []*Command {
	if len(args) == 0 {
		return nil
	}
	words := make([]Word, len(args))
	for i, arg := range args {
		words[i] = literal(arg)
	}
	source := spell(words)
	if len(source) > maxLine {
		return tooLong(source)
	}
	w := newWalker(len(source))
	w.runWords(source, words, findBuiltins)
	return w.finish(source)
}

// Wrap returns the commands that run if c is a wrapper around words. One word
// is shell text; several are one command. They inherit c's context.
func (c *Command) Wrap(words []Word) []*Command {
	if len(words) == 0 {
		return nil
	}
	source := spell(words)
	w := newWalker(len(source))
	w.depth = int(c.scope.depth)
	w.untrusted = c.scope.hasVariables
	w.tampering = c.Tampering
	if c.Moves != nil {
		w.at = &places{chains: c.Moves}
		w.visited = w.at
	}
	w.ctx = context{
		redirects: c.Redirects, assigns: c.Assigns, sources: c.Sources, stdin: c.scope.stdin,
		loop: c.Loop, pipe: c.Pipe, frame: topFrame,
	}
	switch {
	case len(words) > 1:
		w.runInner(words, findBuiltins)
	case words[0].fixed():
		w.childShell(toolspec.Posix, words[0].Text, nil)
	default:
		inner := w.command(Simple, source, words)
		w.runScript(inner, words[0], func(text string) { w.childShell(toolspec.Posix, text, nil) })
		w.emit(inner)
	}
	return w.finish(source)
}

func tooLong(line string) []*Command {
	const shown = 80
	source := strings.ToValidUTF8(line[:shown], "") + "…"
	return []*Command{{Source: source, Reason: "the line is longer than the limit of 4 MiB", PastLimit: true}}
}

// Quote returns word as bash reads it back: bare if it is plain, else in single quotes.
func Quote(word string) string {
	if isPlain(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'"'"'`) + "'"
}

// isPlainByte reports whether b needs no quotes inside a word.
func isPlainByte(b byte) bool { return isNameByte(b) || strings.IndexByte("-./:,+@%=", b) >= 0 }

func isPlain(word string) bool {
	for i := range len(word) {
		if !isPlainByte(word[i]) {
			return false
		}
	}
	// As the first word, these would be an assignment or a keyword.
	if name, _, found := strings.Cut(word, "="); found && (name == "" || isName(strings.TrimSuffix(name, "+"))) {
		return false
	}
	return word != "" && !toolspec.IsKeyword(word)
}

// spell writes words as the source of a command that has none of its own.
func spell(words []Word) string {
	var b strings.Builder
	for _, word := range words {
		if word.Appended {
			continue
		}
		if b.Len() > 0 {
			b.WriteByte(' ')
		}
		if word.fixed() && word.Base == NoBase {
			b.WriteString(Quote(word.Text))
		} else {
			b.WriteString(word.Text)
		}
	}
	return b.String()
}
