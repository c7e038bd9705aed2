package shparse

import (
	"fmt"
	"strconv"
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"github.com/runok/runok/internal/toolspec"
)

const maxBraceWords = 4096

// braces returns the words that brace expansion makes of word. It works on the
// unquoted text, in which each other part is its index between NULs.
func (w *walker) braces(word *syntax.Word) [][]syntax.WordPart {
	unchanged := [][]syntax.WordPart{word.Parts}
	if !mayHaveBraces(word) {
		return unchanged
	}
	var b strings.Builder
	for i, part := range word.Parts {
		if lit, ok := part.(*syntax.Lit); ok {
			b.WriteString(lit.Value)
		} else {
			b.WriteString("\x00" + strconv.Itoa(i) + "\x00")
		}
		if param, ok := part.(*syntax.ParamExp); ok && hasBareBrace(w.src.of(param)) {
			w.opaque(w.src.of(word), "bash pairs these braces across an expansion")
		}
	}
	text, source := b.String(), w.src.of(word)
	expanded, ok := w.expandBraces(text, 0)
	switch {
	case ok && len(expanded) == 1 && expanded[0] == text:
		return unchanged
	case !ok || !w.afford(len(expanded)*len(source)):
		w.opaque(source, "its braces expand to more than the limit, or to special characters")
		return unchanged
	case strings.Contains(text, "$"):
		w.opaque(source, "its braces may put an expansion together")
	case w.ctx.dialect == toolspec.Posix:
		w.bashOnly(source)
	}
	words := make([][]syntax.WordPart, len(expanded))
	for i, text := range expanded {
		words[i] = w.braceParts(source, text, word.Parts)
	}
	return words
}

func hasBareBrace(text string) bool { return strings.Count(text, "{") > strings.Count(text, "${") }

func mayHaveBraces(word *syntax.Word) bool {
	open := false
	for _, part := range word.Parts {
		if lit, ok := part.(*syntax.Lit); ok {
			open = open || strings.Contains(lit.Value, "{")
			if open && strings.ContainsAny(lit.Value, ",.") {
				return true
			}
		}
	}
	return false
}

func (w *walker) braceParts(source, text string, original []syntax.WordPart) []syntax.WordPart {
	var parts []syntax.WordPart
	for i, piece := range strings.Split(text, "\x00") {
		switch {
		case i%2 == 1:
			index, _ := strconv.Atoi(piece)
			parts = append(parts, original[index])
		case piece != "":
			// Braces come first, so $a{b,c} reads the variables ab and ac.
			if n := len(parts); n > 0 && isNameByte(piece[0]) {
				if param, ok := parts[n-1].(*syntax.ParamExp); ok && param.Short && isName(param.Param.Value) {
					w.opaque(source, "its braces complete a variable's name")
				}
			}
			parts = append(parts, &syntax.Lit{Value: piece})
		}
	}
	return parts
}

func (w *walker) expandBraces(text string, depth int) ([]string, bool) {
	words := []string{""}
	for text != "" {
		open, end, ok := w.findBraces(text)
		if !ok || depth > maxNesting {
			return nil, false
		}
		before, choices := text, []string{""}
		if open < 0 {
			text = ""
		} else if choices, ok = w.braceChoices(text[open+1:end], depth); ok {
			before, text = text[:open], text[end+1:]
		}
		if !ok || len(words)*len(choices) > maxBraceWords {
			return nil, false
		}
		longer := make([]string, 0, len(words)*len(choices))
		for _, word := range words {
			for _, choice := range choices {
				if !w.afford(len(word) + len(before) + len(choice)) {
					return nil, false
				}
				longer = append(longer, word+before+choice)
			}
		}
		words = longer
	}
	return words, true
}

