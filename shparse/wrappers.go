package shparse

import (
	"slices"
	"strings"

	"github.com/runok/runok/internal/toolspec"
)

const unknownOption = "an expansion stands where an option could"

func unknownOptionNamed(option string) string {
	return "the option " + option + " is not understood"
}

// cut is a wrapper's command line, read by its options.
type cut struct {
	spec *toolspec.Wrapper
	// rest is what is not read yet, and in the end the inner command.
	rest     []Word
	form     toolspec.Form
	operands int
	assigns  []Assign
	dir      *Word
	script   *Word
	// placeholder is the replace string of xargs.
	placeholder string
	tampering   string
	// doubt is why the cut may be in the wrong place.
	doubt string

	runsNothing, doesMore, interactive, batches, dropsAll bool
	splits                                                int
}

func (w *walker) wrapper(c *Command, spec *toolspec.Wrapper, how search) outcome {
	cut := cut{spec: spec, rest: c.Words[1:], form: spec.Form, operands: spec.Operands, interactive: spec.Interactive}
	if (spec.Form == toolspec.ShellArgv && how != findPrograms && cut.isRefused()) || !cut.read() {
		return w.stay()
	}
	if cut.doubt != "" {
		c.obscure(cut.doubt)
	}
	if cut.runsNothing {
		return w.stay()
	}
	result := w.stay()
	if cut.form == toolspec.ShellArgv && how != findPrograms && len(cut.rest) > 0 {
		c.Inner = w.collect(func() { result = w.runInner(cut.rest, findBuiltins) })
		if c.Words[0].Text == "builtin" && w.ctx.dialect == toolspec.Posix {
			c.obscure("sh may read this differently from bash")
		}
	} else {
		w.subshell(func() { w.runCut(c, &cut) })
	}
	switch {
	case c.Kind == Opaque || len(c.Inner) == 0:
	case spec.Kind == toolspec.Elevating:
		c.Kind = Privileged
	case spec.Kind == toolspec.Busy || cut.doesMore:
		c.Kind = Simple
	default:
		c.Kind = Wrapper
	}
	return result
}

func (w *walker) runCut(c *Command, cut *cut) {
	w.tamper(cut.tampering)
	if cut.dropsAll {
		w.bind(c.Source, toolspec.EmptyEnvironment, literal(""))
	}
	for _, a := range cut.assigns {
		w.tamper(w.tamperingBy(a.Name, a.Value))
		if isName(a.Name) {
			w.bind(c.Source, a.Name, a.Value)
		}
	}
	w.addAssigns(cut.assigns...)
	c.Assigns, c.Tampering = w.ctx.assigns, w.tampering
	origin := w.at
	if cut.spec.Relocates {
		w.moveTo(w.at.union(anywhere))
	}
	if cut.dir != nil {
		w.moveTo(w.at.after(*cut.dir))
	}
	cut.rest = w.allRelocated(cut.rest, origin)
	dialect := toolspec.Posix
	if cut.form == toolspec.TextOrArgv {
		dialect = toolspec.Bash
	}
	inShell := func(text string) { w.childShell(dialect, text, nil) }
	switch {
	case cut.script != nil:
		w.runScript(c, *cut.script, inShell)
	case cut.spec.Appends:
		w.ctx.stdin, w.ctx.placeholder = w.ctx.stdin.shared(), cut.placeholder
		c.Inner = w.collect(func() { w.runInner(cut.withInput(), findPrograms) })
	case len(cut.rest) == 0:
		if cut.interactive {
			w.scriptFromStream(c, inShell)
		}
	case cut.form == toolspec.Joined, cut.form == toolspec.TextOrArgv && len(cut.rest) == 1:
		w.runScript(c, joined(cut.rest), inShell)
	default:
		c.Inner = w.collect(func() { w.runInner(cut.rest, findPrograms) })
	}
}

// isRefused reports whether a builtin's first word is an option that no shell
// gives it, so that nothing runs.
func (c *cut) isRefused() bool {
	return len(c.rest) > 0 && c.rest[0].fixed() && isOption(c.rest[0].Text) && c.rest[0].Text != "--" &&
		strings.Trim(c.rest[0].Text[1:], "pvV") != ""
}

