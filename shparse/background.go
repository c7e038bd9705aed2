package shparse

import (
	"strings"

	"mvdan.cc/sh/v3/syntax"
)

// Background returns the parts of a line that may go on after bash has ended.
func Background(line string) (parts []Step) {
	if !strings.ContainsAny(line, "&(") && !strings.Contains(line, "coproc") {
		return nil
	}
	stmts, _ := newSource(line).statements(nil)
	for _, stmt := range stmts {
		syntax.Walk(stmt, func(node syntax.Node) bool {
			if outlivesShell(node) {
				parts = append(parts, Step{int(node.Pos().Offset()), int(node.End().Offset()), true})
			}
			return true
		})
	}
	return parts
}

func outlivesShell(node syntax.Node) bool {
	switch node := node.(type) {
	case *syntax.Stmt:
		return node.Background
	case *syntax.ProcSubst:
		return node.Op == syntax.CmdOut
	case *syntax.CoprocClause:
		return true
	}
	return false
}
