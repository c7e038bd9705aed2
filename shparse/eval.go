package shparse

import (
	"slices"
	"strings"
)

// runScript makes the commands of script, as walk finds them, c's inner ones.
// A script with unknown parts is opaque, and is read as typed to find denies.
func (w *walker) runScript(c *Command, script Word, walk func(text string)) {
	if c.Kind == Simple {
		c.Kind = Wrapper
	}
	if !script.fixed() {
		c.obscure("its script is not fixed text")
		c.ReadsScript = true
		// What an expansion at the start runs is listed already.
		if script.Text == "" || strings.ContainsAny(script.Text[:1], "$`") {
			return
		}
	}
	if !w.afford(len(script.Text)) {
		c.obscure("its script expands to more than the limit")
		return
	}
	outer := w.ctx
	w.ctx.mayBeProgram, w.ctx.stdin = false, w.ctx.stdin.shared()
	if script.fixed() {
		w.ctx.placeholder = ""
	}
	c.Inner = append(c.Inner, w.collect(func() { walk(script.Text) })...)
	w.ctx = outer
	if c.Kind == Wrapper && len(c.Inner) == 0 {
		c.Kind = Simple
	}
}

func (w *walker) eval(c *Command) outcome {
	args := c.Words[1:]
	if len(args) > 0 && args[0].is("--") {
		w.bashOnly(c.Source)
		args = args[1:]
	}
	result := w.stay()
	script := joined(args)
	w.runScript(c, script, func(text string) { result = w.script(text) })
	if !script.fixed() {
		w.forget()
		return w.stay()
	}
	return result
}

func (w *walker) source(c *Command) {
	args := c.Words[1:]
	if len(args) > 0 && args[0].is("--") {
		args = args[1:]
	}
	if len(args) > 0 && (!isOrdinaryFile(args[0]) || isOption(args[0].Text) || args[0].Splits) {
		w.scriptFromStream(c, func(text string) { w.script(text) })
	}
	w.forget()
}

// scriptFromStream reports a script that comes from a pipe or a descriptor.
func (w *walker) scriptFromStream(c *Command, walk func(text string)) {
	c.obscure("it reads its script from a pipe or another stream")
	c.ReadsScript = true
	if in := w.ctx.stdin; in != nil && in.text.Text != "" {
		w.ctx.stdin = someStream
		w.runScript(c, in.text, walk)
		w.ctx.stdin = in
	}
}

// trap is a handler. It is walked when its shell ends, as by then every value
// that it may see is known.
type trap struct {
	command *Command
	script  Word
	ctx     context
	depth   int
	mark    int
	onExit  bool
}

func (w *walker) trap(c *Command) {
	args := c.Words[1:]
	if len(args) > 0 && args[0].is("--") {
		args = args[1:]
	} else if len(args) > 0 && args[0].fixed() && isOption(args[0].Text) {
		return
	}
	if len(args) == 0 || len(args) == 1 && args[0].isOne() || args[0].is("-") || args[0].is("") {
		return
	}
	// These names can't fire before the end, or inside a subshell.
	onExit := !slices.ContainsFunc(args[1:], func(arg Word) bool { return !arg.is("EXIT") && !arg.is("0") })
	w.traps = append(w.traps, trap{c, args[0], w.ctx, w.depth, len(w.journal), onExit})
}

func (w *walker) runTraps(from int) {
	if len(w.traps) == from {
		return
	}
	w.weaken(min(w.traps[from].mark, len(w.journal)))
	w.at = w.visited
	outer, depth := w.ctx, w.depth
	for i := from; i < len(w.traps); i++ {
		t := w.traps[i]
		w.ctx, w.depth = t.ctx, t.depth
		w.ctx.stdin = someStream
		w.runTrap(t)
	}
	w.ctx, w.depth, w.traps = outer, depth, w.traps[:from]
}

func (w *walker) runTrap(t trap) {
	w.pushFrame(&variable{value: unknownText, epoch: w.epoch})
	if !t.onExit && slices.ContainsFunc(t.command.Words, isSynchronous) {
		// Subshells can inherit these, with values that are gone by now.
		w.untrusted = true
		w.moveTo(w.at.union(anywhere))
	}
	before, mark := w.state, len(w.journal)
	w.runScript(t.command, t.script, func(text string) { w.perhaps(func() { w.script(text) }) })
	if !t.onExit && (len(w.journal) > mark || w.at != before.at || w.options != before.options || w.epoch != before.epoch) {
		t.command.obscure("its handler may change the shell between any two commands")
	}
}

func isSynchronous(signal Word) bool {
	return !signal.fixed() || strings.EqualFold(signal.Text, "DEBUG") || strings.EqualFold(signal.Text, "RETURN") ||
		strings.EqualFold(signal.Text, "ERR")
}

func (w *walker) mapfile(c *Command) {
	var callback Word
	names := builtinOptions(c, "CcdnOsu", func(letter byte, value Word) {
		if letter == 'C' {
			callback = value
		}
	})
	for _, name := range names {
		w.fillArray(c.Source, name)
	}
	if callback.Text == "" {
		return
	}
	// bash adds an index and the quoted line to the text, and evaluates it.
	if strings.ContainsAny(callback.Text, "#\\<") {
		c.obscure("the callback may unquote the lines that it is given")
	}
	callback.Text += ` "$LINENO" "$MAPFILE"`
	w.runScript(c, callback, func(text string) {
		w.repeat(c.Source, func() { w.script(text) })
	})
}
