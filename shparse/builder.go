package shparse

import "strings"

// builder turns the parts of a shell word into the words that it becomes.
type builder struct {
	words []Word
	// single turns field splitting and globs off, as in an assignment.
	single bool
	// oddSeparators says that the line may have changed IFS.
	oddSeparators bool
	field
}

// field is the word being built.
type field struct {
	text, pattern []byte
	// open says that there is a word, even if it is empty.
	open bool
	// text[first:last] spans the unknown parts and the globs.
	uncertain   bool
	first, last int
	// bracket is the offset after a "[" that may start a glob.
	bracket int

	unknown, glob, splits, laterFlags bool
	traits                            traits
	loose                             bool
	// anchored says that something in it stays a word even if all else is empty.
	anchored bool

	// lead is the tilde or the unknown part that the word starts with.
	lead    Word
	leadEnd int
	// mixed says that there is an unknown part after the lead.
	mixed bool

	// formula is text[:formulaEnd] with someNumber for each unknown part, unless
	// one of them is no number.
	formula    string
	formulaEnd int
	noFormula  bool
}

func (b *builder) mark(from, to int) {
	if !b.uncertain || from < b.first {
		b.first = from
	}
	b.uncertain, b.last = true, to
}

func (b *builder) write(text string) {
	b.open = true
	b.text = append(b.text, text...)
	for i := range len(text) {
		switch text[i] {
		case '*', '?', '[', ']', '\\', '{', '}':
			b.pattern = append(b.pattern, '\\')
		}
		b.pattern = append(b.pattern, text[i])
	}
}

// quoted adds text that stands for itself.
func (b *builder) quoted(text string) {
	if !isNumeric(text) {
		b.traits |= wordy
	}
	b.anchored = true
	b.write(text)
}

// bare adds text in which globs are active.
func (b *builder) bare(text string) {
	for !b.single {
		i := strings.IndexAny(text, "*?[]")
		if i < 0 {
			break
		}
		b.quoted(text[:i])
		at := len(b.text)
		b.text, b.pattern = append(b.text, text[i]), append(b.pattern, text[i])
		b.traits |= wordy
		switch {
		case text[i] == '*' || text[i] == '?':
			b.glob = true
			b.mark(at, at+1)
		case text[i] == '[' && b.bracket == 0:
			b.bracket = at + 1
		case text[i] == ']' && b.bracket > 0 && at > b.bracket:
			b.glob = true
			b.mark(b.bracket-1, at+1)
		}
		text = text[i+1:]
	}
	if text != "" {
		b.quoted(text)
	}
}

// fixed adds the known result of an expansion.
func (b *builder) fixed(text string, quoted bool) {
	if quoted || b.single {
		b.quoted(text)
		return
	}
	for {
		i := strings.IndexAny(text, " \t\n")
		if i < 0 {
			b.bare(text)
			return
		}
		b.bare(text[:i])
		b.flush()
		text = text[i+1:]
	}
}

func (b *builder) tilde() {
	b.quoted("~")
	b.lead, b.leadEnd = Word{Base: Home, NotFlag: true}, 1
}

// blank adds an unknown part, shown as typed. Of part it uses only what does
// not depend on text.
func (b *builder) blank(typed string, part Word, splits bool) {
	from := len(b.text)
	if b.bracket > 0 {
		b.mark(b.bracket-1, from)
	}
	b.write(typed)
	b.mark(from, len(b.text))
	const maxFormula = 256
	if b.noFormula = b.noFormula || !part.inert() || from > maxFormula; !b.noFormula {
		b.formula, b.formulaEnd = b.formula+string(b.text[b.formulaEnd:from])+someNumber, len(b.text)
	}
	if from == 0 && !b.unknown {
		b.lead, b.leadEnd = part, len(b.text)
	} else {
		b.mixed = true
		b.lead.NotFlag = b.lead.NotFlag && from > b.leadEnd
	}
	b.unknown = true
	b.traits |= part.traits & (produced | wordy)
	b.anchored = b.anchored || b.single || part.Base == Number || part.Base == Stream
	b.loose = b.loose || part.traits&solid == 0
	if splits && !b.single {
		b.splits = true
		b.laterFlags = b.laterFlags || part.Base != Number || !part.NotFlag || b.oddSeparators
	}
}

// value adds the result of the expansion that was typed.
func (b *builder) value(typed string, v Word, quoted bool) {
	quoted = quoted || b.single
	switch {
	case !quoted && b.oddSeparators && !v.is(""),
		!quoted && strings.Contains(v.Text, `\`) && strings.ContainsAny(v.Text, "*?["):
		b.blank(typed, v.or(inheritedText), true)
	case v.fixed() && v.Base == Home:
		if len(b.text) == 0 {
			b.tilde()
		} else {
			b.blank("~", wellKnown(Home), false)
		}
		b.fixed(v.Rest, quoted)
	case v.fixed():
		b.fixed(v.Text, quoted)
	default:
		b.partial(typed, v, quoted)
	}
}

func (b *builder) partial(typed string, v Word, quoted bool) {
	middle := strings.TrimSuffix(strings.TrimPrefix(v.Text, v.Prefix), v.Suffix)
	part := v
	if v.Pattern != "" {
		part.traits = produced
	}
	if v.Pattern != "" || v.Prefix != "" || v.Rest != v.Suffix {
		part.Base, part.NotFlag = NoBase, v.NotFlag && v.Prefix == ""
	}
	if v.Prefix == "" && v.Suffix == "" || middle == "" {
		middle = typed
	}
	if v.Prefix != "" {
		b.fixed(v.Prefix, quoted)
	}
	b.blank(middle, part, !quoted && part.traits&solid == 0)
	if v.Suffix != "" {
		b.fixed(v.Suffix, quoted)
	}
}

// flush ends the current word, if there is one.
func (b *builder) flush() {
	if b.open {
		b.words = append(b.words, b.word())
	}
	b.field = field{text: b.text[:0], pattern: b.pattern[:0]}
}

func (f *field) word() Word {
	word := literal(string(f.text))
	rest := word.Text[f.leadEnd:]
	if f.lead.Base != NoBase && !f.mixed && (rest == "" || rest[0] == '/' || f.lead.Base == Number || f.lead.Base == Revision) && !f.laterFlags {
		word.Base, word.Rest = f.lead.Base, rest
	}
	if !f.uncertain {
		return word
	}
	word.Unknown, word.Splits = f.unknown, f.splits
	word.Prefix, word.Suffix = word.Text[:f.first], word.Text[f.last:]
	if f.glob {
		word.Pattern = string(f.pattern)
	}
	if f.unknown {
		word.traits = f.traits
		if !f.noFormula && !f.glob && !f.splits && f.lead.Base != Home && f.traits&wordy != 0 {
			word.formula = f.formula + word.Text[f.formulaEnd:]
		}
		// Fixed text between unknown parts is not kept apart, so it is trusted no further.
		if f.mixed && strings.ContainsAny(word.Text[f.first:f.last], splitBytes) && f.traits&wordy != 0 {
			word.traits |= produced
		}
		if !f.loose && word.traits&produced == 0 {
			word.traits |= solid
		}
		if !f.anchored {
			word.traits |= vanishing
		}
	}
	if f.first == 0 {
		// The lead may be empty, so what follows it counts too.
		word.NotFlag = f.lead.NotFlag && (rest == "" || strings.IndexByte("-*?[", rest[0]) < 0)
	}
	word.NotFlag = word.NotFlag && !f.laterFlags
	return word
}
