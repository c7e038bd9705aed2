package shparse

import "strings"

// traits are what else is known about the unknown parts of a [Word].
type traits uint8

const (
	// produced: the line may have chosen the text, as with a command's output.
	produced traits = 1 << iota
	// wordy: it is not a number.
	wordy
	// solid: it is one word even when not quoted.
	solid
	// vanishing: it is not quoted, so it is no word at all if its value is empty.
	vanishing
)

// splitBytes are those that make an unquoted value into other words.
const splitBytes = " \t\n*?["

var (
	// unknownText may be anything at all.
	unknownText = Word{Unknown: true, traits: produced}
	// inheritedText comes from the environment, which is the user's. It counts
	// as a number in arithmetic.
	inheritedText = Word{Unknown: true}
)

func literal(text string) Word {
	return Word{Text: text, NotFlag: !strings.HasPrefix(text, "-")}
}

func number(text string, natural bool) Word {
	return Word{Text: text, Unknown: true, Base: Number, NotFlag: natural, traits: solid}
}

// wellKnown is an absolute path that the line does not choose.
func wellKnown(base Base) Word {
	return Word{Unknown: true, Base: base, NotFlag: true, traits: wordy | solid}
}

// fixed reports whether Text is the value, but for a leading tilde.
func (w Word) fixed() bool { return !w.Unknown && w.Pattern == "" }

// isOne reports whether the word becomes exactly one argument.
func (w Word) isOne() bool { return !w.mayVanish() && w.Pattern == "" }

func (w Word) mayVanish() bool { return w.Splits || w.traits&vanishing != 0 }

func (w Word) is(text string) bool { return w.Text == text && w.fixed() }

// inert reports whether the word is a number, or counts as one.
func (w Word) inert() bool {
	if w.fixed() {
		return isNumeric(w.Text)
	}
	return w.Pattern == "" && w.traits&(produced|wordy) == 0
}

// mayBe reports whether the word could become text.
func (w Word) mayBe(text string) bool {
	switch {
	case w.fixed():
		return w.Text == text
	case w.inert(), w.NotFlag && strings.HasPrefix(text, "-"), w.Base != NoBase:
		return false
	}
	return w.Splits || strings.HasPrefix(text, w.Prefix) && strings.HasSuffix(text, w.Suffix)
}

// forgeable reports whether the line could make the word into any list of words.
func (w Word) forgeable() bool {
	return w.Splits && w.traits&produced != 0 || w.Pattern != "" && w.Prefix == "" && w.Suffix == "" && w.Base == NoBase
}

// or returns what is true of a value that is either w or other.
func (w Word) or(other Word) Word {
	switch {
	case w == other:
		return w
	case w.isNumber() && other.isNumber():
		return number("", w.NotFlag && other.NotFlag)
	case w.inert() && other.inert():
		return inheritedText
	}
	return unknownText
}

func (w Word) isNumber() bool {
	if w.fixed() {
		return isDigits(strings.TrimPrefix(w.Text, "-"))
	}
	return w.Base == Number && w.Rest == "" && w.traits&solid != 0
}

// element describes any one of the words that w becomes.
func (w Word) element() Word {
	switch {
	case !w.Splits:
		w.traits &^= vanishing
		return w
	case w.Base == Number && w.Rest == "":
		return number(w.Text, w.NotFlag)
	case w.inert():
		return inheritedText
	}
	return Word{Unknown: true, NotFlag: w.NotFlag, traits: produced}
}

// joined is the words with spaces between them, as eval reads them.
func joined(words []Word) Word {
	if len(words) == 1 {
		return words[0]
	}
	texts := make([]string, len(words))
	var all Word
	for i, word := range words {
		texts[i] = word.Text
		all.Unknown = all.Unknown || !word.fixed()
	}
	all.Text = strings.Join(texts, " ")
	return all
}

func isOption(text string) bool { return len(text) > 1 && text[0] == '-' }

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

func isLetter(b byte) bool { return 'a' <= b && b <= 'z' || 'A' <= b && b <= 'Z' }

func isNameByte(b byte) bool { return isLetter(b) || isDigit(b) || b == '_' }

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// isNumeric reports whether text names no variable in arithmetic.
func isNumeric(text string) bool { return strings.Trim(text, "0123456789+- \t\n") == "" }

func isName(text string) bool {
	return text != "" && !isDigit(text[0]) && nameLength(text) == len(text)
}

func nameLength(text string) int {
	n := 0
	for n < len(text) && isNameByte(text[n]) {
		n++
	}
	return n
}
