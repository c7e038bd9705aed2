package shparse

import (
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"github.com/runok/runok/internal/toolspec"
)

// search says what a command's name may stand for.
type search uint8

const (
	findPrograms search = iota
	findBuiltins
	findFunctions
)

func (w *walker) simple(stmt *syntax.Stmt, assigns []*syntax.Assign, args []*syntax.Word) outcome {
	source, start := w.written(stmt), len(w.out)
	words := w.fields(args)
	if len(words) == 0 {
		return w.bare(source, stmt, assigns, start)
	}
	for _, r := range stmt.Redirs {
		// To dash this is "&", and what follows the target is a new command.
		if (r.Op == syntax.RdrAll || r.Op == syntax.AppAll) && args[len(args)-1].Pos().After(r.OpPos) {
			w.bashOnly(source)
		}
	}
	prefix := w.prefix(source, stmt, assigns, start)
	result := w.runWords(source, words, findFunctions)
	w.out[len(w.out)-1].NameAt = w.src.placeOf(args[0])
	w.endPrefix(prefix, words[0].Text)
	return result
}

// bare walks assignments and redirects that have no command.
func (w *walker) bare(source string, stmt *syntax.Stmt, assigns []*syntax.Assign, start int) outcome {
	mark := len(w.journal)
	own := make([]Assign, len(assigns))
	for i, a := range assigns {
		own[i] = Assign{a.Name.Value, w.assigned(source, a)}
		w.assign(source, own[i].Name, own[i].Value)
	}
	if len(stmt.Redirs) > 0 {
		w.weaken(mark)
	}
	w.redirect(stmt.Redirs, start)
	w.addAssigns(own...)
	w.emit(w.command(Bare, source, nil))
	return w.stay()
}

// assigned expands the right side of an assignment to the variable's new value.
func (w *walker) assigned(source string, a *syntax.Assign) Word {
	name := a.Name.Value
	if a.Append || a.Index != nil {
		w.bashOnly(source)
	}
	value := w.single(a.Value)
	if a.Array != nil {
		value = w.elements(source, name, a.Array)
	}
	w.subscript(source, name, a.Index)
	if a.Array != nil || a.Index != nil {
		w.blur(name, array)
	}
	if old := w.lookUp(name); a.Append && old.attributes&integer == 0 {
		if !w.afford(len(old.value.Text)) {
			return unknownText
		}
		b := builder{single: true}
		b.value("${"+name+"}", old.value, true)
		b.value(value.Text, value, true)
		return b.word()
	} else if a.Append {
		w.evaluate(source, old.value)
	}
	return value
}

// elements walks an array's items, and returns what is true of each.
func (w *walker) elements(source, name string, list *syntax.ArrayExpr) Word {
	each := inheritedText
	for _, element := range list.Elems {
		w.subscript(source, name, element.Index)
		if element.Value == nil {
			continue
		}
		for _, word := range w.fields([]*syntax.Word{element.Value}) {
			each = each.or(word)
		}
	}
	each.Text = w.src.between(list.Lparen, list.Rparen) + ")"
	w.afterArray(source, int(list.Rparen.Offset())+1)
	return each
}

// afterArray reports text that touches an array's ")". To bash it continues the
// word, also where the parser sees a comment.
func (w *walker) afterArray(source string, from int) {
	text := w.src.text
	if from >= len(text) || strings.IndexByte(" \t\n;&|<>)", text[from]) >= 0 {
		return
	}
	c := w.command(Opaque, source, nil)
	c.Reason = "bash reads what touches an array's closing bracket as part of the word"
	if rest := text[from:lineEnd(text, from)]; w.afford(len(rest)) {
		c.Inner = w.collect(func() { w.subshell(func() { w.script("word=" + rest) }) })
	}
	w.emit(c)
}

func (w *walker) addAssigns(more ...Assign) {
	// Each command inside inherits them, so their number is paid for.
	if len(more) > 0 && w.afford(len(w.ctx.assigns)*copyCost) {
		w.ctx.assigns = extended(w.ctx.assigns, more...)
	}
}

// temporary is a variable that a prefix sets for one command.
type temporary struct {
	entry int
	value *variable
}

