package effects

import (
	"os"
	"path"
	"slices"
	"strings"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/shparse"
)

// Place is where a line runs.
type Place struct {
	// Dir is the line's first working directory, and Root the project's root.
	Dir, Root, Home string
}

// Path is an absolute path that a word may name.
type Path struct {
	// Name is cleaned as text. When Glob is set it is a pattern.
	Name string
	Glob bool
	// Climbs is the path before cleaning if it holds "..", which leads
	// elsewhere than the text says when it follows a link.
	Climbs string
}

// IsStream reports whether the path is one of the command's own streams, or
// the null device.
func (p Path) IsStream() bool {
	switch p.Name {
	case "/dev/null", "/dev/stdin", "/dev/stdout", "/dev/stderr", "/dev/tty", "/dev/fd/1", "/dev/fd/2", "/dev/fd/63":
		return true
	}
	return false
}

// Locate returns what word names from each directory in which cmd may run,
// after the changes in chdir. It is false if one of them can't be told.
func (p Place) Locate(cmd *shparse.Command, chdir []shparse.Word, word *shparse.Word) (found []Path, known bool) {
	moves := cmd.Moves
	if moves == nil {
		moves = [][]shparse.Word{nil}
	}
	known = true
	for _, chain := range moves {
		named, ok := p.Resolve(p.follow(p.follow(p.Dir, chain), chdir), word)
		if known = known && ok; ok && !slices.Contains(found, named) {
			found = append(found, named)
		}
	}
	return found, known
}

// follow returns where a chain of directory changes leads from dir, or "".
func (p Place) follow(dir string, chain []shparse.Word) string {
	for i := range chain {
		to, ok := p.Resolve(dir, &chain[i])
		if dir = to.Name; !ok || to.Glob {
			dir = ""
		}
	}
	return dir
}

// Resolve returns the path that word names from dir, which is empty when it is
// not known. It is false if the path can't be told.
func (p Place) Resolve(dir string, word *shparse.Word) (Path, bool) {
	base, rest := dir, word.Text
	switch word.Base {
	case shparse.Home:
		base, rest = p.Home, word.Rest
	case shparse.Cwd:
		rest = word.Rest
	case shparse.GitRoot:
		base, rest = p.Root, word.Rest
		if !fspath.Dir(p.Root).Holds(dir) {
			base = ""
		}
	case shparse.Temp:
		// The name stands for whatever mktemp picks.
		base, rest = path.Join(os.TempDir(), "tmp.XXXXXX"), word.Rest
	case shparse.Stream:
		return Path{Name: "/dev/fd/63"}, true
	default:
		if word.Unknown || rest == "" {
			return Path{}, false
		}
		if rest[0] == '/' {
			base = "/"
		}
		if word.Pattern != "" {
			rest = word.Pattern
		}
		if rest != "" && rest[0] != '/' {
			rest = "/" + rest
		}
	}
	if base == "" {
		return Path{}, false
	}
	found := Path{Glob: word.Pattern != ""}
	if found.Glob {
		base = escapeGlob(base)
	}
	found.Name = path.Clean(base + rest)
	if strings.Contains(rest, "/..") {
		found.Climbs = base + rest
	}
	return found, true
}

func escapeGlob(text string) string {
	if !strings.ContainsAny(text, globChars) {
		return text
	}
	var out strings.Builder
	for _, c := range []byte(text) {
		if strings.IndexByte(globChars, c) >= 0 {
			out.WriteByte('\\')
		}
		out.WriteByte(c)
	}
	return out.String()
}
