package fileedit

import "github.com/aymanbagabas/go-udiff"

// Diff returns the unified diff from before to after, or "" if they are equal.
// It holds the files' own text, so escape it for a terminal.
func Diff(name string, before, after []byte) string {
	return udiff.Unified(name, name, string(before), string(after))
}
