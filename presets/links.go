package presets

import (
	"errors"
	"os"
	"path"
	"strings"
	"syscall"
)

// maxLinks is how many links one path may lead through, as on Linux.
const maxLinks = 40

// A location is a path with its links resolved, as far as it exists.
type location struct {
	path   string
	exists bool
}

// links resolves symbolic links, with one system call for each distinct path
// element, however many paths share it.
type links map[string]location

// resolve follows the links in an absolute path. A dangling link leads to
// where its target would be.
func (l links) resolve(name string) location {
	budget := maxLinks
	return l.walk(location{"/", true}, name, &budget)
}

func (l links) walk(from location, name string, budget *int) location {
	if path.IsAbs(name) {
		from = location{"/", true}
	}
	for element := range strings.SplitSeq(name, "/") {
		switch element {
		case "", ".":
		case "..":
			from = l.walk(from, path.Dir(from.path), budget)
		default:
			from = l.step(from, element, budget)
		}
	}
	return from
}

func (l links) step(dir location, element string, budget *int) location {
	name := below(dir.path, element)
	if !dir.exists {
		return location{name, false}
	}
	if known, ok := l[name]; ok {
		return known
	}
	target, err := os.Readlink(name)
	found := location{name, errors.Is(err, syscall.EINVAL)}
	if err == nil {
		if *budget == 0 {
			return found
		}
		*budget--
		found = l.walk(dir, target, budget)
	}
	l[name] = found
	return found
}

// below joins a clean folder and a clean relative path, which may be empty.
// It suits patterns as well as paths.
func below(dir, rest string) string {
	switch {
	case rest == "":
		return dir
	case dir == "/":
		return dir + rest
	}
	return dir + "/" + rest
}
