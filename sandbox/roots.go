package sandbox

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/runok/runok/internal/fspath"
)

// writeRoots returns the outermost write roots of p with their links resolved,
// after creating those in MakeRoots.
func (p Policy) writeRoots(o Options) ([]string, error) {
	if !p.Write.Limited {
		return nil, nil
	}
	for _, root := range p.MakeRoots {
		// A cache that can't be made, say in a read-only home, can't be written by the command either.
		if fspath.Dirs(p.Write.Roots).Hold(root) {
			_ = os.MkdirAll(root, 0o777)
		}
	}
	for _, folder := range p.OwnFolders {
		if err := folder.furnish(); err != nil {
			return nil, err
		}
	}
	var roots []string
	links := fspath.Links{}
	for _, root := range p.Write.Roots {
		if !filepath.IsAbs(root) {
			return nil, fmt.Errorf("write root %q is not an absolute path", root)
		}
		// Roots share most of their folders, and few have a link or are missing.
		if resolved, exists := links.Resolve(root); exists && resolved == root && !fspath.PerProcess(root) {
			roots = append(roots, root)
			continue
		}
		resolved, err := filepath.EvalSymlinks(root)
		if errors.Is(err, fs.ErrNotExist) && slices.Contains(p.MakeRoots, root) {
			continue
		}
		switch {
		case err == nil && o.LiteralRoots && resolved != root:
			return nil, fmt.Errorf("write root %q leads through a link", root)
		case err == nil:
			roots = append(roots, resolved)
		case errors.Is(err, fs.ErrNotExist):
			return nil, fmt.Errorf("write root %q does not exist; create it, or end its entry with / to have it created", root)
		case !errors.Is(err, fs.ErrPermission):
			return nil, fmt.Errorf("write root %q: %w", root, err)
		}
	}
	return outermost(roots), nil
}

// outermost sorts paths and drops each that lies within another.
func outermost(paths []string) []string {
	paths = slices.Clone(paths)
	slices.Sort(paths)
	seen := make(map[string]bool, len(paths))
	return slices.DeleteFunc(paths, func(path string) bool {
		for above := path; ; above = filepath.Dir(above) {
			if seen[above] {
				return true
			}
			if above == filepath.Dir(above) {
				seen[path] = true
				return false
			}
		}
	})
}

// touchesAny says whether dir lies in one of roots, or one of them in dir.
func touchesAny(dir string, roots []string) bool {
	return slices.ContainsFunc(roots, func(root string) bool { return fspath.Dir(root).Holds(dir) || fspath.Dir(dir).Holds(root) })
}
