package condition

import (
	"maps"
	"math"
	"slices"
)

// value is one of the types below, which are CEL's.
type value interface{ typeName() string }

type (
	null     struct{}
	boolean  bool
	integer  int64
	unsigned uint64
	double   float64
	text     string
	octets   string
	list     []value
)

// bareFlag is the null of a flag that is given with no value. It is kept apart
// from the null of a missing one, so that mistaking the two can be noticed.
type bareFlag struct {
	// written is the flag with its dashes, and next the word after it.
	written, next string
	// takenForMissing says that the condition can't tell it from a missing flag.
	takenForMissing bool
}

// dictionary is a map that remembers the order of its keys.
type dictionary struct {
	keys    list
	entries map[value]value
	// fixed says that it always has these keys, so any other is a mistake.
	fixed bool
}

func (null) typeName() string        { return "null_type" }
func (bareFlag) typeName() string    { return "null_type" }
func (boolean) typeName() string     { return "bool" }
func (integer) typeName() string     { return "int" }
func (unsigned) typeName() string    { return "uint" }
func (double) typeName() string      { return "double" }
func (text) typeName() string        { return "string" }
func (octets) typeName() string      { return "bytes" }
func (list) typeName() string        { return "list" }
func (*dictionary) typeName() string { return "map" }

func newDictionary(size int) *dictionary {
	return &dictionary{keys: make(list, 0, size), entries: make(map[value]value, size)}
}

// keyOf gives equal numbers one key.
func keyOf(v value) (key value, ok bool) {
	switch v := v.(type) {
	case text, integer, boolean:
		return v, true
	case unsigned:
		if v <= math.MaxInt64 {
			return integer(v), true
		}
		return v, true
	case double:
		if whole := integer(v); double(whole) == v && v < math.MaxInt64 {
			return whole, true
		}
		return v, true
	}
	return nil, false
}

func (d *dictionary) set(name, entry value) {
	key, _ := keyOf(name)
	if _, found := d.entries[key]; !found {
		d.keys = append(d.keys, name)
	}
	d.entries[key] = entry
}

func (d *dictionary) find(name value) (entry value, found bool) {
	key, _ := keyOf(name)
	entry, found = d.entries[key]
	return entry, found
}

// members returns the elements of a list, or the values of a map.
func members(v value) list {
	if d, ok := v.(*dictionary); ok {
		return slices.Collect(maps.Values(d.entries))
	}
	elements, _ := v.(list)
	return elements
}

func isNull(v value) bool { return v.typeName() == null{}.typeName() }

func asDouble(v value) (number double, ok bool) {
	switch v := v.(type) {
	case integer:
		return double(v), true
	case unsigned:
		return double(v), true
	case double:
		return v, true
	}
	return 0, false
}

type fields = map[string]value

// record makes a map whose keys are always the same.
func record(members fields) *dictionary {
	d := dictionaryOf(members, func(member value) value { return member })
	d.fixed = true
	return d
}

func dictionaryOf[T any](entries map[string]T, convert func(T) value) *dictionary {
	d := newDictionary(len(entries))
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		d.set(text(name), convert(entries[name]))
	}
	return d
}

func textValue(s string) value { return text(s) }

func textList(items []string) value {
	texts := make(list, len(items))
	for i, item := range items {
		texts[i] = text(item)
	}
	return texts
}
