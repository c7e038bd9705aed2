package shparse

import (
	"slices"
	"strconv"
	"strings"

	"github.com/runok/runok/internal/toolspec"
)

// builtin follows the builtins that run code or change the shell. It reports
// whether c is one of them.
func (w *walker) builtin(c *Command) (outcome, bool) {
	args := c.Words[1:]
	// zsh and ksh read the numeric arguments of builtins as arithmetic.
	if w.ctx.dialect == toolspec.Cousin && slices.ContainsFunc(args, hasActiveSubscript) {
		c.obscure(runsText)
	}
	switch name := c.Words[0].Text; name {
	case "cd", "pushd", "popd", "chdir":
		result := w.changeDirectory(name, args)
		if w.ctx.mayBeProgram || name != "cd" && w.ctx.dialect == toolspec.Posix {
			result.ok = result.either()
		}
		return result, true
	case "exit", "return", "break", "continue":
		if len(args) > 1 || len(args) == 1 && !args[0].isNumber() {
			w.mayAbort()
		} else if name == "exit" && !w.ctx.mayBeProgram {
			return outcome{}, true
		}
	case "eval":
		return w.eval(c), true
	case "source", ".":
		w.source(c)
	case "trap":
		w.trap(c)
	case "declare", "typeset", "local", "export", "readonly":
		operands := make([]declared, len(args))
		for i, arg := range args {
			operands[i] = splitDeclared(arg)
		}
		w.declare(c, operands)
	case "unset":
		w.unset(c)
	case "read":
		w.read(c)
	case "mapfile", "readarray":
		w.mapfile(c)
	case "printf":
		w.printf(c)
	case "getopts", "wait":
		w.namedResult(c)
	case "let":
		w.letBuiltin(c)
	case "test", "[":
		w.testBuiltin(c)
	case "set":
		w.set(c)
	case "shopt":
		w.shopt(args)
	case "shift":
		w.shift(args)
	default:
		return w.stay(), w.rareBuiltin(c)
	}
	return w.stay(), true
}

func (w *walker) rareBuiltin(c *Command) bool {
	args := c.Words[1:]
	switch name := c.Words[0].Text; name {
	case "alias":
		if slices.ContainsFunc(args, func(arg Word) bool { return !arg.fixed() || strings.Contains(arg.Text, "=") }) {
			w.tamper("alias")
		}
	case "hash":
		if mayHaveOption(args, "p") || slices.ContainsFunc(args, func(arg Word) bool { return strings.Contains(arg.Text, "=") }) {
			w.tamper("hash -p")
		}
	case "enable":
		if slices.ContainsFunc(args, func(arg Word) bool { return !arg.fixed() || !isOption(arg.Text) }) {
			w.tamper("enable")
		}
	case "history":
		w.mayAbort()
	case "fc":
		c.obscure("fc runs commands from the history")
	case "compgen", "complete", "bind":
		if mayHaveOption(args, "CFVWx") {
			c.obscure(name + " runs or expands its arguments")
		}
	case "jobs":
		if mayHaveOption(args, "x") {
			c.obscure("jobs -x runs its arguments")
			if args[0].is("-x") && len(args) > 1 {
				c.Inner = w.collect(func() { w.runInner(args[1:], findFunctions) })
			}
		}
	case "emulate", "setopt", "unsetopt", "zmodload", "autoload", "integer", "float", "nameref", "print", "repeat", "coproc":
		if w.ctx.dialect == toolspec.Cousin || name == "repeat" || name == "emulate" {
			c.obscure("this builtin of zsh or ksh is not understood")
		}
	default:
		return false
	}
	return true
}

func hasActiveSubscript(word Word) bool {
	_, index, _ := strings.Cut(word.Text, "[")
	return word.fixed() && (strings.Contains(index, "$(") || strings.Contains(index, "`"))
}

// mayHaveOption reports whether any word could be an option with one of letters.
func mayHaveOption(args []Word, letters string) bool {
	return slices.ContainsFunc(args, func(arg Word) bool {
		return !arg.NotFlag && !arg.inert() && (!arg.fixed() || strings.ContainsAny(arg.Text, letters))
	})
}

// builtinOptions cuts a builtin's options, of which those in valued take a
// value. The command becomes opaque if they can't be told.
func builtinOptions(c *Command, valued string, visit func(letter byte, value Word)) (operands []Word) {
	args := c.Words[1:]
	for len(args) > 0 {
		option := args[0]
		if option.mayVanish() && option.inert() && len(args) > 1 {
			args = args[1:]
			continue
		}
		if option.NotFlag && !option.mayVanish() || option.is("-") || !option.fixed() && option.inert() {
			break
		}
		if args = args[1:]; option.is("--") {
			break
		}
		if !option.fixed() {
			c.obscure(unknownOption)
			break
		}
		for i := 1; i < len(option.Text); i++ {
			if strings.IndexByte(valued, option.Text[i]) < 0 {
				continue
			}
			value := literal(option.Text[i+1:])
			if value.Text == "" && len(args) > 0 {
				value, args = args[0], args[1:]
			}
			if !value.isOne() {
				c.obscure(unknownOption)
			}
			visit(option.Text[i], value)
			break
		}
	}
	return args
}

