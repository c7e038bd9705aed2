package schema

import (
	"strings"
	"unicode/utf8"
)

// pattern mends the characters that pasting from a web page leaves in a
// pattern. Nobody can see them, and a deny rule that held one would never match.
func (d *decoder) pattern(text Text) Text {
	mended := strings.Map(func(r rune) rune {
		switch r {
		case '\u00a0', '\u2007', '\u2009', '\u202f':
			return ' '
		case '\u200b', '\u2060':
			return -1
		}
		return r
	}, text.Value)
	if mended != text.Value && mended != "" {
		d.warn(text.Pos, "this pattern holds a no-break or invisible space, which is read as if typed plainly", "type the pattern again")
		text.Value = mended
	}
	for word := range strings.FieldsSeq(text.Value) {
		if first, _ := utf8.DecodeRuneInString(word); strings.ContainsRune("‘“–—", first) {
			d.warn(text.Pos, quote(word)+" starts with a typographic quote or dash, and matches only that", "type a plain one")
		}
	}
	return text
}

func (d *decoder) patterns(texts []Text) []Text {
	for i, text := range texts {
		texts[i] = d.pattern(text)
	}
	return texts
}

// pastedSyntax looks for what pasting left in a file that does not parse.
func pastedSyntax(file string, lines []string) error {
	for i, line := range lines {
		if strings.HasPrefix(line, "```") {
			return &Error{Pos{file, i + 1, 1}, "invalid YAML: this line is a Markdown code fence", "remove it"}
		}
		if col := strings.IndexRune(line, '\u00a0'); col >= 0 && !strings.ContainsAny(line[:col], `#'"`) {
			return &Error{Pos{file, i + 1, utf8.RuneCountInString(line[:col]) + 1}, "invalid YAML: there is a no-break space here", "type a plain one"}
		}
	}
	return nil
}
