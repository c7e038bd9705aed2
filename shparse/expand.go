package shparse

import (
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"github.com/runok/runok/internal/toolspec"
)

// quoting is the kind of text that a word part stands in.
type quoting uint8

const (
	unquoted quoting = iota
	inDoubleQuotes
	inHeredoc
)

// fields expands the words of a command or a list, and walks their substitutions.
func (w *walker) fields(args []*syntax.Word) []Word {
	b := builder{words: make([]Word, 0, len(args)), oddSeparators: !w.isInherited("IFS")}
	for _, arg := range args {
		w.addFields(&b, arg)
	}
	return b.words
}

func (w *walker) addFields(b *builder, arg *syntax.Word) {
	start := len(b.words)
	if text, ok := w.plainText(arg); ok {
		b.words = append(b.words, literal(text))
	} else if !w.addStored(b, arg) {
		for _, parts := range w.braces(arg) {
			// Bash forgets to split a word in which a lone "$" follows an expansion.
			odd := b.oddSeparators
			b.oddSeparators = odd || slices.ContainsFunc(parts, isLoneDollar)
			w.addWord(b, parts)
			b.flush()
			b.oddSeparators = odd
		}
	}
	if w.ctx.placeholder == "" && w.options&oddGlobs == 0 && w.isInherited("GLOBIGNORE") {
		return
	}
	for i := start; i < len(b.words); i++ {
		word := &b.words[i]
		if word.Pattern != "" {
			word.Unknown, word.traits = true, produced
		}
		if w.ctx.placeholder != "" {
			*word = word.replacing(w.ctx.placeholder, unknownText)
		}
	}
}

func isLit(part syntax.WordPart) bool {
	_, ok := part.(*syntax.Lit)
	return ok
}

func isLoneDollar(part syntax.WordPart) bool {
	switch part := part.(type) {
	case *syntax.Lit:
		return strings.Contains(part.Value, "$")
	case *syntax.ParamExp:
		// Before the first background job, $! counts as one.
		return part.Param != nil && part.Param.Value == "!"
	}
	return false
}

// plainText is the fast path for a word that needs no expansion.
func (w *walker) plainText(word *syntax.Word) (string, bool) {
	if len(word.Parts) != 1 || w.src.cr != "" {
		return "", false
	}
	switch part := word.Parts[0].(type) {
	case *syntax.Lit:
		for i := range len(part.Value) {
			switch part.Value[i] {
			case '\\', '*', '?', '[', '{', '~', '$', '(':
				return "", false
			}
		}
		return part.Value, part.Value != "" && part.Value[0] != '='
	case *syntax.SglQuoted:
		return part.Value, !part.Dollar
	case *syntax.DblQuoted:
		if len(part.Parts) == 1 && !part.Dollar {
			if lit, ok := part.Parts[0].(*syntax.Lit); ok {
				return unescape(lit.Value, inDoubleQuotes), true
			}
		}
	}
	return "", false
}

// addStored handles "$@", and a variable that stands for the matches of a glob.
// Their words are passed on whole.
func (w *walker) addStored(b *builder, arg *syntax.Word) bool {
	if len(arg.Parts) != 1 {
		return false
	}
	part, quoted := arg.Parts[0], false
	if q, ok := part.(*syntax.DblQuoted); ok && len(q.Parts) == 1 && !q.Dollar {
		part, quoted = q.Parts[0], true
	}
	param, ok := part.(*syntax.ParamExp)
	if !ok || !isSimpleParam(param) {
		return false
	}
	if param.Param.Value == "@" && quoted {
		b.words = append(b.words, w.allParameters(w.src.of(param))...)
		return true
	}
	v := w.value(param.Param.Value)
	if v.Pattern == "" || !w.afford(len(v.Text)) {
		return false
	}
	if !quoted {
		// A file's name may hold blanks.
		v.Unknown, v.Splits, v.NotFlag, v.traits = true, true, false, produced
		if i := strings.IndexAny(v.Prefix, splitBytes); i >= 0 {
			v.Prefix = v.Prefix[:i]
		}
		if b.oddSeparators {
			v.Prefix = ""
		}
	}
	b.words = append(b.words, v)
	return true
}

// single expands a word that is neither split nor matched against files.
func (w *walker) single(word *syntax.Word) Word {
	if word == nil {
		return literal("")
	}
	if text, ok := w.plainText(word); ok {
		return literal(text)
	}
	b := builder{single: true}
	w.addWord(&b, word.Parts)
	return b.word()
}

// pattern is like single, where extended globs are always valid.
func (w *walker) pattern(word *syntax.Word) Word {
	had := w.options & extendedGlobs
	w.options |= extendedGlobs
	expanded := w.single(word)
	w.options = w.options&^extendedGlobs | had
	return expanded
}

// quotedParts expands the inside of double quotes or of a heredoc.
func (w *walker) quotedParts(parts []syntax.WordPart, q quoting) Word {
	b := builder{single: true}
	for _, part := range parts {
		w.addPart(&b, part, q)
	}
	return b.word()
}

func (w *walker) addWord(b *builder, parts []syntax.WordPart) {
	afterDollar := false
	for i, part := range parts {
		lit, isLit := part.(*syntax.Lit)
		if isLit && afterDollar && strings.IndexAny(lit.Value, "=~^") == 0 {
			w.opaque("$"+lit.Value, "zsh expands this, although bash does not")
		}
		if afterDollar = isLit && lit.Value == "$"; isLit && i == 0 {
			w.addUnquoted(b, w.addStart(b, lit.Value, len(parts) == 1))
		} else {
			w.addPart(b, part, unquoted)
		}
	}
}

