package rules

import (
	"iter"
	"strings"
)

// choice is a set of alternatives for one word, each a literal or a glob. It
// stays the pattern's own text, so that loading a config allocates little.
type choice struct {
	text string
	// quoted says that "|" is plain text.
	quoted  bool
	negated bool
}

func (c choice) alternatives() iter.Seq[string] {
	return func(yield func(string) bool) {
		rest := c.text
		for !c.quoted {
			alternative, after, more := strings.Cut(rest, "|")
			if !more {
				break
			}
			if !yield(alternative) {
				return
			}
			rest = after
		}
		yield(rest)
	}
}

// has reports whether an alternative matches word, whatever c.negated says.
func (c choice) has(word string) bool {
	// Most lists of programs hold no glob, and are ruled out by one search.
	if !strings.Contains(c.text, word) && strings.IndexByte(c.text, '*') < 0 && strings.IndexByte(c.text, '\\') < 0 {
		return false
	}
	for alternative := range c.alternatives() {
		if globMatches(alternative, word) {
			return true
		}
	}
	return false
}

func (c choice) matches(word string) bool {
	return c.has(word) != c.negated
}

// names reports whether an alternative is word itself, with no globbing.
func (c choice) names(word string) bool {
	for alternative := range c.alternatives() {
		if alternative == word {
			return true
		}
	}
	return false
}

// is reports whether c is just text, unquoted.
func (c choice) is(text string) bool {
	return c == choice{text: text}
}

// flags reports whether any and whether all of the alternatives are flags.
func (c choice) flags() (some, all bool) {
	all = true
	for alternative := range c.alternatives() {
		flag := !c.quoted && isFlag(alternative)
		some, all = some || flag, all && flag
	}
	return some, all
}

func isFlag(word string) bool {
	return strings.HasPrefix(word, "-") && word != "--"
}

// globMatches matches one word. "*" is any text, and a backslash makes the
// next character plain.
func globMatches(glob, word string) bool {
	g, w := 0, 0
	starG, starW := -1, 0
	for w < len(word) {
		if g < len(glob) && glob[g] == '*' {
			if g++; g == len(glob) {
				return true
			}
			starG, starW = g, w
			continue
		}
		if g+1 < len(glob) && glob[g] == '\\' {
			g++
		}
		switch {
		case g < len(glob) && glob[g] == word[w]:
			g, w = g+1, w+1
		case starG < 0:
			return false
		default:
			starW++
			g, w = starG, starW
		}
	}
	return strings.Trim(glob[g:], "*") == ""
}

// fixedStart returns a glob's text before its first "*", without escapes, and
// whether that is all of it.
func fixedStart(glob string) (text string, literal bool) {
	if !strings.ContainsAny(glob, `*\`) {
		return glob, true
	}
	var plain strings.Builder
	for i := 0; i < len(glob); i++ {
		if glob[i] == '*' {
			return plain.String(), false
		}
		if glob[i] == '\\' && i+1 < len(glob) {
			i++
		}
		plain.WriteByte(glob[i])
	}
	return plain.String(), true
}

// literalChoice matches word alone.
func literalChoice(word string) choice {
	word = strings.ReplaceAll(word, `\`, `\\`)
	return choice{text: strings.ReplaceAll(word, "*", `\*`), quoted: true}
}
