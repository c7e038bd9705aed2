package effects

import (
	"os"
	"path"
	"strings"

	"github.com/runok/runok/internal/fspath"
)

// maxLinks is how many links the kernel follows in one path.
const maxLinks = 40

// Real returns the path with the links that exist now resolved. What does not
// exist yet is kept as text, and so is a dangling link's target.
func (p Path) Real() string {
	return p.resolve(os.Readlink)
}

// PerProcess reports whether name lies where links lead elsewhere for each
// process, and where devices are.
func PerProcess(name string) bool {
	return fspath.Dir("/proc").Holds(name) || fspath.Dir("/dev").Holds(name)
}

// Links resolves many paths that share folders, and looks at each only once.
type Links map[string]linkTarget

type linkTarget struct {
	name string
	err  error
}

// Real is like [Path.Real].
func (l Links) Real(name string) string {
	return Path{Name: name}.resolve(func(name string) (string, error) {
		target, seen := l[name]
		if !seen {
			target.name, target.err = os.Readlink(name)
			l[name] = target
		}
		return target.name, target.err
	})
}

func (p Path) resolve(readLink func(string) (string, error)) string {
	rest := p.Name
	if p.Climbs != "" {
		rest = p.Climbs
	}
	resolved, exists, links := "/", true, 0
	for rest != "" {
		var part string
		part, rest, _ = strings.Cut(rest, "/")
		if part == "" || part == "." {
			continue
		}
		next := path.Join(resolved, part)
		if PerProcess(next) {
			// Where ".." leads from here can't be told, so the path stays here.
			return path.Join(next, path.Clean("/"+rest))
		}
		exists = exists || part == ".."
		if exists && links < maxLinks {
			target, err := readLink(next)
			if err == nil {
				links++
				rest = target + "/" + rest
				if path.IsAbs(target) {
					resolved = "/"
				}
				continue
			}
			exists = !os.IsNotExist(err)
		}
		resolved = next
	}
	return resolved
}