// addStart expands a leading tilde, and returns the rest of text.
func (w *walker) addStart(b *builder, text string, whole bool) string {
	if !strings.HasPrefix(text, "~") {
		return text
	}
	end := strings.IndexAny(text, "/:")
	if end < 0 {
		end = len(text)
	}
	switch prefix := text[:end]; {
	case end == len(text) && !whole, strings.Contains(prefix, `\`):
		return text
	case prefix == "~" && w.isInherited("HOME") && !strings.HasPrefix(text, "~:"):
		b.tilde()
	case prefix == "~+" && w.ctx.dialect == toolspec.Bash:
		b.blank(prefix, w.value("PWD"), false)
	case isName(prefix[1:]):
		b.blank(prefix, wellKnown(NoBase), false)
	default:
		b.blank(prefix, unknownText, false)
	}
	return text[end:]
}

func (w *walker) addPart(b *builder, part syntax.WordPart, q quoting) {
	switch part := part.(type) {
	case *syntax.Lit:
		if q == unquoted {
			w.addUnquoted(b, part.Value)
		} else {
			b.quoted(unescape(w.src.restore(part.Value), q))
		}
	case *syntax.SglQuoted:
		w.addSingleQuoted(b, part)
	case *syntax.DblQuoted:
		if part.Dollar && (w.ctx.dialect != toolspec.Bash || !w.isInherited("TEXTDOMAINDIR")) {
			w.opaque(w.src.of(part), `the text of $"…" depends on the shell and its message catalogue`)
		}
		b.quoted("")
		for _, inner := range part.Parts {
			// Only inside $( ) does bash's search for braces know that quotes nest.
			if text := w.src.of(inner); !isLit(inner) && !strings.HasPrefix(text, "$(") && strings.Contains(text, `"`) && hasBareBrace(text) {
				w.opaque(text, "bash expands braces in nested quotes")
			}
			w.addPart(b, inner, inDoubleQuotes)
		}
	case *syntax.ParamExp:
		if rest := w.src.from(part.Pos().Offset()); q != inHeredoc && (strings.HasPrefix(rest, "$${") || strings.HasPrefix(rest, "$$(")) {
			w.opaque(rest[:len("$${")], "bash looks for quotes and braces as if the second $ of $$ began an expansion")
		}
		w.addParam(b, part, q)
	case *syntax.CmdSubst:
		w.addSubstitution(b, part, q)
	case *syntax.ArithmExp:
		source := w.src.of(part)
		if part.Bracket {
			w.bashOnly(source)
		}
		w.arithmetic(source, part.X)
		b.value(source, number("", false), q != unquoted)
	case *syntax.ProcSubst:
		if len(part.Stmts) == 0 {
			w.opaque(w.src.of(part), "an empty process substitution is no word at all")
		}
		w.processSubstitution(part)
		b.blank(w.src.of(part), wellKnown(Stream), false)
	case *syntax.ExtGlob:
		w.addExtendedGlob(b, part)
	default:
		w.opaque(w.src.of(part), notUnderstood)
		b.blank(w.src.of(part), unknownText, true)
	}
}

func (w *walker) addUnquoted(b *builder, text string) {
	if w.src.cr != "" && strings.Contains(text, w.src.cr) {
		text = w.src.restore(text)
		w.opaque(text, "bash takes a carriage return for part of a word")
		text = strings.TrimSuffix(text, "\r")
	}
	if strings.Contains(text, "<(") || strings.Contains(text, ">(") {
		w.hidden(text, "it may hold a process substitution", text)
	}
	for {
		i := strings.IndexByte(text, '\\')
		if i < 0 {
			b.bare(text)
			return
		}
		if b.bare(text[:i]); i == len(text)-1 {
			w.opaque(text, "shells differ on a backslash that ends the text")
			return
		}
		if text[i+1] != '\n' {
			b.quoted(text[i+1 : i+2])
		}
		text = text[i+2:]
	}
}

func (w *walker) addSingleQuoted(b *builder, part *syntax.SglQuoted) {
	text := w.src.restore(part.Value)
	if !part.Dollar {
		b.quoted(text)
		return
	}
	decoded, certain := decodeANSI(text)
	if strings.Contains(text, `\'`) {
		w.bashOnly(w.src.of(part))
	}
	// dash keeps the dollar and the backslashes.
	if certain && w.ctx.dialect == toolspec.Bash {
		b.quoted(decoded)
	} else {
		b.blank(w.src.of(part), unknownText, false)
	}
}

func (w *walker) addExtendedGlob(b *builder, part *syntax.ExtGlob) {
	source := w.src.of(part)
	switch {
	case strings.ContainsAny(part.Pattern.Value, "$`'\"\\<>\n"):
		w.hidden(source, "an extended glob may hold a substitution", w.src.restore(part.Pattern.Value))
	case w.options&extendedGlobs == 0 || w.ctx.dialect != toolspec.Bash && !b.single:
		w.opaque(source, "without extglob this is an error, a subshell or a zsh qualifier")
	}
	b.blank(source, unknownText, true)
}

// unescape removes the backslashes that quote in double quotes or a heredoc.
func unescape(text string, q quoting) string {
	i := strings.IndexByte(text, '\\')
	if i < 0 {
		return text
	}
	out := append(make([]byte, 0, len(text)), text[:i]...)
	for ; i < len(text); i++ {
		if text[i] == '\\' && i+1 < len(text) {
			switch next := text[i+1]; {
			case next == '\n':
				i++
				continue
			case next == '$', next == '`', next == '\\', next == '"' && q == inDoubleQuotes:
				i++
			}
		}
		out = append(out, text[i])
	}
	return string(out)
}