// read reports whether the command line is that of a wrapper at all.
func (c *cut) read() bool {
	c.options()
	if c.spec.Subcommands != "" {
		if len(c.rest) == 0 || c.rest[0].fixed() && !c.spec.HasSubcommand(c.rest[0].Text) {
			return false
		}
		if !c.rest[0].fixed() {
			c.doubt = "its subcommand is computed"
		}
		c.rest = c.rest[1:]
		c.options()
	}
	for ; c.operands > 0 && len(c.rest) > 0; c.operands-- {
		c.take()
		// flock reads -c after its file.
		if c.form == toolspec.OptionOnly || len(c.rest) > 0 && c.isScriptOption(c.rest[0]) {
			c.options()
		}
	}
	for c.spec.Assigns && len(c.rest) > 0 && c.assignment(c.rest[0]) {
		c.take()
	}
	if c.form == toolspec.OptionOnly && len(c.rest) > 0 {
		c.doubt = "it has more operands than are understood"
	}
	return true
}

func (c *cut) isScriptOption(word Word) bool {
	option, ok := c.spec.Option(word.Text)
	return ok && option.Effect == toolspec.RunsValue
}

// take removes a word that must be exactly one argument.
func (c *cut) take() Word {
	word := c.rest[0]
	if !word.isOne() {
		c.doubt = "an unquoted expansion or a glob before its command may be any number of words"
	}
	c.rest = c.rest[1:]
	return word
}

func (c *cut) options() {
	for len(c.rest) > 0 && !c.rest[0].NotFlag {
		word := c.rest[0]
		switch {
		case !word.fixed() && (!isOption(word.Prefix) || word.Prefix == "--"):
			if !word.inert() {
				c.doubt = unknownOption
			}
			return
		case word.is("--"):
			c.take()
			return
		case word.is("-"):
			dash, ok := c.spec.Option("-")
			if !ok {
				return
			}
			c.apply(dash, c.take())
			if c.form != toolspec.OptionOnly {
				return
			}
		case c.spec.Numeric && word.fixed() && isDigits(strings.TrimLeft(word.Text, "-+")):
			c.take()
		case strings.HasPrefix(word.Text, "--"):
			c.longOption(c.take())
		default:
			c.shortOptions(c.take())
		}
	}
}

func (c *cut) longOption(word Word) {
	name, _, attached := strings.Cut(word.known(), "=")
	option, ok := c.spec.Option(name)
	switch {
	case !ok || !attached && !word.fixed():
		c.doubt = unknownOptionNamed(word.Text)
	case attached:
		c.apply(option, word.from(len(name)+1))
	case option.Arity == toolspec.NeedsValue && len(c.rest) > 0:
		c.apply(option, c.take())
	default:
		c.apply(option, Word{})
	}
}

func (c *cut) shortOptions(word Word) {
	known := word.known()
	for i := 1; i < len(known); i++ {
		option, ok := c.spec.Option("-" + known[i:i+1])
		last := i == len(known)-1
		switch {
		case !ok || last && !word.fixed() && (option.Arity == toolspec.NoValue || !word.from(i+1).inert()):
			c.doubt = unknownOptionNamed(word.Text)
			return
		case option.Arity == toolspec.NoValue:
			c.apply(option, Word{})
		case last && word.fixed() && option.Arity == toolspec.NeedsValue && len(c.rest) > 0:
			c.apply(option, c.take())
			return
		default:
			c.apply(option, word.from(i+1))
			return
		}
	}
}

func (c *cut) apply(option toolspec.Options, value Word) {
	switch option.Effect {
	case toolspec.NoEffect:
	case toolspec.RunsNothing:
		c.runsNothing = true
	case toolspec.DoesMore:
		c.doesMore = true
	case toolspec.LogsOrPipes:
		if strings.IndexAny(value.Text, "|!") == 0 || !value.fixed() && value.Prefix == "" && value.Base == NoBase {
			c.doubt = "its log may be piped into a command"
		}
	case toolspec.ChangesDir:
		c.dir = &value
	case toolspec.SplitsValue:
		c.split(value)
	case toolspec.RunsValue:
		c.script = &value
	case toolspec.StartsShell:
		c.interactive = true
	case toolspec.TakesArgv:
		c.form, c.operands = toolspec.Argv, 0
	case toolspec.SetsVariable:
		if !c.assignment(value) && !value.fixed() {
			c.doubt = computedName
		}
	case toolspec.DropsName:
		// A program that finds no PATH uses the system's.
		if !value.fixed() || value.Text != "PATH" && toolspec.RemovalChangesCode(value.Text) {
			c.tampering = value.Text
		}
	case toolspec.DropsAll:
		c.dropsAll = true
	case toolspec.Replaces:
		if c.placeholder = value.Text; value.Text == "" {
			c.placeholder = "{}"
		}
		if !value.fixed() || value.Base != NoBase {
			c.doubt = "its replace string is computed"
		}
	case toolspec.Batches:
		c.batches = c.batches || c.placeholder != ""
	default:
		c.doubt = unknownOptionNamed(option.Names)
	}
}

