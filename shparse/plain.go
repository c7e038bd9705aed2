package shparse

import (
	"path"
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"github.com/runok/runok/internal/toolspec"
)

// PlainWords returns the words of a line that needs no shell, or else nil.
func PlainWords(line string) []string {
	fields := strings.Fields(line)
	if Metacharacter(line) != "" || len(fields) == 0 || fields[0] == "!" || strings.Contains(fields[0], "=") {
		return nil
	}
	commands := Parse(line)
	if len(commands) != 1 {
		return nil
	}
	var words []string
	for _, word := range commands[0].Words {
		words = append(words, word.Text)
	}
	return words
}

// ProgramWords returns the words of a line for which bash would do nothing but
// start a program with them, or else nil.
func ProgramWords(line string) []string {
	if strings.ContainsFunc(line, func(c rune) bool { return c < ' ' || c > '~' || c == '\\' }) {
		return nil
	}
	// Bash expands a tilde in a word that looks like an assignment.
	if strings.Contains(line, "=~") || strings.Contains(line, ":~") {
		return nil
	}
	words := PlainWords(line)
	if len(words) == 0 {
		return nil
	}
	isJob := strings.HasPrefix(words[0], "%")
	if isJob || toolspec.IsBuiltin(words[0]) || syntax.IsKeyword(strings.Fields(line)[0]) {
		return nil
	}
	return words
}

// Metacharacter returns the first character by which shell text is more than
// quoted words, or "".
func Metacharacter(text string) string {
	text = strings.TrimSpace(text)
	var quote byte
	for i := 0; i < len(text); i++ {
		char := text[i]
		startsWord := i == 0 || text[i-1] == ' ' || text[i-1] == '\t'
		switch {
		case quote != 0 && char == quote:
			quote = 0
		case quote == '\'':
		case char == '\\':
			i++
		case char == '$' || char == '`':
			return string(char)
		case quote != 0:
		case char == '\'' || char == '"':
			quote = char
		case strings.IndexByte(";&|<>()*?[\n", char) >= 0,
			char == '{' && !strings.HasPrefix(text[i:], "{}"),
			startsWord && (char == '~' || char == '#'):
			return string(char)
		}
	}
	if quote != 0 {
		return string(quote)
	}
	return ""
}

// IsLineInAShell reports whether c stands in the line, and is `bash -c` or `sh -c`
// with a literal script and nothing else. Such a script can be run as a line of its own.
func (c *Command) IsLineInAShell() bool {
	if c.NameAt == 0 || c.Kind != Wrapper || len(c.Words) != 3 || c.Words[2].Unknown {
		return false
	}
	name, option := path.Base(c.Words[0].Text), c.Words[1].Text
	return (name == "bash" || name == "sh") && (option == "-c" || option == "-lc")
}
