// Package settings reads the formats in which the clients keep their settings
// (JSON with comments, TOML and Starlark calls), and edits JSON in place, so
// that all else in a user's file stays as it was.
package settings

import (
	"fmt"
	"strings"
)

// Kind is the type of a [Value].
type Kind uint8

// The kinds of [Value]. A Literal is a number, true, false, null or a name.
const (
	Literal Kind = iota + 1
	String
	Array
	Object
)

// maxDepth bounds the nesting of any document.
const maxDepth = 200

// Value is a node of a document. Its methods take nil for a missing value.
type Value struct {
	Kind Kind
	// Key is the value's name in the object that holds it.
	Key string
	// Text is a decoded string, or a literal as it was written.
	Text  string
	Items []*Value
	// Source is the value as it was written, in JSON only.
	Source string

	// Offsets of the key (or the value, in an array), the value, and the comma
	// after it, which is 0 if there is none.
	head, start, comma int
}

func (v *Value) end() int { return v.start + len(v.Source) }

// Get follows keys through objects. Keys match exactly, and of two equal ones
// the last counts, as in the clients.
func (v *Value) Get(keys ...string) *Value {
	for _, key := range keys {
		if !v.Is(Object) {
			return nil
		}
		var found *Value
		for _, item := range v.Items {
			if item.Key == key {
				found = item
			}
		}
		v = found
	}
	return v
}

// Is reports whether the value exists and is of that kind.
func (v *Value) Is(kind Kind) bool { return v != nil && v.Kind == kind }

// IsLiteral reports whether the value is the literal text, such as "true".
func (v *Value) IsLiteral(text string) bool { return v.Is(Literal) && v.Text == text }

// Str returns the text of a string, and "" for anything else.
func (v *Value) Str() string {
	if !v.Is(String) {
		return ""
	}
	return v.Text
}

// List returns the items of an array or an object.
func (v *Value) List() []*Value {
	if v == nil {
		return nil
	}
	return v.Items
}

// Strings returns the strings in an array, or a lone string.
func (v *Value) Strings() []string {
	if v.Is(String) {
		return []string{v.Text}
	}
	var texts []string
	for _, item := range v.List() {
		if item.Is(String) {
			texts = append(texts, item.Text)
		}
	}
	return texts
}

// errorAt puts the position of an offset before a cause.
func errorAt(text string, offset int, cause string) error {
	before := text[:min(offset, len(text))]
	line, column := 1+strings.Count(before, "\n"), len(before)-strings.LastIndexByte(before, '\n')
	return fmt.Errorf("line %d, column %d: %s", line, column, cause)
}

// withoutMark blanks a byte order mark, so that offsets still hold.
func withoutMark(text string) string {
	if rest, marked := strings.CutPrefix(text, "\ufeff"); marked {
		return "   " + rest
	}
	return text
}
