package condition

import (
	"slices"
	"strings"

	"cel.dev/cel-go/common/operators"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"cel.dev/cel-go/common/types/traits"
)

// maxFollowed is how many unknown words are followed through a condition.
const maxFollowed = 16

// wordsMayShift reports whether no answer about the arguments can be relied on.
func (f *Facts) wordsMayShift() bool {
	return f.Shifty || len(f.Unknown) > maxFollowed
}

// outline is what is known of a text: how it starts and how it ends.
type outline struct{ prefix, suffix string }

// outlineOf reports whether value is an unknown word, or the end of one, as the
// value in "--name=$x" is.
func (f *Facts) outlineOf(value ref.Val) (known outline, unknown bool) {
	text, _ := value.(types.String)
	for _, word := range f.Unknown {
		if cut := len(word.Text) - len(text); text != "" && cut <= len(word.Prefix) && strings.HasSuffix(word.Text, string(text)) {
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
func (f *Facts) dependsOnUnknown(name string, args []ref.Val) bool {
	if len(args) == 2 {
		known, unknown := f.outlineOf(args[0])
		other, isText := args[1].(types.String)
		_, isList := args[0].(traits.Lister)
		switch {
		case name == operators.Equals, name == operators.NotEquals:
			return f.mayEqual(args[0], args[1])
		case name == operators.In:
			return f.dependsOnUnknown("contains", []ref.Val{args[1], args[0]})
		case name == "contains" && isList:
			return slices.ContainsFunc(members(args[0]), func(member ref.Val) bool { return f.mayEqual(member, args[1]) })
		case name == "contains" && !unknown, name == operators.Index:
			return f.holdsUnknown(args[1])
		case name == operators.Add && isList:
			return false
		case name == "startsWith" && unknown && isText && !f.holdsUnknown(other):
			return len(other) > len(known.prefix) && strings.HasPrefix(string(other), known.prefix)
		case name == "endsWith" && unknown && isText && !f.holdsUnknown(other):
			return len(other) > len(known.suffix) && strings.HasSuffix(string(other), known.suffix)
		}
	}
	return slices.ContainsFunc(args, func(arg ref.Val) bool {
		_, isText := arg.(types.String)
		return (isText || name != "size") && f.holdsUnknown(arg)
	})
}

func (f *Facts) mayEqual(a, b ref.Val) bool {
	if !f.holdsUnknown(a) {
		a, b = b, a
	}
	known, unknown := f.outlineOf(a)
	text, isText := b.(types.String)
	if !unknown || f.holdsUnknown(b) {
		return f.holdsUnknown(a)
	}
	return isText && strings.HasPrefix(string(text), known.prefix) && strings.HasSuffix(string(text), known.suffix)
}

func (f *Facts) holdsUnknown(value ref.Val) bool {
	_, unknown := f.outlineOf(value)
	return unknown || slices.ContainsFunc(members(value), f.holdsUnknown)
}

// members returns the elements of a list, or the values of a map.
func members(value ref.Val) (all []ref.Val) {
	items, ok := value.(traits.Iterable)
	if !ok {
		return nil
	}
	for it := items.Iterator(); it.HasNext() == types.True; {
		item := it.Next()
		if entries, isMap := value.(traits.Mapper); isMap {
			item = entries.Get(item)
		}
		all = append(all, item)
	}
	return all
}
