package shparse

import (
	"strings"

	"mvdan.cc/sh/v3/syntax"
)

// heredoc walks a heredoc's substitutions and returns its text.
func (w *walker) heredoc(r *syntax.Redirect) Word {
	source := w.src.between(r.Pos(), r.Word.End())
	delimiter, quoted, ok := w.delimiter(r.Word)
	if !ok {
		w.opaque(source, "the heredoc's delimiter is not plain text")
	}
	text := w.src.text
	closing := len(text)
	if r.ClosePos.IsValid() {
		closing = lineStart(text, int(r.ClosePos.Offset()))
	}
	if w.src.closing > 0 && !w.endsSubstitution(r) {
		w.opaque(source, "bash 5.2 garbles the commands that follow a heredoc inside a substitution")
	}
	from := closing
	if r.Hdoc != nil {
		from = min(lineStart(text, int(r.Hdoc.Pos().Offset())), closing)
	}
	doc := heredocSyntax{delimiter, quoted, r.Op == syntax.DashHdoc, w.src.closing > 0}
	if end, next := doc.end(text[:lineEnd(text, closing)], from); end != closing {
		c := w.command(Opaque, source, nil)
		c.Reason = "bash ends the heredoc at another line than it seems to"
		if next < closing && w.afford(closing-next) {
			c.Inner = w.collect(func() { w.subshell(func() { w.script(text[next:closing]) }) })
		}
		w.emit(c)
	}
	if r.Hdoc == nil || quoted {
		return literal(doc.withoutTabs(text[from:closing]))
	}
	for _, part := range r.Hdoc.Parts {
		if !isLit(part) && keepsContinuation(w.src.of(part)) {
			w.opaque(source, "bash joins a heredoc's continued lines also inside the quotes and comments of a substitution")
		}
	}
	body := w.quotedParts(r.Hdoc.Parts, inHeredoc)
	if !doc.stripsTabs || !strings.Contains(body.Text, "\t") {
		return body
	}
	// Only the tabs that were typed are stripped, before any expansion.
	if !strings.ContainsAny(text[from:closing], "$`\\") {
		return literal(doc.withoutTabs(body.Text))
	}
	return Word{Text: doc.withoutTabs(body.Text), Unknown: true, traits: produced}
}

// keepsContinuation reports whether the parser may take a backslash-newline in
// code for text.
func keepsContinuation(code string) bool {
	last := strings.LastIndex(code, "\\\n")
	return last >= 0 && strings.ContainsAny(code[:last], "'#<")
}

// endsSubstitution reports whether the heredoc's pipeline is the last thing in
// its substitution. Bash 5.2 prints a substitution and parses it again, and
// drops the first ";" after a heredoc: "a; b" becomes "a b".
func (w *walker) endsSubstitution(r *syntax.Redirect) bool {
	text, after := w.src.text, int(r.Word.End().Offset())
	if !r.ClosePos.IsValid() || after > len(text) {
		return false
	}
	end := lineEnd(text, int(r.ClosePos.Offset()))
	line := text[after:lineEnd(text, after)]
	return end <= w.src.closing && strings.TrimSpace(text[end:w.src.closing]) == "" &&
		w.afford(len(line)) && !strings.Contains(line, ";") && !isContinued(line)
}

func (w *walker) delimiter(word *syntax.Word) (text string, quoted, ok bool) {
	b := builder{single: true}
	for _, part := range word.Parts {
		switch part := part.(type) {
		case *syntax.Lit:
			quoted = quoted || strings.Contains(part.Value, `\`)
		case *syntax.SglQuoted, *syntax.DblQuoted:
			quoted = true
		}
		if strings.ContainsAny(w.src.of(part), "$`(\n") {
			return "", quoted, false
		}
		w.addPart(&b, part, unquoted)
	}
	return string(b.text), quoted, true
}

// heredocSyntax finds a heredoc's end as bash does, by lines and before any
// parsing, to check the parser's answer.
type heredocSyntax struct {
	delimiter                          string
	quoted, stripsTabs, inSubstitution bool
}

// end returns the offsets of the closing line and of the text after it.
func (h heredocSyntax) end(text string, from int) (end, next int) {
	for from < len(text) {
		to := lineEnd(text, from)
		for !h.quoted && to < len(text) && isContinued(text[from:to]) {
			to = lineEnd(text, to+1)
		}
		line := text[from:to]
		if !h.quoted {
			line = strings.ReplaceAll(line, "\\\n", "")
		}
		if h.stripsTabs && line != h.delimiter {
			line = strings.TrimLeft(line, "\t")
		}
		// In $( ), bash also accepts the delimiter on one line with the ")".
		if rest, ok := strings.CutPrefix(line, h.delimiter); ok && (rest == "" || h.inSubstitution && strings.Contains(rest, ")")) {
			return from, to
		}
		from = to + 1
	}
	return len(text), len(text)
}

func (h heredocSyntax) withoutTabs(body string) string {
	if !h.stripsTabs {
		return body
	}
	var b strings.Builder
	for line := range strings.Lines(body) {
		b.WriteString(strings.TrimLeft(line, "\t"))
	}
	return b.String()
}

func isContinued(line string) bool {
	return (len(line)-len(strings.TrimRight(line, `\`)))%2 == 1
}

func lineStart(text string, offset int) int {
	return strings.LastIndexByte(text[:min(offset, len(text))], '\n') + 1
}
