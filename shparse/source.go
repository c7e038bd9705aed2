package shparse

import (
	"errors"
	"strings"
	"sync"

	"mvdan.cc/sh/v3/syntax"
)

// source is shell text that is being walked.
type source struct {
	text string
	// The parser reads a carriage return as a blank, and bash as part of a
	// word. So the parser gets cr, a byte that text lacks, in its place.
	cr string
	// closing is the offset of the ")" of the substitution being walked, or 0.
	closing int
	// isLine says that it is the whole line, and no script inside it.
	isLine bool
}

func newSource(text string) source {
	src := source{text: text}
	if strings.IndexByte(text, '\r') >= 0 {
		for _, unused := range [...]string{"\x02", "\x03", "\x04", "\x05", "\x06"} {
			if !strings.Contains(text, unused) {
				src.cr = unused
				break
			}
		}
	}
	return src
}

// restore undoes the replacement of carriage returns in parsed text.
func (s source) restore(parsed string) string {
	if s.cr == "" {
		return parsed
	}
	return strings.ReplaceAll(parsed, s.cr, "\r")
}

func (s source) between(from, to syntax.Pos) string {
	end := min(int(to.Offset()), len(s.text))
	return s.text[min(int(from.Offset()), end):end]
}

func (s source) from(offset uint) string { return s.text[min(int(offset), len(s.text)):] }

func (s source) of(node syntax.Node) string { return s.between(node.Pos(), node.End()) }

// placeOf returns [Command.NameAt] for a name. The parser's offsets can be off
// between backquotes, so the text must bear them out.
func (s source) placeOf(name *syntax.Word) int {
	rest := s.from(name.Pos().Offset())
	standsThere := rest != "" && strings.IndexByte(`"'$`, rest[0]) >= 0
	if lit, ok := name.Parts[0].(*syntax.Lit); ok {
		standsThere = strings.HasPrefix(rest, lit.Value)
	}
	if !s.isLine || !standsThere {
		return 0
	}
	return int(name.Pos().Offset()) + 1
}

type parser struct {
	*syntax.Parser
	reader strings.Reader
}

var parsers = sync.Pool{New: func() any { return &parser{Parser: syntax.NewParser()} }}

// open returns a parser on the text, to be put back into parsers.
func (s source) open() *parser {
	p := parsers.Get().(*parser)
	if s.cr == "" {
		p.reader.Reset(s.text)
	} else {
		p.reader.Reset(strings.ReplaceAll(s.text, "\r", s.cr))
	}
	return p
}

// statements appends to list the statements before the first syntax error.
func (s source) statements(list []*syntax.Stmt) ([]*syntax.Stmt, error) {
	p := s.open()
	defer parsers.Put(p)
	for stmt, err := range p.StmtsSeq(&p.reader) {
		if err != nil {
			return list, err
		}
		list = append(list, stmt)
	}
	return list, nil
}

// document parses the text like the body of a heredoc.
func (s source) document() (*syntax.Word, error) {
	p := s.open()
	defer parsers.Put(p)
	return p.Document(&p.reader)
}

// script walks text in the current shell.
func (w *walker) script(text string) outcome {
	if strings.IndexByte(text, 0) >= 0 {
		w.opaque(text, "the text holds a NUL byte")
		text = strings.ReplaceAll(text, "\x00", "")
	}
	outer := w.src
	w.src = newSource(text)
	w.src.isLine = w.depth == 0 && outer.text == "" && w.parsesLine
	if w.src.cr == "" && strings.IndexByte(text, '\r') >= 0 {
		w.opaque(text, "the text holds control characters")
	}
	if splitsOperator(text) {
		w.opaque(text, "a line continuation stands inside an operator or after a $")
	}
	var few [8]*syntax.Stmt
	stmts, err := w.src.statements(few[:0])
	result := w.lines(stmts)
	if err != nil {
		w.salvage(stmts, err)
		result = w.stay()
	}
	w.src = outer
	return result
}

