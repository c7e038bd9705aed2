package fspath

import (
	"path/filepath"
	"slices"
	"strings"
)

// Dir is a clean, absolute path, seen as all that lies at or below it.
type Dir string

// Holds reports whether path is d or lies below it. The empty Dir holds nothing.
func (d Dir) Holds(path string) bool {
	rest, found := strings.CutPrefix(path, string(d))
	return found && d != "" && (rest == "" || rest[0] == '/' || d == "/")
}

// Join returns what path means to a process that works in d.
func (d Dir) Join(path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(string(d), path)
}

// Dirs is a list of what [Dir] describes.
type Dirs []string

// Hold reports whether one of the folders holds path.
func (dirs Dirs) Hold(path string) bool {
	return slices.ContainsFunc(dirs, func(dir string) bool { return Dir(dir).Holds(path) })
}