// findBraces returns the first pair that holds a comma or "..", or -1.
func (w *walker) findBraces(text string) (open, end int, ok bool) {
	for open = 0; open < len(text); open++ {
		if text[open] == '\\' {
			open++
			continue
		}
		afterBlank := open == 0 || text[open-1] == ' ' || text[open-1] == '\t'
		if text[open] != '{' || afterBlank && strings.HasPrefix(text[open:], "{}") {
			continue
		}
		end, scanned := closingBrace(text[open+1:])
		if !w.afford(scanned) {
			return 0, 0, false
		}
		if end {
			return open, open + 1 + scanned, true
		}
	}
	return -1, 0, true
}

func closingBrace(text string) (found bool, offset int) {
	level, separated := 0, false
	for i := 0; i < len(text); i++ {
		switch b := text[i]; {
		case b == '\\':
			i++
		case b == '{':
			level++
		case b == '}' && level > 0:
			level--
		case b == '}' && separated:
			return true, i
		case level == 0 && (b == ',' || strings.HasPrefix(text[i:], "..") && !strings.HasPrefix(text[i:], "..}")):
			separated = true
		}
	}
	return false, len(text)
}

func (w *walker) braceChoices(inside string, depth int) ([]string, bool) {
	var choices []string
	level, from, hasComma := 0, 0, false
	for i := 0; i <= len(inside); i++ {
		switch {
		case i == len(inside) && !hasComma:
			return sequence(inside)
		case i == len(inside) || inside[i] == ',' && level == 0:
			more, ok := w.expandBraces(inside[from:i], depth+1)
			if choices = append(choices, more...); !ok || len(choices) > maxBraceWords {
				return nil, false
			}
			from, hasComma = i+1, true
		case inside[i] == ',':
			hasComma = true
		case inside[i] == '\\' && i+1 < len(inside):
			i++
		case inside[i] == '{':
			level++
		case inside[i] == '}' && level > 0:
			level--
		}
	}
	return choices, true
}

// numberRange is {from..to..step}, of numbers or of letters.
type numberRange struct {
	from, to, step, count int
	width                 int
	letters               bool
}

func parseRange(inside string) (r numberRange, ok bool) {
	ends := strings.SplitN(inside, "..", 3)
	if len(ends) < 2 {
		return r, false
	}
	values := [3]int{2: 1}
	r.letters = len(ends[0]) == 1 && len(ends[1]) == 1 && isLetter(ends[0][0]) && isLetter(ends[1][0])
	for i, end := range ends {
		if r.letters && i < 2 {
			values[i] = int(end[0])
			continue
		}
		n, err := strconv.ParseInt(end, 10, 30)
		if err != nil {
			return r, false
		}
		values[i] = int(n)
		if digits := strings.TrimPrefix(end, "-"); i < 2 && len(digits) > 1 && digits[0] == '0' {
			r.width = max(len(ends[0]), len(ends[1]))
		}
	}
	r.from, r.to, r.step = values[0], values[1], max(values[2], -values[2], 1)
	if r.to < r.from {
		r.step = -r.step
	}
	r.count = (r.to-r.from)/r.step + 1
	return r, true
}

func wholeNumberRange(text string) (numberRange, bool) {
	if len(text) < 2 || text[0] != '{' || text[len(text)-1] != '}' {
		return numberRange{}, false
	}
	r, ok := parseRange(text[1 : len(text)-1])
	return r, ok && !r.letters
}

func sequence(inside string) ([]string, bool) {
	r, ok := parseRange(inside)
	if !ok {
		// bash goes further than parseRange, and counts a comma even in quotes.
		tooBig := strings.Trim(inside, "0123456789+-.") == "" && len(inside) > 9
		return []string{"{" + inside + "}"}, !tooBig && !strings.Contains(inside, "\x00")
	}
	// Between Z and a lie a backslash and a backtick.
	if r.count > maxBraceWords || r.letters && (r.from < 'a') != (r.to < 'a') {
		return nil, false
	}
	items := make([]string, r.count)
	for i := range items {
		if n := r.from + i*r.step; r.letters {
			items[i] = string(rune(n))
		} else {
			items[i] = fmt.Sprintf("%0*d", r.width, n)
		}
	}
	return items, true
}
