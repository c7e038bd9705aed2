package grants

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"

	"github.com/runok/runok/internal/places"
)

// FirstMention reports whether a project's agent is told of subject for the
// first time, and remembers that it was. Where that can't be stored, every time
// is the first.
func FirstMention(root, subject string) bool {
	const mostBytes = 64 << 10
	dir, err := places.Projects.Make(places.Key(root))
	if err != nil {
		return true
	}
	file, mark := filepath.Join(dir, "noted"), fmt.Appendf(nil, "%.8x\n", sha256.Sum256([]byte(subject)))
	noted, _ := os.ReadFile(file)
	if bytes.Contains(noted, mark) {
		return false
	}
	// Two lines at once may lose a mark, which costs one more note.
	_ = os.WriteFile(file, append(noted[max(len(noted)-mostBytes, 0):], mark...), 0o600)
	return true
}
