package shparse

import (
	"slices"

	"mvdan.cc/sh/v3/syntax"

	"github.com/runok/runok/internal/toolspec"
)

const notUnderstood = "this syntax is not understood"

func (w *walker) list(stmts []*syntax.Stmt) outcome {
	result := w.stay()
	if len(stmts) == 0 || !w.enter(w.src.between(stmts[0].Pos(), stmts[0].Semicolon)) {
		return result
	}
	for _, stmt := range stmts {
		result = w.stmt(endBody(stmt))
	}
	w.leave()
	return result
}

func (w *walker) stmt(stmt *syntax.Stmt) outcome {
	if stmt.Background {
		w.subshell(func() { w.foreground(stmt) })
		return w.stay()
	}
	result := w.foreground(stmt)
	if stmt.Negated {
		result.ok, result.failed = result.failed, result.ok
	}
	w.moveTo(result.either())
	return result
}

func (w *walker) foreground(stmt *syntax.Stmt) outcome {
	if len(stmt.Redirs) == 0 {
		return w.redirected(stmt)
	}
	// A redirect that fails skips the command.
	before, mark := w.at, len(w.journal)
	result := w.redirected(stmt)
	w.weaken(mark)
	result.failed = result.failed.union(before)
	return result
}

func (w *walker) redirected(stmt *syntax.Stmt) outcome {
	outer := w.ctx
	var result outcome
	switch cmd := stmt.Cmd.(type) {
	case nil:
		result = w.simple(stmt, nil, nil)
	case *syntax.CallExpr:
		result = w.simple(stmt, cmd.Assigns, cmd.Args)
	case *syntax.DeclClause:
		result = w.declaration(stmt, cmd)
	case *syntax.LetClause:
		result = w.let(stmt, cmd)
	case *syntax.TestClause:
		result = w.test(stmt, cmd)
	case *syntax.TimeClause:
		w.redirect(stmt.Redirs, len(w.out))
		result = w.timed(cmd)
	default:
		w.redirect(stmt.Redirs, len(w.out))
		w.ctx.stdin = w.ctx.stdin.shared()
		start := len(w.out)
		result = w.compound(cmd)
		if len(stmt.Redirs) > 0 && len(w.out) == start {
			w.emit(w.command(Bare, w.written(stmt), nil))
		}
	}
	w.ctx = outer
	return result
}

func (w *walker) compound(cmd syntax.Command) outcome {
	switch cmd := cmd.(type) {
	case *syntax.BinaryCmd:
		if isPipe(cmd) {
			return w.pipeline(cmd)
		}
		return w.andOr(cmd)
	case *syntax.Block:
		return w.list(cmd.Stmts)
	case *syntax.Subshell:
		w.subshell(func() { w.list(cmd.Stmts) })
	case *syntax.IfClause:
		return w.ifClause(cmd)
	case *syntax.CaseClause:
		return w.caseClause(cmd)
	case *syntax.WhileClause:
		return w.whileLoop(cmd)
	case *syntax.ForClause:
		return w.forLoop(cmd)
	case *syntax.FuncDecl:
		w.define(cmd)
	case *syntax.ArithmCmd:
		source := w.src.of(cmd)
		w.bashOnly(source)
		w.arithmetic(source, cmd.X)
		w.emit(w.command(Bare, source, nil))
	case *syntax.CoprocClause:
		c := w.command(Opaque, w.src.of(cmd), nil)
		c.Reason = "a coprocess reads whatever the line later writes to it"
		c.Inner = w.collect(func() { w.subshell(func() { w.list([]*syntax.Stmt{cmd.Stmt}) }) })
		w.emit(c)
	default:
		w.opaque(w.src.of(cmd), notUnderstood)
	}
	return w.stay()
}

// bashOnly reports syntax that a smaller shell takes for other commands.
func (w *walker) bashOnly(source string) {
	if w.ctx.dialect == toolspec.Posix {
		w.opaque(source, "sh may read this differently from bash")
	}
}

// written is a statement's source without "!", its separator and heredoc bodies.
func (w *walker) written(stmt *syntax.Stmt) string {
	var from, to syntax.Pos
	if stmt.Cmd != nil {
		from, to = stmt.Cmd.Pos(), stmt.Cmd.End()
	}
	if n := len(stmt.Redirs); n > 0 {
		if first := stmt.Redirs[0].Pos(); stmt.Cmd == nil || from.After(first) {
			from = first
		}
		if last := stmt.Redirs[n-1].Word.End(); last.After(to) {
			to = last
		}
	}
	return w.src.between(from, to)
}

func isPipe(cmd *syntax.BinaryCmd) bool {
	return cmd.Op == syntax.Pipe || cmd.Op == syntax.PipeAll
}

// links appends the operators of a chain from left to right, so that a long
// chain does not count as deep nesting.
func links(list []*syntax.BinaryCmd, last *syntax.BinaryCmd) []*syntax.BinaryCmd {
	for link := last; ; {
		list = append(list, link)
		left, ok := link.X.Cmd.(*syntax.BinaryCmd)
		if !ok || isPipe(left) != isPipe(last) || link.X.Negated || len(link.X.Redirs) > 0 {
			slices.Reverse(list)
			return list
		}
		link = left
	}
}

