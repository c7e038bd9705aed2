package condition

import (
	"slices"
	"strings"
)

// maxFollowed is how many unknown words are followed through a condition.
const maxFollowed = 16

// wordsMayShift reports whether no answer about the arguments can be relied on.
func (f *Facts) wordsMayShift() bool {
	return f.Shifty || len(f.Unknown) > maxFollowed
}

// outline is what is known of a text: how it starts and how it ends.
type outline struct{ prefix, suffix string }

// outlineOf reports whether v is an unknown word, or the end of one, as the
// value in "--name=$x" is.
func (f *Facts) outlineOf(v value) (known outline, unknown bool) {
	seen, _ := v.(text)
	for _, word := range f.Unknown {
		if cut := len(word.Text) - len(seen); seen != "" && cut <= len(word.Prefix) && strings.HasSuffix(word.Text, string(seen)) {
			if unknown {
				return outline{}, true
			}
			known, unknown = outline{word.Prefix[cut:], word.Suffix}, true
		}
	}
	return known, unknown
}

// dependsOnUnknown reports whether a call could give another result once the
// shell has expanded the words.
func (f *Facts) dependsOnUnknown(name string, args list) bool {
	if len(args) == 2 {
		known, unknown := f.outlineOf(args[0])
		other, isText := args[1].(text)
		_, isList := args[0].(list)
		switch {
		case name == "==", name == "!=":
			return f.mayEqual(args[0], args[1])
		case name == "in":
			return f.dependsOnUnknown("contains", list{args[1], args[0]})
		case name == "contains" && isList:
			return slices.ContainsFunc(members(args[0]), func(member value) bool { return f.mayEqual(member, args[1]) })
		case name == "contains" && !unknown, name == "[]":
			return f.holdsUnknown(args[1])
		case name == "+" && isList:
			return false
		case name == "startsWith" && unknown && isText && !f.holdsUnknown(other):
			return len(other) > len(known.prefix) && strings.HasPrefix(string(other), known.prefix)
		case name == "endsWith" && unknown && isText && !f.holdsUnknown(other):
			return len(other) > len(known.suffix) && strings.HasSuffix(string(other), known.suffix)
		}
	}
	return slices.ContainsFunc(args, func(arg value) bool {
		_, isText := arg.(text)
		return (isText || name != "size") && f.holdsUnknown(arg)
	})
}

func (f *Facts) mayEqual(a, b value) bool {
	if !f.holdsUnknown(a) {
		a, b = b, a
	}
	known, unknown := f.outlineOf(a)
	word, isText := b.(text)
	if !unknown || f.holdsUnknown(b) {
		return f.holdsUnknown(a)
	}
	return isText && strings.HasPrefix(string(word), known.prefix) && strings.HasSuffix(string(word), known.suffix)
}

func (f *Facts) holdsUnknown(v value) bool {
	_, unknown := f.outlineOf(v)
	return unknown || slices.ContainsFunc(members(v), f.holdsUnknown)
}
