package condition

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	nameToken
	numberToken
	quotedToken
	symbolToken
)

type token struct {
	kind tokenKind
	// source is the token as written, from the offset at on.
	source string
	at     int
	// quoted is what a string or bytes literal stands for.
	quoted value
}

// lexer yields tokens. After the first error it yields only the end.
type lexer struct {
	text string
	at   int
	err  error
}

func (l *lexer) fail(at int, format string, args ...any) {
	if l.err == nil {
		l.err = fmt.Errorf("%s (at character %d)", fmt.Sprintf(format, args...), utf8.RuneCountInString(l.text[:at])+1)
	}
}

const (
	digits    = "0123456789"
	nameChars = digits + "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"
)

func (l *lexer) next() token {
	for l.span(" \t\r\n\f"); l.skip("//"); l.span(" \t\r\n\f") {
		comment, _, _ := strings.Cut(l.text[l.at:], "\n")
		l.at += len(comment)
	}
	t := token{at: l.at}
	switch {
	case l.at == len(l.text):
	case l.number():
		t.kind = numberToken
	case l.span(nameChars), l.peek(0, `"'`):
		t.kind = nameToken
		switch prefix := strings.ToLower(l.text[t.at:l.at]); prefix {
		case "", "r", "b", "br":
			if l.peek(0, `"'`) {
				t.kind, t.quoted = quotedToken, l.quoted(strings.Contains(prefix, "r"), strings.Contains(prefix, "b"))
			}
		}
	case l.skip("==", "!=", "<=", ">=", "&&", "||"), l.one("<>!+-*/%?:.,()[]{}"):
		t.kind = symbolToken
	default:
		char, _ := utf8.DecodeRuneInString(l.text[l.at:])
		l.fail(l.at, "unexpected %q", char)
	}
	if l.err != nil {
		return token{at: t.at}
	}
	t.source = l.text[t.at:l.at]
	return t
}

// peek reports whether the byte so far ahead is one of chars.
func (l *lexer) peek(ahead int, chars string) bool {
	return l.at+ahead < len(l.text) && strings.IndexByte(chars, l.text[l.at+ahead]) >= 0
}

func (l *lexer) one(chars string) bool {
	found := l.peek(0, chars)
	if found {
		l.at++
	}
	return found
}

func (l *lexer) span(chars string) bool {
	start := l.at
	for l.peek(0, chars) {
		l.at++
	}
	return l.at > start
}

func (l *lexer) skip(choices ...string) bool {
	for _, choice := range choices {
		if strings.HasPrefix(l.text[l.at:], choice) {
			l.at += len(choice)
			return true
		}
	}
	return false
}

// number takes whatever may belong to a number; the parser checks it.
func (l *lexer) number() bool {
	if l.skip("0x") {
		l.span(nameChars)
		return true
	}
	found := l.span(digits)
	if l.peek(0, ".") && l.peek(1, digits) {
		l.at++
		found = l.span(digits)
	}
	if !found {
		return false
	}
	if l.one("eE") {
		l.one("+-")
	}
	l.span(nameChars)
	return true
}

func (l *lexer) quoted(raw, isBytes bool) value {
	start := l.at
	quote := l.text[start : start+1]
	if triple := strings.Repeat(quote, 3); strings.HasPrefix(l.text[start:], triple) {
		quote = triple
	}
	l.at += len(quote)
	var content []byte
	for l.err == nil && !l.skip(quote) {
		switch {
		case l.at == len(l.text), len(quote) == 1 && l.peek(0, "\r\n"):
			l.fail(start, "this string is not closed")
		case l.skip("\r\n", "\r"):
			content = append(content, '\n')
		case !raw && l.peek(0, `\`):
			content = l.escape(content, isBytes)
		default:
			content = append(content, l.text[l.at])
			l.at++
		}
	}
	if isBytes {
		return octets(content)
	}
	return text(content)
}

func (l *lexer) escape(content []byte, isBytes bool) []byte {
	if l.peek(1, "\"'`?") {
		l.at += 2
		return append(content, l.text[l.at-1])
	}
	const longest = len(`\U0010FFFF`)
	escape := l.text[l.at:min(l.at+longest, len(l.text))]
	if l.peek(1, "X") {
		escape = `\x` + escape[2:]
	}
	char, isCodePoint, rest, err := strconv.UnquoteChar(escape, 0)
	if err != nil || isBytes && isCodePoint {
		l.fail(l.at, `unknown escape; double the backslash, or write a raw string: r"..."`)
	}
	l.at += len(escape) - len(rest)
	if isBytes {
		return append(content, byte(char))
	}
	return utf8.AppendRune(content, char)
}
