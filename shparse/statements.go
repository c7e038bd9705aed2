package shparse

import (
	"fmt"
	"strings"

	"mvdan.cc/sh/v3/syntax"
)

// Statements splits a script into its top-level statements: "a; b" gives two,
// "a && b" one. Statements that share a line with a heredoc stay together, as
// its body follows them all. A script saved with a BOM, or with CRLF on every
// line, reads like one without.
func Statements(text string) ([]string, error) {
	src := newSource(withoutEditorMarks(text))
	p := src.open()
	defer parsers.Put(p)

	var list []string
	var heredocs []*syntax.Redirect
	from, to := -1, 0
	hasHeredocs := strings.Contains(src.text, "<<")
	flush := func(next int) {
		for _, r := range heredocs {
			to = max(to, heredocEnd(src.text, r))
		}
		heredocs = heredocs[:0]
		if from >= 0 && next >= to {
			list = append(list, src.text[from:to])
			from = -1
		}
	}
	for stmt, err := range p.StmtsSeq(&p.reader) {
		if err != nil {
			return nil, fmt.Errorf("not valid bash: %w", err)
		}
		start := int(stmt.Pos().Offset())
		// The parser reads a body only at the end of its line.
		if len(heredocs) == 0 || heredocs[len(heredocs)-1].ClosePos.IsValid() {
			flush(start)
		}
		if from < 0 {
			from = start
		}
		to = max(to, statementEnd(src.text, stmt))
		if hasHeredocs {
			heredocs = appendHeredocs(heredocs, stmt)
		}
	}
	flush(len(src.text))
	return list, nil
}

func withoutEditorMarks(text string) string {
	text = strings.TrimPrefix(text, "\ufeff")
	// After a backslash, dropping the CR would join lines that bash keeps apart.
	if n := strings.Count(text, "\r\n"); n > 0 && n == strings.Count(text, "\n") && !strings.Contains(text, "\\\r\n") {
		return strings.ReplaceAll(text, "\r\n", "\n")
	}
	return text
}

func statementEnd(text string, stmt *syntax.Stmt) int {
	if stmt.Semicolon.IsValid() && !stmt.Background {
		end := min(int(stmt.Semicolon.Offset()), len(text))
		if trimmed := strings.TrimRight(text[:end], " \t"); !strings.HasSuffix(trimmed, `\`) {
			return len(trimmed)
		}
		return end
	}
	return min(int(stmt.End().Offset()), len(text))
}

func appendHeredocs(list []*syntax.Redirect, stmt *syntax.Stmt) []*syntax.Redirect {
	syntax.Walk(stmt, func(node syntax.Node) bool {
		if r, ok := node.(*syntax.Redirect); ok && (r.Op == syntax.Hdoc || r.Op == syntax.DashHdoc) {
			list = append(list, r)
		}
		return true
	})
	return list
}

// heredocEnd is the offset after the closing word's line.
func heredocEnd(text string, r *syntax.Redirect) int {
	if !r.ClosePos.IsValid() {
		return len(text)
	}
	return lineEnd(text, int(r.ClosePos.Offset()))
}

func lineEnd(text string, from int) int {
	if n := strings.IndexByte(text[min(from, len(text)):], '\n'); n >= 0 {
		return from + n
	}
	return len(text)
}