func (w *walker) andOr(last *syntax.BinaryCmd) outcome {
	var few [8]*syntax.BinaryCmd
	chain := links(few[:0], last)
	result := w.stmt(chain[0].X)
	mark := len(w.journal)
	for i, link := range chain {
		// Within a run of one operator, each command has run before the next.
		if i > 0 && link.Op != chain[i-1].Op {
			w.weaken(mark)
			mark = len(w.journal)
		}
		if link.Op == syntax.AndStmt {
			w.moveTo(result.ok)
			next := w.stmt(endBody(link.Y))
			result = outcome{next.ok, result.failed.union(next.failed)}
		} else {
			w.moveTo(result.failed)
			next := w.stmt(link.Y)
			result = outcome{result.ok.union(next.ok), next.failed}
		}
	}
	w.weaken(mark)
	return result
}

func (w *walker) pipeline(last *syntax.BinaryCmd) outcome {
	var few [8]*syntax.BinaryCmd
	chain := links(few[:0], last)
	stage := chain[0].X
	for _, link := range chain {
		start := len(w.out)
		w.subshell(func() {
			w.ctx.pipe.Stdout = true
			w.stmt(stage)
		})
		w.ctx.stdin = printed(w.out[start:])
		w.addSources(start)
		w.ctx.pipe.Stdin = true
		stage = link.Y
	}
	// zsh, and bash with lastpipe, run the last stage in the shell itself.
	return w.perhaps(func() { w.stmt(stage) })
}

var someStream = &input{kind: streamInput}

// printed guesses at a stage's output. It only serves to find more commands in
// a script that is opaque anyway.
func printed(stage []*Command) *input {
	if len(stage) != 1 || len(stage[0].Words) == 0 {
		return someStream
	}
	c := stage[0]
	switch name := c.Words[0].Text; {
	case name == "cat" && len(c.Words) == 1 && c.scope.stdin != nil && c.scope.stdin.kind == textInput:
		return c.scope.stdin.shared()
	case name == "echo" && len(c.Words) > 1, name == "printf" && len(c.Words) == 2:
		return &input{kind: streamInput, text: joined(c.Words[1:])}
	}
	return someStream
}

// addSources makes the commands emitted since start sources of those to come.
func (w *walker) addSources(start int) {
	// Keeping all would make a long pipeline quadratic.
	const maxSources = 16
	found := w.out[max(start, len(w.out)-maxSources):]
	if len(found) > 0 {
		kept := w.ctx.sources[:min(len(w.ctx.sources), maxSources)]
		w.ctx.sources = extended(kept, found...)
	}
}

func (w *walker) ifClause(clause *syntax.IfClause) outcome {
	var result outcome
	mark := -1
	for ; clause != nil && len(clause.Cond) > 0; clause = clause.Else {
		cond := w.list(clause.Cond)
		if mark < 0 {
			mark = len(w.journal)
		}
		branch := len(w.journal)
		w.moveTo(cond.ok)
		result = result.or(w.list(clause.Then))
		w.weaken(branch)
		w.moveTo(cond.failed)
	}
	if clause != nil {
		result = result.or(w.list(clause.Then))
	} else {
		result = result.or(w.stay())
	}
	w.weaken(max(mark, 0))
	return result
}

func (w *walker) caseClause(clause *syntax.CaseClause) outcome {
	w.single(clause.Word)
	entry := w.at
	for _, item := range clause.Items {
		w.perhaps(func() {
			for _, pattern := range item.Patterns {
				w.pattern(pattern)
			}
			w.list(item.Stmts)
		})
	}
	w.moveTo(w.at.union(entry))
	return w.stay()
}

// timed walks the keyword "time", which rules see as a wrapper of a simple command.
func (w *walker) timed(clause *syntax.TimeClause) outcome {
	source := w.src.of(clause)
	words := []Word{literal("time")}
	if clause.PosixFormat {
		words = append(words, literal("-p"))
	}
	if clause.Stmt == nil {
		w.emit(w.command(Simple, source, words))
		return w.stay()
	}
	c := w.command(Wrapper, source, nil)
	body := []*syntax.Stmt{clause.Stmt}
	start := len(w.out)
	var result outcome
	// After a pipe, and in sh, it is the program of that name.
	if w.ctx.pipe.Stdin || w.ctx.dialect == toolspec.Posix {
		w.ctx.mayBeProgram = true
		result = w.perhaps(func() { w.list(body) })
	} else {
		result = w.list(body)
	}
	if _, simple := clause.Stmt.Cmd.(*syntax.CallExpr); simple && len(w.out) > start {
		inner := w.out[len(w.out)-1]
		w.out = w.out[:len(w.out)-1]
		c.Words, c.Redirects, c.Inner = append(words, inner.Words...), inner.Redirects, []*Command{inner}
		w.emit(c)
	}
	return result
}
