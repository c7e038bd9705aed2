package shparse

import (
	"slices"
	"strings"

	"github.com/runok/runok/internal/toolspec"
)

const (
	maxStartPaths = 8
	hidesExec     = "an expansion among find's arguments may add or end an -exec"
)

// finder reads the arguments of one find.
type finder struct {
	command *Command
	starts  []Word
	// acts says that it may do more than look and run commands.
	acts bool
	// listed says that the start paths come from a file.
	listed bool
}

func (w *walker) find(c *Command) {
	args := c.Words[1:]
	f := finder{command: c}
	for len(args) > 0 && args[0].fixed() && toolspec.FindLeadingOption(args[0].Text) {
		args = args[1:]
	}
	// Without a ";" or a "+" after it, nothing can be a command.
	lastEnd := -1
	for i, arg := range args {
		if arg.forgeable() {
			c.obscure(hidesExec)
		}
		if arg.mayBe(";") || arg.mayBe("+") {
			lastEnd = i
		}
	}
	inStarts, sure := true, true
	for i := 0; i < len(args); i++ {
		arg := args[i]
		primary, known := toolspec.FindPrimaryNamed(arg.Text)
		switch {
		case !arg.fixed() && !arg.NotFlag:
			f.acts = true
			if !arg.inert() && i+1 < lastEnd && !isPrimary(args[i+1]) {
				c.obscure(hidesExec)
			}
			sure = sure && inStarts
			f.starts = append(f.starts, arg)
		case inStarts && !known && !isOption(arg.Text):
			f.starts = append(f.starts, arg)
		case primary.Runs:
			inStarts = false
			if !sure {
				c.obscure("it has an argument that is not understood before " + arg.Text)
			}
			i += w.findClause(&f, primary, args[i+1:])
		default:
			inStarts, sure, f.acts = false, sure && known, f.acts || primary.Acts || !known
			f.listed = f.listed || arg.Text == "-files0-from"
			for _, value := range args[i+1 : min(i+1+primary.Values, len(args))] {
				sure = sure && !value.mayVanish()
			}
			i += primary.Values
		}
	}
	if c.Kind == Simple && !f.acts {
		c.Kind = Wrapper
	}
}

func isPrimary(word Word) bool {
	_, known := toolspec.FindPrimaryNamed(word.Text)
	return known && word.fixed()
}

// findClause walks the command after -exec, and returns how many words it took.
func (w *walker) findClause(f *finder, primary toolspec.FindPrimary, args []Word) int {
	end := 0
	for end < len(args) && !args[end].is(";") && (!primary.Batches || end == 0 || !args[end].is("+") || !strings.Contains(args[end-1].Text, "{}")) {
		end++
	}
	taken, batch := min(end+1, len(args)), end < len(args) && args[end].is("+")
	if end == len(args) && end > 0 && args[end-1].is("+") {
		// find refuses this, so nothing is lost by reading it as it was meant.
		end--
	}
	words := args[:end]
	if early := slices.IndexFunc(words, func(word Word) bool {
		return word.mayVanish() || !word.fixed() && (word.mayBe(";") || word.mayBe("+"))
	}); early >= 0 {
		for _, word := range words[early+1:] {
			if primary, _ := toolspec.FindPrimaryNamed(word.Text); primary.Runs || primary.Acts || !word.fixed() && word.mayBe("-exec") {
				f.command.obscure(hidesExec)
			}
		}
	}
	if len(words) == 0 {
		return taken
	}
	for _, match := range f.matches(primary, words) {
		inner := make([]Word, len(words))
		for i, word := range words {
			inner[i] = word.replacing("{}", match)
		}
		inner[len(inner)-1].Splits = inner[len(inner)-1].Splits || batch
		f.command.Inner = append(f.command.Inner, w.collect(func() {
			w.subshell(func() {
				w.ctx.stdin, w.ctx.placeholder = w.ctx.stdin.shared(), "{}"
				if primary.InFolder {
					origin := w.at
					w.moveTo(anywhere)
					inner = w.allRelocated(inner, origin)
				}
				w.runInner(inner, findPrograms)
			})
		})...)
	}
	return taken
}

// matches describes what {} becomes, once for each start path.
func (f *finder) matches(primary toolspec.FindPrimary, words []Word) []Word {
	switch {
	case primary.InFolder:
		// GNU's has "./" in front, and BSD's nothing.
		return []Word{{NotFlag: true}}
	case f.listed:
		return []Word{{}}
	case len(f.starts) == 0:
		return []Word{{Prefix: ".", NotFlag: true}}
	case len(f.starts) > maxStartPaths || !slices.ContainsFunc(words, func(word Word) bool { return strings.HasPrefix(word.Text, "{}") }):
		return []Word{{NotFlag: true}}
	}
	matches := make([]Word, len(f.starts))
	for i, start := range f.starts {
		// find takes no start path that begins with a dash.
		matches[i] = Word{Prefix: start.known(), NotFlag: !start.is("-")}
		if start.Splits {
			matches[i].Prefix = ""
		}
	}
	return matches
}
