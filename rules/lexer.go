package rules

import (
	"strings"
)

type lexemeKind uint8

const (
	endOfPattern lexemeKind = iota
	wordLexeme
	openLexeme
	closeLexeme
	placeholderLexeme
)

type lexeme struct {
	kind lexemeKind
	choice
}

// lexer cuts a pattern into lexemes. After a mistake it yields the end.
type lexer struct {
	rest string
	err  *patternError
}

func isBlank(c byte) bool {
	return c == ' ' || c == '\t' || c == '\n' || c == '\r'
}

func (l *lexer) fail(cause, fix string) lexeme {
	if l.err == nil {
		l.err = &patternError{cause, fix}
	}
	l.rest = ""
	return lexeme{}
}

func (l *lexer) skipBlanks() {
	for l.rest != "" && isBlank(l.rest[0]) {
		l.rest = l.rest[1:]
	}
}

func (l *lexer) peek() lexeme {
	ahead := *l
	return ahead.next()
}

func (l *lexer) next() lexeme {
	if l.skipBlanks(); l.rest == "" {
		return lexeme{}
	}
	first := l.rest[:1]
	if first == "[" || first == "]" {
		for _, bracket := range [...]string{"[", "[[", "]]"} {
			if rest, ok := strings.CutPrefix(l.rest, bracket); ok && (rest == "" || isBlank(rest[0])) {
				l.rest = rest
				return lexeme{wordLexeme, choice{text: bracket}}
			}
		}
	}
	switch first {
	case "[":
		l.rest = l.rest[1:]
		return lexeme{kind: openLexeme}
	case "]":
		l.rest = l.rest[1:]
		return lexeme{closeLexeme, choice{text: first}}
	case `"`, "'":
		text, rest, closed := strings.Cut(l.rest[1:], first)
		if !closed {
			return l.fail("a "+first+" is never closed", "")
		}
		l.rest = rest
		return lexeme{wordLexeme, choice{text: text, quoted: true}}
	case "<":
		return l.placeholder()
	}
	return l.word()
}

func (l *lexer) placeholder() lexeme {
	name, rest, closed := strings.Cut(l.rest[1:], ">")
	switch {
	case !closed:
		return l.fail("a < is never closed", `write "<" for the character itself`)
	case name == "" || strings.Contains(name, "|"):
		return l.fail("<"+name+"> is no placeholder", "write alternatives as a|b, without the brackets")
	}
	l.rest = rest
	return lexeme{placeholderLexeme, choice{text: name}}
}

func (l *lexer) takeWord() string {
	for i := range len(l.rest) {
		switch l.rest[i] {
		case ' ', '\t', '\n', '\r', '[', ']', '<', '"', '\'':
			word := l.rest[:i]
			l.rest = l.rest[i:]
			return word
		}
	}
	word := l.rest
	l.rest = ""
	return word
}

func (l *lexer) word() lexeme {
	written := l.takeWord()
	text, negated := strings.CutPrefix(written, "!")
	switch {
	case text == "":
		return l.fail("a ! needs a word after it", `write \! for the character itself`)
	case text[0] == '|' || text[len(text)-1] == '|' || strings.Contains(text, "||"):
		return l.fail(written+" has an empty alternative", "only the first word may have alternatives in quotes")
	}
	return lexeme{wordLexeme, choice{text: text, negated: negated}}
}

// quotedHeads reads a first token such as "go run"|gorun into one text for each
// alternative. It reads nothing if the token is of another form.
func (l *lexer) quotedHeads() (heads []string, err *patternError) {
	ahead := *l
	ahead.skipBlanks()
	quoted := false
	for more := true; more; ahead.rest, more = strings.CutPrefix(ahead.rest, "|") {
		if ahead.rest != "" && (ahead.rest[0] == '"' || ahead.rest[0] == '\'') {
			heads, quoted = append(heads, ahead.next().text), true
			continue
		}
		before := ahead.rest
		word, continues := strings.CutSuffix(ahead.takeWord(), "|")
		if !quoted && !continues {
			return nil, nil
		}
		ahead.rest = before[len(word):]
		heads = append(heads, word)
	}
	if !quoted || len(heads) < 2 {
		return nil, nil
	}
	for _, head := range heads {
		if strings.TrimSpace(head) == "" && ahead.err == nil {
			return nil, &patternError{cause: "the first word has an empty alternative"}
		}
	}
	*l = ahead
	return heads, l.err
}
