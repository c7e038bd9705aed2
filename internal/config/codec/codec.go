// Package codec stores a decoded config in a form that loads far faster than
// YAML: no reflection, and every string is a slice of the input. It leaves out
// tests. The form is private to one build: it serves caches only.
package codec

import (
	"encoding/binary"
	"maps"
	"slices"

	"github.com/runok/runok/schema"
)

// Encode returns a config and its warnings in the stored form.
func Encode(config *schema.Config, warnings []schema.Warning) []byte {
	c := coder{}
	c.config(config, &warnings)
	return c.out
}

// Decode is the inverse of [Encode]. It reports false for damaged input.
func Decode(data string) (*schema.Config, []schema.Warning, bool) {
	c := coder{reading: true, in: data}
	config := &schema.Config{}
	var warnings []schema.Warning
	c.config(config, &warnings)
	if c.damaged || c.in != "" {
		return nil, nil, false
	}
	return config, warnings, true
}

// coder reads or writes each value that it is pointed at, so one description
// of the types serves both directions and they can't drift apart.
type coder struct {
	reading bool
	in      string
	damaged bool
	out     []byte
	// file is the last position's; a name is stored only where it changes.
	file string
	// refer, if set, makes this the coder of [Meaning].
	refer func(entry string) []schema.Text
}

func (c *coder) uint(n uint64) uint64 {
	if !c.reading {
		c.out = binary.AppendUvarint(c.out, n)
		return n
	}
	if c.in != "" && c.in[0] < 0x80 {
		n, c.in = uint64(c.in[0]), c.in[1:]
		return n
	}
	n = 0
	for i := 0; i < len(c.in) && i < binary.MaxVarintLen64; i++ {
		n |= uint64(c.in[i]&0x7f) << (7 * i)
		if c.in[i] < 0x80 {
			c.in = c.in[i+1:]
			return n
		}
	}
	c.in, c.damaged = "", true
	return 0
}

func number[T ~uint8 | ~int | ~int64](c *coder, n *T) {
	if value := c.uint(uint64(*n)); c.reading {
		*n = T(value)
	}
}

// present stores whether an optional part follows.
func (c *coder) present(is bool) bool {
	var n uint64
	if is {
		n = 1
	}
	return c.uint(n) == 1
}

func (c *coder) bool(b *bool) {
	if value := c.present(*b); c.reading {
		*b = value
	}
}

// length refuses more elements than bytes are left, which bounds allocation.
func (c *coder) length(n int) int {
	length := c.uint(uint64(n))
	if c.reading && length > uint64(len(c.in)) {
		c.in, c.damaged = "", true
		return 0
	}
	return int(length)
}

func (c *coder) string(s *string) {
	n := c.length(len(*s))
	if c.reading {
		*s, c.in = c.in[:n], c.in[n:]
	} else {
		c.out = append(c.out, *s...)
	}
}

func slice[T any](c *coder, items *[]T, each func(*coder, *T)) {
	if n := c.length(len(*items)); c.reading && n > 0 {
		*items = make([]T, n)
		// Fresh memory that is read before it is written costs two page faults.
		clear(*items)
	}
	for i := range *items {
		each(c, &(*items)[i])
	}
}

func table[T any](c *coder, entries *map[string]T, each func(*coder, *T)) {
	n := c.length(len(*entries))
	if n == 0 {
		return
	}
	var entry, zero T
	if !c.reading {
		for _, name := range slices.Sorted(maps.Keys(*entries)) {
			entry = (*entries)[name]
			c.string(&name)
			each(c, &entry)
		}
		return
	}
	*entries = make(map[string]T, n)
	for range n {
		var name string
		entry = zero
		c.string(&name)
		each(c, &entry)
		(*entries)[name] = entry
	}
}