// prefix walks a command's redirects and assignments, into the context.
func (w *walker) prefix(source string, stmt *syntax.Stmt, assigns []*syntax.Assign, start int) []temporary {
	if len(assigns) == 0 {
		w.redirect(stmt.Redirs, start)
		return nil
	}
	// Neither sees the other.
	outer := w.ctx
	w.redirect(stmt.Redirs, start)
	inner := w.ctx
	w.ctx, start = outer, len(w.out)

	temporaries := make([]temporary, len(assigns))
	own := make([]Assign, len(assigns))
	for i, a := range assigns {
		own[i] = Assign{a.Name.Value, w.assigned(source, a)}
		if cause := w.tamperingBy(own[i].Name, own[i].Value); cause != "" {
			w.ctx.tampering, inner.tampering = cause, cause
		}
		w.bind(source, own[i].Name, own[i].Value)
		temporaries[i] = temporary{len(w.journal) - 1, w.variables[own[i].Name]}
	}
	w.ctx = inner
	w.addSources(start)
	w.addAssigns(own...)
	return temporaries
}

// endPrefix undoes a prefix, as far as it is certain that the shell does.
func (w *walker) endPrefix(temporaries []temporary, command string) {
	if len(temporaries) == 0 {
		return
	}
	mayLast := isSpecialBuiltin(command) || isDeclaration(command) || !w.isInherited(functionKey(command))
	for i := len(temporaries) - 1; i >= 0; i-- {
		c := &w.journal[temporaries[i].entry]
		if now := w.variables[c.name]; mayLast || now != temporaries[i].value {
			w.put(c.name, w.either(c.name, c.old, now))
			w.tamper(w.ctx.tampering)
		} else {
			w.put(c.name, c.old)
			c.name = ""
		}
	}
}

// isSpecialBuiltin lists those that POSIX prefers to functions, and after which
// a prefix stays set.
func isSpecialBuiltin(name string) bool {
	switch name {
	case ":", ".", "source", "break", "continue", "eval", "exec", "exit", "export", "readonly", "return",
		"set", "shift", "times", "trap", "unset":
		return true
	}
	return false
}

// runWords emits the command that words make, as the last of what it emits.
func (w *walker) runWords(source string, words []Word, how search) outcome {
	c := w.command(Simple, source, words)
	result := w.run(c, how)
	w.emit(c)
	return result
}

// runInner is runWords for what a wrapper runs.
func (w *walker) runInner(words []Word, how search) outcome {
	source := spell(words)
	if !w.afford(len(source)) || !w.enter(source) {
		return w.stay()
	}
	defer w.leave()
	return w.runWords(source, words, how)
}

func (w *walker) run(c *Command, how search) outcome {
	name := c.Words[0]
	if !name.fixed() || strings.HasPrefix(name.Text, "=") || strings.HasPrefix(name.Text, "-") {
		c.obscure("the command's name is computed")
		if name.fixed() {
			c.Reason = "a name that starts with - or = means something else to time or zsh"
		}
		if how != findPrograms {
			w.forget()
		}
		return w.stay()
	}
	if how == findFunctions && len(w.variables) > 0 {
		if f := w.lookUp(functionKey(name.Text)); len(f.bodies) > 0 {
			return w.call(c, &f)
		}
	}
	base := name.Text[strings.LastIndexByte(name.Text, '/')+1:]
	if toolspec.TakesPartOfInput(base) {
		w.readsInput(c.Source)
	}
	if base != name.Text {
		how = findPrograms
	}
	if how != findPrograms {
		if result, ok := w.builtin(c); ok {
			return result
		}
	}
	result := w.program(c, base, how)
	if c.Kind == Wrapper && (len(c.Inner) == 0 || base != name.Text && !toolspec.InSystemFolder(name.Text)) {
		c.Kind = Simple
	}
	return result
}

func (w *walker) program(c *Command, base string, how search) outcome {
	w.programVariables(c, base)
	if dialect, ok := toolspec.ShellNamed(base); ok {
		w.shell(c, dialect)
	} else if base == "find" || base == "gfind" {
		w.find(c)
	} else if spec := toolspec.WrapperNamed(base); spec != nil {
		return w.wrapper(c, spec, how)
	} else if toolspec.TakesScripts(base) {
		w.toolScripts(c, base)
	}
	return w.stay()
}

// readsInput reports a command that could move the place at which a shell goes
// on reading its script.
func (w *walker) readsInput(source string) {
	if w.ctx.stdin != nil && w.ctx.stdin.kind == scriptInput {
		w.opaque(source, "it may consume part of the script that the shell is reading")
	}
}
