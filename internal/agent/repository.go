package agent

import (
	"path/filepath"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
)

// upToRepository lists dir and its parents as far as the top of its git
// repository, or dir alone if it is in none.
func upToRepository(dir string) []string {
	dirs := []string{dir}
	for top := fspath.Dir(places.Top(dir)); dir != string(top) && top.Holds(dir); dirs = append(dirs, dir) {
		dir = filepath.Dir(dir)
	}
	return dirs
}
