package shparse

import (
	"math"
	"slices"
)

// walker runs a line in the abstract: it follows every branch, and keeps what
// is certain about the shell's state at each point.
type walker struct {
	src source
	out []*Command
	ctx context
	state

	variables map[string]*variable
	journal   []change
	traps     []trap

	depth     int
	budget    int
	overspent bool
	// parsesLine is false where the first script is not the line itself.
	parsesLine bool
	lastEpoch  int
}

// state is the part of a shell that is copied into a subshell. Variables are
// not copied, but rolled back through the journal.
type state struct {
	// at is where the shell may be now; visited is where it may have been.
	at, visited *places
	tampering   string
	// Variables and functions from another epoch may have changed since.
	epoch, functionEpoch int
	// abortPoint is the journal's length when the line may first have aborted.
	abortPoint int
	options    options
	// untrusted says that any variable may change at any time.
	untrusted bool
}

const noAbort = math.MaxInt

// options are the shell options that the line may have changed.
type options uint8

const (
	// fragile: any command may abort its line, as under failglob.
	fragile options = 1 << iota
	oddGlobs
	extendedGlobs
	oddDirectories
)

func newWalker(size int) *walker {
	return &walker{
		out:    make([]*Command, 0, 4),
		ctx:    context{frame: topFrame},
		state:  state{at: firstDirectory, visited: firstDirectory, abortPoint: noAbort},
		budget: baseBudget + budgetPerByte*size,
	}
}

func (w *walker) finish(line string) []*Command {
	w.runTraps(0)
	if w.overspent {
		w.opaque(line, "its loops, calls, braces or variables expand to more than the limit")
	}
	// Only with nothing else on the line is it certain that nothing feeds the shell.
	if len(w.out) == 1 && w.out[0].scope.plainShell {
		w.out[0].Kind, w.out[0].Reason = Simple, ""
	}
	return w.out
}

// afford pays for reading size bytes again. Once it fails the line is opaque,
// and the rest is still read once.
func (w *walker) afford(size int) bool {
	if size >= w.budget {
		w.overspent = true
		return false
	}
	w.budget -= size + 1
	return true
}

// enter goes one level deeper, or reports source as opaque.
func (w *walker) enter(source string) bool {
	if w.depth > maxNesting {
		w.opaque(source, "it is nested deeper than the limit of 100")
		w.out[len(w.out)-1].PastLimit = true
		return false
	}
	w.depth++
	return true
}

func (w *walker) leave() { w.depth-- }

// command makes a command in the current context, without emitting it.
func (w *walker) command(kind Kind, source string, words []Word) *Command {
	c := &Command{
		Kind: kind, Source: source, Words: words,
		Assigns: w.ctx.assigns, Redirects: w.ctx.redirects, Sources: w.ctx.sources,
		Pipe: w.ctx.pipe, Loop: w.ctx.loop, Moves: w.at.moves(),
		scope: scope{stdin: w.ctx.stdin, depth: uint8(w.depth), hasVariables: len(w.variables) > 0 || w.untrusted},
	}
	return c
}

func (w *walker) emit(c *Command) {
	if c.Tampering == "" {
		c.Tampering = w.ctx.tampering
	}
	if c.Tampering == "" {
		c.Tampering = w.tampering
	}
	w.out = append(w.out, c)
}

func (w *walker) opaque(source, reason string) {
	c := w.command(Opaque, source, nil)
	c.Reason = reason
	w.emit(c)
}

func (c *Command) obscure(reason string) {
	if c.Kind != Opaque {
		c.Kind, c.Reason = Opaque, reason
	}
}

// collect returns the commands that walk finds, instead of emitting them.
func (w *walker) collect(walk func()) []*Command {
	start := len(w.out)
	walk()
	if len(w.out) == start {
		return nil
	}
	found := slices.Clone(w.out[start:])
	w.out = w.out[:start]
	return found
}

// subshell walks what runs in a copy of the shell.
func (w *walker) subshell(walk func()) {
	outer, ctx, mark, traps := w.state, w.ctx, len(w.journal), len(w.traps)
	w.visited = w.at
	walk()
	w.runTraps(traps)
	w.rollBack(mark)
	w.state, w.ctx = outer, ctx
}

// perhaps walks what may be skipped, or left at any point.
func (w *walker) perhaps(walk func()) outcome {
	outer, mark := w.visited, len(w.journal)
	w.visited = w.at
	walk()
	w.weaken(mark)
	w.at, w.visited = w.visited, outer.union(w.visited)
	return w.stay()
}

func (w *walker) mayAbort() {
	w.abortPoint = min(w.abortPoint, len(w.journal))
}

// tamper marks every command from here to the end of the shell.
func (w *walker) tamper(cause string) {
	if w.tampering == "" {
		w.tampering = cause
	}
}