func (w *walker) read(c *Command) {
	names := builtinOptions(c, "adinNptu", func(letter byte, value Word) {
		if letter == 'a' {
			w.fillArray(c.Source, value)
		}
	})
	for _, name := range names {
		w.target(c.Source, name, unknownText)
	}
}

func (w *walker) fillArray(source string, name Word) {
	w.target(source, name, unknownText)
	if name.fixed() && isName(name.Text) {
		w.blur(name.Text, array)
	}
}

func (w *walker) printf(c *Command) {
	args := builtinOptions(c, "v", func(_ byte, name Word) { w.target(c.Source, name, unknownText) })
	if len(args) == 0 {
		return
	}
	// %n stores a count in the variable that its argument names.
	if format := args[0]; format.fixed() && hasCountVerb(format.Text) ||
		!format.fixed() && !format.inert() && (len(args) > 1 || !format.isOne()) {
		c.obscure("the format may set a variable with %n")
		w.forget()
	}
}

func hasCountVerb(format string) bool {
	for {
		_, verb, found := strings.Cut(format, "%")
		if verb = strings.TrimLeft(verb, "0123456789#'-+ .*hjlLtz"); !found || verb == "" {
			return false
		}
		if verb[0] == 'n' {
			return true
		}
		format = verb[1:]
	}
}

// namedResult follows "getopts SPEC NAME" and "wait -p NAME".
func (w *walker) namedResult(c *Command) {
	if c.Words[0].Text == "wait" {
		builtinOptions(c, "p", func(_ byte, name Word) { w.target(c.Source, name, inheritedText) })
		return
	}
	if args := builtinOptions(c, "", nil); len(args) > 0 && !args[0].isOne() {
		c.obscure(computedName)
	} else if len(args) > 1 {
		w.target(c.Source, args[1], unknownText)
	}
}

func (w *walker) set(c *Command) {
	args := c.Words[1:]
	for len(args) > 0 && args[0].fixed() && strings.IndexAny(args[0].Text, "-+") == 0 {
		option := args[0].Text
		if args = args[1:]; option == "--" {
			w.setParameters(args, len(c.Words) == len(args)+2)
			return
		}
		for _, letter := range option[1:] {
			plain := strings.ContainsRune(toolspec.PlainShellLetters, letter) || option[0] == '+' && letter == 'H'
			if letter == 'o' {
				if plain = len(args) == 0; !plain {
					plain, args = args[0].fixed() && toolspec.PlainShellOption(args[0].Text), args[1:]
				}
			}
			if !plain {
				w.tamper("set " + option)
			}
		}
	}
	if len(args) > 0 {
		if !args[0].fixed() && (!args[0].inert() || len(args) > 1) && (args[0].Prefix == "" || strings.IndexAny(args[0].Prefix, "-+") == 0) {
			c.obscure(unknownOption)
		}
		w.setParameters(args, false)
	}
}

func (w *walker) setParameters(args []Word, certain bool) {
	mark := len(w.journal)
	w.store(w.ctx.frame, w.newFrame(args))
	if !certain {
		w.weaken(mark)
	}
}

func (w *walker) shift(args []Word) {
	n := 1
	if len(args) > 0 {
		var err error
		if n, err = strconv.Atoi(args[0].Text); err != nil || len(args) > 1 {
			w.mayAbort()
			n = -1
		}
	}
	frame := w.lookUp(w.ctx.frame)
	if frame.listed && n >= 0 && n <= len(frame.parameters) && frame.origin == w.at &&
		!slices.ContainsFunc(frame.parameters[:n], func(word Word) bool { return !word.isOne() }) {
		w.store(w.ctx.frame, w.newFrame(frame.parameters[n:]))
		return
	}
	w.store(w.ctx.frame, &variable{value: frame.value, epoch: w.epoch, origin: w.at})
}

func (w *walker) shopt(args []Word) {
	if !mayHaveOption(args, "su") {
		return
	}
	for _, arg := range args {
		switch {
		case arg.fixed() && isOption(arg.Text), arg.fixed() && toolspec.PlainShellOption(arg.Text):
		case arg.is("extglob"):
			w.options |= extendedGlobs | oddGlobs
		case arg.is("nullglob"), arg.is("globstar"), arg.is("dotglob"), arg.is("nocaseglob"):
			w.options |= oddGlobs
		case arg.is("failglob"):
			w.options |= fragile
			w.mayAbort()
		case arg.is("cdable_vars"):
			w.options |= oddDirectories
		case arg.is("expand_aliases"), arg.is("nocasematch"), arg.is("lastpipe"), arg.is("inherit_errexit"), arg.is("checkwinsize"):
		default:
			w.tamper("shopt " + arg.Text)
		}
	}
}
