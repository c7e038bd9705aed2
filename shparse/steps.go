package shparse

import (
	"strings"

	"mvdan.cc/sh/v3/syntax"
)

// A Step is the place of one top-level command in a line.
type Step struct {
	Start, End int
	Background bool
}

// Steps cuts a line at ";", "&&" and "||". A pipeline or a background job stays whole.
func Steps(line string) (steps []Step, err error) {
	file, err := syntax.NewParser().Parse(strings.NewReader(line), "")
	if err != nil {
		return nil, err
	}
	for _, stmt := range file.Stmts {
		steps = appendSteps(steps, stmt)
	}
	return steps, nil
}

func appendSteps(steps []Step, stmt *syntax.Stmt) []Step {
	start := int(stmt.Pos().Offset())
	list, isList := stmt.Cmd.(*syntax.BinaryCmd)
	switch {
	case stmt.Background:
		return append(steps, Step{start, int(stmt.Semicolon.Offset()) + 1, true})
	case isList && (list.Op == syntax.AndStmt || list.Op == syntax.OrStmt):
		return appendSteps(appendSteps(steps, list.X), list.Y)
	}
	return append(steps, Step{start, endOfCommand(stmt), false})
}

// endOfCommand is where a statement ends, not counting the body of a heredoc.
func endOfCommand(stmt *syntax.Stmt) (end int) {
	switch cmd := stmt.Cmd.(type) {
	case nil:
		end = int(stmt.Pos().Offset())
	case *syntax.BinaryCmd:
		end = endOfCommand(cmd.Y)
	case *syntax.FuncDecl:
		end = endOfCommand(cmd.Body)
	case *syntax.CoprocClause:
		end = endOfCommand(cmd.Stmt)
	case *syntax.TimeClause:
		if end = int(cmd.End().Offset()); cmd.Stmt != nil {
			end = endOfCommand(cmd.Stmt)
		}
	default:
		end = int(cmd.End().Offset())
	}
	for _, redirect := range stmt.Redirs {
		end = max(end, int(redirect.Word.End().Offset()))
	}
	return end
}
