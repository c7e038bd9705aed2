package shparse

import (
	"slices"
	"strings"

	"github.com/runok/runok/internal/toolspec"
)

// invocation is what a shell's options say.
type invocation struct {
	command, stdin, interactive, printsOnly bool
	operands                                []Word
}

func (w *walker) shell(c *Command, dialect toolspec.Dialect) {
	in := shellOptions(c, dialect)
	walk := func(parameters []Word) func(string) {
		return func(text string) { w.childShell(dialect, text, parameters) }
	}
	stdin := w.ctx.stdin
	switch {
	case in.printsOnly:
	case in.command:
		if len(in.operands) > 0 {
			w.runScript(c, in.operands[0], walk(in.operands[1:]))
		}
	case len(in.operands) > 0 && !in.stdin:
		if file := in.operands[0]; !isOrdinaryFile(file) || file.Splits {
			w.scriptFromStream(c, walk(nil))
		}
	case stdin != nil && stdin.kind == fileInput:
	case stdin != nil && stdin.kind == textInput:
		w.ctx.stdin = &input{kind: scriptInput}
		w.runScript(c, stdin.text, walk(append([]Word{c.Words[0]}, in.operands...)))
		w.ctx.stdin = stdin
	default:
		c.scope.plainShell = stdin == nil && c.Kind == Simple && len(c.Redirects) == 0
		w.scriptFromStream(c, walk(nil))
	}
	switch {
	case dialect == toolspec.Foreign && c.Kind == Wrapper:
		c.obscure("its script is not in bash's language")
	case in.interactive && c.Kind == Wrapper:
		c.obscure("an interactive shell has aliases and history expansion")
	}
}

func shellOptions(c *Command, dialect toolspec.Dialect) (in invocation) {
	args := c.Words[1:]
	for len(args) > 0 {
		option := args[0].Text
		if !args[0].fixed() {
			// After -c it is the script, and opaque as such.
			if !in.command && args[0].Base != Stream && (!args[0].NotFlag || args[0].mayVanish() || strings.HasPrefix(option, "+")) {
				c.obscure(unknownOption)
			}
			break
		}
		if strings.IndexAny(option, "-+") != 0 {
			break
		}
		args = args[1:]
		switch {
		case option == "--" || option == "-":
			in.operands = args
			return in
		case option == "--version" || option == "--help":
			in.printsOnly = true
		case toolspec.PlainShellLongOption(option):
		case strings.HasPrefix(option, "--"):
			c.obscure(unknownOptionNamed(option))
		default:
			args = in.readLetters(c, option, args, dialect)
		}
	}
	in.operands = args
	return in
}

func (in *invocation) readLetters(c *Command, option string, args []Word, dialect toolspec.Dialect) []Word {
	for i, letter := range option[1:] {
		switch {
		case letter == 'c':
			in.command = true
		case letter == 's':
			in.stdin = true
		case letter == 'i':
			in.interactive = true
		case (letter == 'o' || letter == 'O') && len(args) > 0:
			// zsh and ksh take the rest of the word for the name.
			attached := dialect == toolspec.Cousin && i+2 < len(option)
			if letter == 'O' || attached || !args[0].fixed() || !toolspec.PlainShellOption(args[0].Text) {
				c.obscure(unknownOptionNamed(option + " " + args[0].Text))
			}
			args = args[1:]
		case !strings.ContainsRune(toolspec.PlainShellLetters, letter), dialect == toolspec.Cousin && !strings.ContainsRune("eflnuvx", letter):
			c.obscure(unknownOptionNamed(option))
		}
	}
	if in.command && in.stdin {
		c.obscure("with both -c and -s, dash also reads a script from its input")
	}
	return args
}

// childShell walks text in a new shell. Its parameters start with $0.
func (w *walker) childShell(dialect toolspec.Dialect, text string, parameters []Word) {
	w.subshell(func() {
		// Which variables and functions are exported is not tracked.
		w.epoch = w.newEpoch()
		w.functionEpoch, w.abortPoint = w.epoch, noAbort
		w.options &^= extendedGlobs
		w.ctx.dialect, w.ctx.inFunction = dialect, false
		switch {
		case len(parameters) == 0:
			w.pushFrame(w.newFrame(nil))
		case parameters[0].isOne():
			w.pushFrame(w.newFrame(slices.Clip(parameters[1:])))
			w.store("0", &variable{value: parameters[0], epoch: w.epoch, origin: w.at})
		default:
			w.pushFrame(&variable{value: unknownText, epoch: w.epoch})
			w.store("0", &variable{value: unknownText, epoch: w.epoch})
		}
		w.script(text)
		if dialect == toolspec.Cousin && !Portable(text) {
			w.opaque(text, "zsh and ksh have rules of their own for all but literal commands; use bash -c")
		}
	})
}
