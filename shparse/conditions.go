package shparse

import (
	"mvdan.cc/sh/v3/syntax"
)

// test walks [[ … ]], which rules see as a command named "[[".
func (w *walker) test(stmt *syntax.Stmt, clause *syntax.TestClause) outcome {
	source, start := w.written(stmt), len(w.out)
	w.redirect(stmt.Redirs, start)
	start, mark := len(w.out), len(w.journal)
	words := w.testWords(source, []Word{literal("[[")}, clause.X)
	w.weaken(mark)
	w.addSources(start)
	w.emit(w.command(Simple, source, append(words, literal("]]"))))
	return w.stay()
}

func (w *walker) testWords(source string, words []Word, expr syntax.TestExpr) []Word {
	switch expr := expr.(type) {
	case *syntax.Word:
		return append(words, w.pattern(expr))
	case *syntax.ParenTest:
		return append(w.testWords(source, append(words, literal("(")), expr.X), literal(")"))
	case *syntax.UnaryTest:
		words = w.testWords(source, append(words, literal(expr.Op.String())), expr.X)
		if expr.Op == syntax.TsVarSet || expr.Op == syntax.TsRefVar {
			w.variableName(source, words[len(words)-1])
		}
		return words
	case *syntax.BinaryTest:
		words = w.testWords(source, words, expr.X)
		left := words[len(words)-1]
		words = w.testWords(source, append(words, literal(expr.Op.String())), expr.Y)
		switch expr.Op {
		case syntax.TsEql, syntax.TsNeq, syntax.TsLss, syntax.TsLeq, syntax.TsGtr, syntax.TsGeq:
			w.compare(source, left)
			w.compare(source, words[len(words)-1])
		case syntax.AndTest, syntax.OrTest, syntax.TsBefore, syntax.TsAfter, syntax.TsReMatch:
			w.bashOnly(source)
		}
		return words
	}
	w.opaque(source, notUnderstood)
	return words
}

func (w *walker) compare(source string, operand Word) {
	if !operand.inert() {
		w.evaluate(source, operand)
	}
}

// testBuiltin looks for "-v NAME" in the words of test or "[".
func (w *walker) testBuiltin(c *Command) {
	afterV := false
	for _, arg := range c.Words[1:] {
		if arg.forgeable() {
			c.obscure("an unquoted expansion may give test a subscript that runs commands: quote it")
		} else if afterV {
			w.variableName(c.Source, arg)
		}
		afterV = arg.mayBe("-v") || afterV && arg.mayVanish()
	}
}

// let reads its arguments again as words, which the parser took for arithmetic.
func (w *walker) let(stmt *syntax.Stmt, clause *syntax.LetClause) outcome {
	source, start := w.written(stmt), len(w.out)
	outer := w.src
	w.src = newSource(`\` + w.src.of(clause))
	var words []Word
	if stmts, err := w.src.statements(nil); err == nil && len(stmts) == 1 && len(stmts[0].Redirs) == 0 && w.afford(len(source)) {
		if call, ok := stmts[0].Cmd.(*syntax.CallExpr); ok {
			words = w.fields(call.Args)
		}
	}
	w.src = outer
	w.redirect(stmt.Redirs, start)
	if len(words) == 0 {
		w.hidden(source, notUnderstood, source)
		return w.stay()
	}
	return w.runWords(source, words, findFunctions)
}

func (w *walker) letBuiltin(c *Command) {
	mark := len(w.journal)
	for _, arg := range c.Words[1:] {
		w.evaluate(c.Source, arg)
	}
	w.weaken(mark)
}
