// Package wire reads and writes the JSON of a hook's request and reply. A value
// stays the text that it came as until it is asked for, so what runok does not
// look at costs no memory, and goes back to the client unchanged.
package wire

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/go-json-experiment/json/jsontext"
)

// maxItems bounds the objects and lists that are taken apart.
const maxItems = 10_000

// lenient reads as JavaScript does, which may also write half a surrogate pair.
func lenient() []jsontext.Options {
	return []jsontext.Options{jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true), jsontext.PreserveRawStrings(true)}
}

// Value is a JSON text. It is nil for a missing value.
type Value []byte

// String returns text as a value.
func String(text string) Value {
	// The error is for invalid UTF-8, which is replaced.
	quoted, _ := jsontext.AppendQuote(nil, text)
	return quoted
}

// IsString reports whether the value is a string.
func (v Value) IsString() bool { return jsontext.Value(v).Kind() == '"' }

// IsObject reports whether the value is an object.
func (v Value) IsObject() bool { return jsontext.Value(v).Kind() == '{' }

// IsTrue reports whether the value is true.
func (v Value) IsTrue() bool { return string(v) == "true" }

// IsMissing reports whether there is no value, or null.
func (v Value) IsMissing() bool { return v == nil || string(v) == "null" }

// Str returns the text of a string, and "" for anything else.
func (v Value) Str() string {
	if !v.IsString() {
		return ""
	}
	text, _ := jsontext.AppendUnquote(nil, v)
	return string(text)
}

// Strings returns a list of strings, or a lone one.
func (v Value) Strings() ([]string, error) {
	if v.IsString() {
		return []string{v.Str()}, nil
	}
	items, err := v.items('[')
	texts := make([]string, len(items))
	for i, item := range items {
		if texts[i] = item.Str(); !item.IsString() {
			return nil, errors.New("expected a list of strings")
		}
	}
	return texts, err
}

// Object takes an object apart, one level deep.
func (v Value) Object() (Object, error) {
	items, err := v.items('{')
	var o Object
	for pair := range slices.Chunk(items, 2) {
		o = append(o, member{pair[0].Str(), pair[1]})
	}
	return o, err
}

// items returns the elements of a list, or the names and values of an object.
func (v Value) items(opener jsontext.Kind) ([]Value, error) {
	decoder := jsontext.NewDecoder(bytes.NewBuffer(v), lenient()...)
	switch token, err := decoder.ReadToken(); {
	case err != nil:
		return nil, err
	case token.Kind() != opener:
		return nil, fmt.Errorf("expected %s", opener)
	}
	var items []Value
	for kind := decoder.PeekKind(); kind != '}' && kind != ']'; kind = decoder.PeekKind() {
		item, err := decoder.ReadValue()
		if err != nil {
			return nil, err
		}
		if len(items) == maxItems {
			return nil, fmt.Errorf("more than %d items", maxItems)
		}
		end := int(decoder.InputOffset())
		items = append(items, v[end-len(item):end:end])
	}
	if _, err := decoder.ReadToken(); err != nil {
		return nil, err
	}
	if _, err := decoder.ReadToken(); !errors.Is(err, io.EOF) {
		return nil, errors.New("text after the end of the JSON value")
	}
	return items, nil
}

// MapStrings returns the value with each string, but no name, put through change.
func (v Value) MapStrings(change func(string) string) (mapped Value, changed bool) {
	decoder := jsontext.NewDecoder(bytes.NewBuffer(v), lenient()...)
	copied := 0
	for {
		parent, count := decoder.StackIndex(decoder.StackDepth())
		if isName := parent == '{' && count%2 == 0; isName || decoder.PeekKind() != '"' {
			if _, err := decoder.ReadToken(); err != nil {
				break
			}
			continue
		}
		quoted, err := decoder.ReadValue()
		if err != nil {
			break
		}
		before := Value(quoted).Str()
		if after := change(before); after != before {
			end := int(decoder.InputOffset())
			mapped, copied = append(append(mapped, v[copied:end-len(quoted)]...), String(after)...), end
		}
	}
	if mapped == nil {
		return v, false
	}
	return append(mapped, v[copied:]...), true
}

// Object is the members of a JSON object, in order.
type Object []member

type member struct {
	name  string
	value Value
}

// Get returns a member. Names match exactly, and of two equal ones the last
// counts, as in the clients.
func (o Object) Get(name string) Value {
	for _, m := range slices.Backward(o) {
		if m.name == name {
			return m.value
		}
	}
	return nil
}

// All yields the members.
func (o Object) All(yield func(string, Value) bool) {
	for _, m := range o {
		if !yield(m.name, m.value) {
			return
		}
	}
}

// With returns the object with one more member. A nil value adds none.
func (o Object) With(name string, value Value) Object {
	if value == nil {
		return o
	}
	return append(slices.Clip(o), member{name, value})
}

// Without returns the object with no member of that name.
func (o Object) Without(name string) Object {
	return slices.DeleteFunc(slices.Clone(o), func(m member) bool { return m.name == name })
}

// WithText is [Object.With] for a string. An empty one adds no member.
func (o Object) WithText(name, text string) Object {
	if text == "" {
		return o
	}
	return o.With(name, String(text))
}

// Value returns the object on one line, or nil if it has no member.
func (o Object) Value() Value {
	if len(o) == 0 {
		return nil
	}
	var out bytes.Buffer
	size := 2
	for _, m := range o {
		size += len(m.name) + len(m.value) + len(`"":,`)
	}
	out.Grow(size) // the encoder writes into this, and need not copy as it grows
	encoder := jsontext.NewEncoder(&out, lenient()...)
	err := encoder.WriteToken(jsontext.BeginObject)
	for _, m := range o {
		err = errors.Join(err, encoder.WriteToken(jsontext.String(m.name)), encoder.WriteValue(jsontext.Value(m.value)))
	}
	if err = errors.Join(err, encoder.WriteToken(jsontext.EndObject)); err != nil {
		panic(err) // every value was read or written by the same library
	}
	return bytes.TrimSuffix(out.Bytes(), []byte("\n"))
}
