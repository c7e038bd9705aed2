package grants

import (
	"os"
	"strings"
)

// Complete returns what may follow args in `runok grant`, or that a file may.
func Complete(args []string, revoke bool, root string) (words []string, files bool) {
	switch {
	case len(args) == 0:
		for _, kind := range Kinds() {
			words = append(words, string(kind))
		}
	case revoke:
		stored, _ := Load(root) // the command itself reports a damaged store
		words = stored.Targets(Kind(args[0]))
	case Kind(args[0]) == Env:
		for _, entry := range os.Environ() {
			name, _, _ := strings.Cut(entry, "=")
			words = append(words, name)
		}
	default:
		return nil, true
	}
	return words, false
}
