// Package terminal puts text before a person, and takes their answers. Text from
// a command or a config passes through it, so that it stays text.
package terminal

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Printable escapes all that a terminal would act on or hide, so that text from
// a command or a config stays one line of text.
func Printable(text string) string {
	if utf8.ValidString(text) && !strings.ContainsFunc(text, isUnprintable) {
		return text
	}
	var out strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if isUnprintable(r) || (r == utf8.RuneError && size == 1) {
			quoted := strconv.QuoteToASCII(text[:size])
			out.WriteString(quoted[1 : len(quoted)-1])
		} else {
			out.WriteString(text[:size])
		}
		text = text[size:]
	}
	return out.String()
}

// OneLine is [Printable] for a value from YAML, where a block ends in a line break.
func OneLine(text string) string {
	return Printable(strings.TrimRight(text, "\n"))
}

// PrintableLines is [Printable] for text whose line breaks are its own.
func PrintableLines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = Printable(strings.ReplaceAll(line, "\t", "  "))
	}
	return strings.Join(lines, "\n")
}

func isUnprintable(r rune) bool {
	if r < utf8.RuneSelf {
		return r < ' ' || r == 0x7f
	}
	return !unicode.IsGraphic(r)
}

// Clip cuts text to a number of columns, but never to nothing.
func Clip(text string, columns int) string {
	columns = max(columns, 20)
	used, cut := 0, 0
	for i, r := range text {
		if used < columns {
			cut = i
		}
		if used += columnsOf(r); used > columns {
			return text[:cut] + "…"
		}
	}
	return text
}

// columnsOf takes East Asian scripts and emoji as wide, which is near enough.
func columnsOf(r rune) int {
	if r >= 0x2e80 {
		return 2
	}
	return 1
}

// Shorten cuts text to a number of bytes, and marks the cut.
func Shorten(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	return strings.ToValidUTF8(text[:limit], "") + "..."
}

// Count writes a number with its noun.
func Count(count int, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return fmt.Sprint(count, " ", noun)
}
