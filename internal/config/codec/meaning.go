package codec

import "github.com/runok/runok/schema"

// Meaning spells out every field of a preset and of its enforcement, with no
// regard to where they were written. refer gives the entries that one stands for.
func Meaning(preset schema.Preset, enforcement schema.Enforcement, refer func(entry string) []schema.Text) []byte {
	c := coder{refer: refer, out: make([]byte, 0, 8<<10)}
	c.preset(&preset)
	c.enforcement(&enforcement)
	return c.out
}