func (c *cut) assignment(word Word) bool {
	name, _, ok := strings.Cut(word.known(), "=")
	if ok {
		c.assigns = append(c.assigns, Assign{name, word.from(len(name) + 1)})
	}
	return ok
}

// split follows "env -S" as far as blanks and quotes.
func (c *cut) split(value Word) {
	if c.splits++; c.splits > maxNesting || !value.fixed() || strings.ContainsAny(value.Text, `$\#`) {
		c.doubt = "env expands the text after -S"
		return
	}
	b := builder{single: true}
	for text := value.Text; text != ""; text = text[1:] {
		switch first := text[:1]; first {
		case " ", "\t", "\n", "\r", "\v", "\f":
			b.flush()
		case "'", `"`:
			end := strings.Index(text[1:], first)
			if end < 0 {
				c.doubt = "the text after -S has an open quote"
				return
			}
			b.quoted(text[1 : end+1])
			text = text[end+1:]
		default:
			b.quoted(first)
		}
	}
	b.flush()
	c.rest = append(b.words, c.rest...)
}

// withInput returns the command of xargs, with what it takes from its input.
func (c *cut) withInput() []Word {
	words := slices.Clone(c.rest)
	if len(words) == 0 {
		words = append(words, literal("echo"))
	}
	if c.placeholder != "" {
		for i, word := range words {
			words[i] = word.replacing(c.placeholder, unknownText)
		}
	}
	// A later -n or -L cancels -I.
	if c.placeholder == "" || c.batches {
		words = append(words, Word{Unknown: true, Splits: true, Appended: true, traits: produced})
	}
	return words
}

// known is the fixed text that the word starts with.
func (w Word) known() string {
	if w.fixed() {
		return w.Text
	}
	return w.Prefix
}

// from drops the first n bytes, which are known.
func (w Word) from(n int) Word {
	if w.fixed() {
		if rest := w.Text[n:]; rest == "~" || strings.HasPrefix(rest, "~/") {
			// bash expands it after NAME=, and not after --option=.
			return Word{Text: rest, Unknown: true, Suffix: rest[1:], NotFlag: true, traits: wordy}
		}
		return literal(w.Text[n:])
	}
	prefix := w.Prefix[n:]
	return Word{
		Text: strings.TrimPrefix(w.Text, w.Prefix[:n]), Unknown: true, Prefix: prefix, Suffix: w.Suffix, Splits: !w.isOne(),
		NotFlag: w.NotFlag && prefix != "" && prefix[0] != '-', traits: w.traits &^ solid,
	}
}

// replacing returns the word once a program has put item for each placeholder.
func (w Word) replacing(placeholder string, item Word) Word {
	first := strings.Index(w.Text, placeholder)
	if !w.fixed() {
		// The placeholder may also lie in, or across the edge of, an unknown part.
		if first < 0 && w.Base != NoBase {
			return w
		}
		edge := len(placeholder) - 1
		prefix, _, found := strings.Cut(w.Prefix, placeholder)
		if !found {
			prefix = prefix[:max(len(prefix)-edge, 0)]
		}
		return Word{
			Text: w.Text, Unknown: true, Prefix: prefix, Splits: !w.isOne(),
			NotFlag: w.NotFlag && prefix != "", Appended: w.Appended, traits: produced,
		}
	}
	if first < 0 {
		return w
	}
	word := Word{Text: w.Text, Unknown: true, Prefix: w.Text[:first], NotFlag: w.NotFlag, traits: produced}
	pieces := strings.Split(w.Text, placeholder)
	word.Suffix = pieces[len(pieces)-1]
	if first == 0 {
		word.Prefix, word.NotFlag = item.Prefix, item.NotFlag
	}
	return word
}
