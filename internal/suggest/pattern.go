package suggest

import (
	"path"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/runok/runok/shparse"
)

// maxWordBytes keeps messages and other long text out of patterns.
const maxWordBytes = 80

// family is the commands that one rule would cover.
type family struct {
	// fixed are the words that every member starts with.
	fixed []string
	// open says that any words may follow. Otherwise the members have the same
	// flags and names in the same places, and only their operands differ.
	open bool
	// runsCode says that the members run a project's or a script's code, and
	// needsSandbox that they are never allowed bare.
	runsCode, needsSandbox bool
	members                []*shparse.Command
}

// familyOf returns an empty family that would take c.
func familyOf(c *shparse.Command) (family, Obstacle) {
	if c.Words[0].Unknown || !isPlain(c.Words[0].Text) || c.Words[0].Text[0] == '-' {
		return family{}, Unreadable
	}
	if isRisky(c) {
		return family{}, Risky
	}
	program, subcommands := programName(c.Words[0].Text), subcommandsOf(c)
	f := family{fixed: append([]string{c.Words[0].Text}, subcommands...)}
	if interpreters.has(program) {
		script := scriptOf(c.Words[1:])
		if script == nil {
			return family{}, InlineCode
		}
		return family{fixed: append(f.fixed[:1], script...), open: true, runsCode: true, needsSandbox: true}, 0
	}
	f.runsCode = builders.has(program) || !isInstalled(f.fixed[0])
	// As in "uv run python" and "go run -".
	takesCode := func(w shparse.Word) bool {
		return interpreters.has(programName(w.Text)) || (f.runsCode && w.Text == "-")
	}
	if !readers.has(program) && slices.ContainsFunc(c.Words[1:], takesCode) {
		return family{}, InlineCode
	}
	if readers.has(program) && !f.runsCode {
		f.fixed, f.open = f.fixed[:1], true
	} else if len(subcommands) > 0 && !targetLists.has(program) {
		f.open = (program == "git" && subcommands[0] != "fetch") || harmlessVerbs.has(subcommands[len(subcommands)-1])
	}
	return f, 0
}

// isInstalled reports whether a command word names no file of the project's.
func isInstalled(word string) bool {
	return !strings.Contains(word, "/") || wordList(" /bin /usr/bin /usr/local/bin /opt/homebrew/bin ").has(path.Dir(word))
}

// subcommandsOf returns the names that follow the program, up to a harmless verb.
func subcommandsOf(c *shparse.Command) []string {
	var names []string
	for _, word := range c.Words[1:] {
		if !isName(word) {
			break
		}
		names = append(names, word.Text)
		if harmlessVerbs.has(word.Text) || programName(c.Words[0].Text) == "git" {
			break
		}
	}
	return names
}

// scriptOf returns the arguments that name an interpreter's script or module,
// or nil if its code comes from elsewhere.
func scriptOf(args []shparse.Word) []string {
	switch {
	case len(args) > 1 && args[0].Text == "-m" && isLiteral(args[1]) && isPlain(args[1].Text):
		return []string{"-m", args[1].Text}
	case len(args) > 0 && isLiteral(args[0]) && isPlain(args[0].Text) && args[0].Text[0] != '-' &&
		path.Ext(args[0].Text) != "" && !strings.HasPrefix(args[0].Text, "/dev/"):
		return []string{args[0].Text}
	}
	return nil
}

// key is equal for commands that belong in one family, and "" if no pattern
// can spell c.
func (f family) key(c *shparse.Command) string {
	parts := slices.Clone(f.fixed)
	if f.open {
		return strings.Join(parts, "\x00") + "\x00*"
	}
	for i, word := range c.Words[len(f.fixed):] {
		isFlag := strings.HasPrefix(word.Text, "-")
		switch {
		case word.Unknown || (!isLiteral(word) && (isFlag || len(f.fixed) == 1)):
			return ""
		case isFlag || isName(word):
			parts = append(parts, word.Text)
		case len(f.fixed) > 1 && !targetLists.has(programName(f.fixed[0])):
			parts = append(parts, "")
		case i == 0 && hasExtension(word.Text) && isPlain(word.Text):
			parts = append(parts, "*"+path.Ext(word.Text))
		default:
			// With no subcommand, a free operand could be any subcommand.
			parts = append(parts, word.Text)
		}
	}
	return strings.Join(parts, "\x00")
}

// pattern returns the narrowest pattern that covers every member.
func (f *family) pattern() string {
	first := f.members[0].Words
	tokens := slices.Clone(f.fixed)
	for i := len(f.fixed); ; i++ {
		var texts []string
		literal := true
		for _, member := range f.members {
			if i < len(member.Words) {
				texts = append(texts, member.Words[i].Text)
				literal = literal && !member.Words[i].Unknown
			}
		}
		same := len(texts) == len(f.members) && len(slices.Compact(slices.Clone(texts))) == 1
		switch {
		case len(texts) == 0:
			return strings.Join(tokens, " ")
		case same && literal:
			tokens = append(tokens, token(first[i].Text))
		case f.open:
			return strings.Join(f.fixed, " ") + " *"
		default:
			tokens = append(tokens, oneWordLike(texts))
		}
	}
}

// oneWordLike returns a token for one word with the extension that texts share.
func oneWordLike(texts []string) string {
	extension := path.Ext(texts[0])
	for _, text := range texts {
		if !hasExtension(text) || path.Ext(text) != extension {
			return `"*"`
		}
	}
	return "*" + extension
}

func hasExtension(text string) bool {
	extension := path.Ext(text)
	return len(extension) > 1 && isPlain(extension) && unicode.IsLetter(rune(extension[1]))
}

// token returns the pattern that matches a word as it is written. A "*" stands
// only for what a pattern can't spell: the end of a long text, a character that
// doesn't show, and one of two kinds of quote.
func token(text string) string {
	if isPlain(text) && len(text) <= maxWordBytes {
		return text
	}
	quote := '"'
	if strings.Contains(text, `"`) && !strings.Contains(text, "'") {
		quote = '\''
	}
	var spelled strings.Builder
	for i, r := range text {
		switch {
		case i >= maxWordBytes:
			return string(quote) + spelled.String() + "*" + string(quote)
		case r == quote || r == utf8.RuneError || !unicode.IsPrint(r):
			spelled.WriteByte('*')
		case r == '*' || r == '\\':
			spelled.WriteString(`\` + string(r))
		default:
			spelled.WriteRune(r)
		}
	}
	return string(quote) + spelled.String() + string(quote)
}

// isLiteral reports whether the word is short, fixed text with no wildcard.
func isLiteral(w shparse.Word) bool {
	return !w.Unknown && w.Pattern == "" && w.Text != "" && len(w.Text) <= maxWordBytes && isText(w.Text) &&
		!strings.ContainsAny(w.Text, `*\`) && (!strings.Contains(w.Text, `"`) || !strings.Contains(w.Text, "'"))
}

// isText reports whether text shows as what it is.
func isText(text string) bool {
	return utf8.ValidString(text) && !strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) })
}

// isPlain reports whether text means itself both in a pattern and in a shell.
func isPlain(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool {
		return r >= utf8.RuneSelf || (!unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-./:=@%+,", r))
	})
}

// isName reports whether a word looks like a subcommand or a task.
func isName(w shparse.Word) bool {
	return isLiteral(w) && isPlain(w.Text) && unicode.IsLetter(rune(w.Text[0])) && !strings.ContainsAny(w.Text, "./=@%+,")
}
