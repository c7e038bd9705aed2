package gate

import (
	"slices"

	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// A part is a command that the line's bash starts, with all that it runs in turn.
type part struct {
	cmd *shparse.Command
	// uses has cmd as it stands each time: a function may be called twice.
	uses []*shparse.Command
	// chosen are its own presets and exceptions. With none it needs no sandbox.
	chosen choices
	asked  bool
	// cleared says that its presets are only a second defence.
	cleared bool
	// kinds are the presets, readers' aside, of each command in it.
	kinds map[string]bool
}

// relayable reports whether the part is a program, at a place in the line that is known.
func (p *part) relayable() bool {
	words := commandWords(p.cmd.Words)
	isProgram := len(words) > 0 && !toolspec.IsBuiltin(words[0].Text)
	return p.cmd.NameAt > 0 && p.cmd.Kind != shparse.Opaque && isProgram
}

// isMixedScript reports whether the part is a script whose commands need different rights.
func (p *part) isMixedScript() bool { return len(p.kinds) > 1 && p.cmd.IsLineInAShell() }

// commandWords drops the builtin that only says to look for a program.
func commandWords(words []shparse.Word) []shparse.Word {
	if len(words) > 1 && words[0].Text == "command" && !words[1].Unknown && words[1].Text != "" && words[1].Text[0] != '-' {
		return words[1:]
	}
	return words
}

func (p *part) isReader() bool {
	return len(p.chosen) > 0 && !slices.ContainsFunc(p.chosen, func(c choice) bool { return c.scope() != schema.ReaderScope })
}

// idle reports whether the part does the same with any rights, as `cd src` does.
func (p *part) idle() bool {
	words := p.cmd.Words
	mayRead := func(word shparse.Word) bool { return word.Unknown || word.Pattern != "" }
	isQuiet := len(words) > 0 && slices.Contains([]string{"cd", "pushd", "popd", "echo", "true", "false", ":", "exit"}, words[0].Text)
	return isQuiet && p.isReader() && !p.asked && !p.opensFile() && !slices.ContainsFunc(words, mayRead)
}

func namesFile(r shparse.Redirect) bool {
	isStream := r.Target.Base == shparse.Stream || slices.Contains([]string{"/dev/null", "/dev/stdout", "/dev/stderr", "/dev/stdin"}, r.Target.Text)
	return (r.Reads || r.Writes) && !isStream
}

func (p *part) hasRedirect(test func(shparse.Redirect) bool) bool {
	return slices.ContainsFunc(p.uses, func(cmd *shparse.Command) bool { return slices.ContainsFunc(cmd.Redirects, test) })
}

func (p *part) opensFile() bool { return p.hasRedirect(namesFile) }

func (p *part) writesFile() bool {
	return p.hasRedirect(func(r shparse.Redirect) bool { return r.Writes && namesFile(r) })
}