// splitsOperator reports whether a backslash-newline may lie inside a token such
// as "$(" or "<<". Bash removes it first; the parser does not always.
func splitsOperator(text string) bool {
	for {
		before, after, found := strings.Cut(text, "\\\n")
		if !found {
			return false
		}
		if before != "" && after != "" {
			last := before[len(before)-1]
			if last == '$' || strings.IndexByte("<>()&|;", last) >= 0 && strings.IndexByte(`<>()&|;-\`, after[0]) >= 0 {
				return true
			}
		}
		text = after
	}
}

// lines walks the top level of a script. An error in an expansion makes bash
// drop the rest of the line and go on with the next, so what a line did after
// such a point may not have happened.
func (w *walker) lines(stmts []*syntax.Stmt) outcome {
	if !w.enter(w.src.text) {
		return w.stay()
	}
	defer w.leave()
	result := w.stay()
	pending := w.abortPoint
	w.abortPoint = noAbort
	for _, stmt := range stmts {
		if w.options&fragile != 0 {
			w.mayAbort()
		}
		result = w.stmt(endBody(stmt))
		if w.abortPoint != noAbort && (stmt == stmts[len(stmts)-1] || w.endsLine(stmt)) {
			w.weaken(w.abortPoint)
			w.at = w.at.union(w.visited)
			result = w.stay()
			pending = min(pending, w.abortPoint)
			w.abortPoint = noAbort
		}
	}
	w.abortPoint = pending
	return result
}

func (w *walker) endsLine(stmt *syntax.Stmt) bool {
	if !stmt.Semicolon.IsValid() {
		return true
	}
	rest := w.src.from(stmt.Semicolon.Offset() + 1)
	for {
		var continued bool
		if rest, continued = strings.CutPrefix(strings.TrimLeft(rest, " \t"), "\\\n"); !continued {
			return rest == "" || rest[0] == '\n' || rest[0] == '#'
		}
	}
}

// salvage reports a syntax error, with the commands that can be made out in
// the broken statement, so that breaking a line does not soften a deny.
func (w *walker) salvage(before []*syntax.Stmt, err error) {
	text, from := w.src.text, 0
	if len(before) > 0 {
		last := before[len(before)-1]
		from = int(last.End().Offset())
		for _, r := range last.Redirs {
			from = max(from, int(r.ClosePos.Offset()))
		}
		from = min(from, len(text))
	}
	broken := text[from:]
	c := w.command(Opaque, strings.TrimSpace(broken), nil)
	c.Reason = "not valid bash: " + w.src.restore(err.Error())
	if c.PastLimit = strings.Contains(c.Reason, "nesting is deeper than"); c.PastLimit {
		c.Reason = "it is chained or nested deeper than the parser's limit of 10,000"
	}
	for _, cut := range [...]int{errorOffset(err) - from, strings.LastIndexByte(broken, '('), strings.IndexByte(broken, '(')} {
		if cut <= 0 || cut > len(broken) || !w.afford(cut) {
			continue
		}
		head := strings.TrimRight(broken[:cut], " \t\n&|<>(")
		if stmts, err := newSource(head).statements(nil); err != nil || len(stmts) == 0 {
			continue
		}
		c.Inner = w.collect(func() { w.script(head) })
		if n := len(c.Inner); n > 0 {
			c.Words = c.Inner[n-1].Words
		}
		break
	}
	w.emit(c)
}

func errorOffset(err error) int {
	if parse, ok := errors.AsType[syntax.ParseError](err); ok {
		return int(parse.Pos.Offset())
	}
	if lang, ok := errors.AsType[syntax.LangError](err); ok {
		return int(lang.Pos.Offset())
	}
	return 0
}

// hidden reports text that bash expands although the parser took it for data.
// The substitutions that can be made out in it become inner commands.
func (w *walker) hidden(source, reason, text string) {
	c := w.command(Opaque, source, nil)
	c.Reason = reason
	if strings.ContainsAny(text, "(`") && w.afford(len(text)) && w.enter(source) {
		outer := w.src
		w.src = newSource(strings.ReplaceAll(strings.ReplaceAll(text, "<(", "$("), ">(", "$("))
		if word, err := w.src.document(); err == nil && word != nil {
			c.Inner = w.collect(func() { w.quotedParts(word.Parts, inHeredoc) })
		}
		w.src = outer
		w.leave()
	}
	w.emit(c)
}
