package shparse

import (
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"github.com/runok/runok/internal/toolspec"
)

const maxDefinitions = 16

type function struct {
	body *syntax.Stmt
	src  source
	size int
}

// activeCall is a link in the chain of the functions that are running.
type activeCall struct {
	function *function
	caller   *activeCall
}

func (a *activeCall) includes(f *function) bool {
	for ; a != nil; a = a.caller {
		if a.function == f {
			return true
		}
	}
	return false
}

func functionKey(name string) string { return name + "()" }

// endBody repairs "f() { a; } && b" in place: the parser makes b part of the
// body, and bash runs it after the definition.
func endBody(stmt *syntax.Stmt) *syntax.Stmt {
	decl, ok := stmt.Cmd.(*syntax.FuncDecl)
	if !ok || decl.Body == nil || stmt.Negated {
		return stmt
	}
	last, ok := decl.Body.Cmd.(*syntax.BinaryCmd)
	if !ok {
		return stmt
	}
	chain := links(nil, last)
	if !slices.ContainsFunc(chain, func(link *syntax.BinaryCmd) bool { return link.Op != syntax.AndStmt }) {
		decl.Body, chain[0].X = chain[0].X, &syntax.Stmt{Position: stmt.Position, Cmd: decl}
		stmt.Cmd = last
	}
	return stmt
}

// define walks a body where it stands too, with no variable known: a shell that
// outlives the line may call it later.
func (w *walker) define(decl *syntax.FuncDecl) {
	source := w.src.of(decl)
	if decl.Name == nil || decl.Body == nil {
		w.opaque(source, notUnderstood)
		return
	}
	name := w.src.restore(decl.Name.Value)
	if _, runsOn := decl.Body.Cmd.(*syntax.BinaryCmd); runsOn {
		w.opaque(source, "a function's definition is joined to the next command by || or |")
	}
	key := functionKey(name)
	bodies := w.lookUp(key).bodies
	i := slices.IndexFunc(bodies, func(f *function) bool { return f.body == decl.Body })
	if i < 0 {
		i = len(bodies)
		bodies = extended(bodies, &function{body: decl.Body, src: w.src, size: len(source)})
	}
	if len(bodies) > maxDefinitions {
		w.opaque(source, "the function has more than the limit of 16 definitions")
		bodies, i = bodies[i:], 0
	}
	w.subshell(func() {
		w.epoch = w.newEpoch()
		w.walkBody(bodies[i], nil)
	})
	// Shells differ on which other names a function can have.
	certain := (isName(name) || w.ctx.dialect == toolspec.Bash && isName(strings.ReplaceAll(name, "-", "_"))) &&
		!isSpecialBuiltin(name) && (decl.Parens && !decl.RsrvWord || w.ctx.dialect != toolspec.Posix)
	w.store(key, &variable{bodies: bodies, defined: certain, epoch: w.functionEpoch})
	if name == "command_not_found_handle" || name == "command_not_found_handler" {
		w.tamper(name)
	}
}

func (w *walker) walkBody(f *function, frame *variable) {
	outer, src := w.ctx, w.src
	w.src = f.src
	w.ctx.inFunction, w.ctx.mayBeProgram = true, false
	w.ctx.calls = &activeCall{function: f, caller: outer.calls}
	w.pushFrame(frame)
	w.list([]*syntax.Stmt{f.body})
	w.ctx, w.src = outer, src
}

// call walks every definition that the name may have by now.
func (w *walker) call(c *Command, f *variable) outcome {
	c.Kind = Call
	c.Inner = w.collect(func() {
		for _, body := range f.bodies {
			switch {
			case w.ctx.calls.includes(body):
				c.obscure("the function calls itself")
				w.forget()
			case w.afford(body.size):
				w.perhaps(func() { w.walkBody(body, w.newFrame(c.Words[1:])) })
			default:
				c.obscure("its calls expand to more than the limit")
				return
			}
		}
		if !f.defined || w.ctx.mayBeProgram || w.options&fragile != 0 {
			w.perhaps(func() { w.moveTo(w.runWords(c.Source, c.Words, findBuiltins).either()) })
		}
	})
	return w.stay()
}
