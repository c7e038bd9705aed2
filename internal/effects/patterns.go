package effects

import (
	"path"
	"strings"
	"sync"

	"github.com/runok/runok/internal/fspath"
)

const globChars = `*?[]{}\`

// Pattern is an absolute doublestar pattern that covers what it matches and
// all below it, in any spelling that may name the same file.
type Pattern struct {
	// Base is the folder or file before the first metacharacter.
	Base       string
	foldedBase string
	// tail is the rest, or nil if the pattern ends at Base, and foldedTail is the
	// same for names in lower case.
	tail, foldedTail *tail
}

// A tail is a glob below a pattern's base.
type tail struct {
	glob  string
	once  sync.Once
	state fspath.State
}

func (t *tail) start() fspath.State {
	t.once.Do(func() {
		alternatives, ok := fspath.ExpandBraces(t.glob)
		if !ok {
			// With too many to spell out, it covers all of Base.
			alternatives = []string{""}
		}
		t.state = fspath.New(alternatives, false)
	})
	return t.state
}

// NewPattern splits an absolute doublestar pattern.
func NewPattern(text string) Pattern {
	base, rest := splitGlob(strings.TrimSuffix(text, "/**"))
	p := Pattern{}.At(base)
	if rest == "" {
		return p
	}
	p.tail = &tail{glob: rest}
	if p.foldedTail = p.tail; strings.ToLower(rest) != rest {
		p.foldedTail = &tail{glob: strings.ToLower(rest)}
	}
	return p
}

// At returns the pattern with another base.
func (p Pattern) At(base string) Pattern {
	p.Base, p.foldedBase = base, plainest(base)
	return p
}

// splitGlob cuts a pattern before the first component with a metacharacter.
func splitGlob(text string) (base, rest string) {
	switch first := strings.IndexAny(text, `*?[{\`); {
	case first < 0:
		return text, ""
	case text[first] != '\\':
		cut := strings.LastIndexByte(text[:first], '/') + 1
		return path.Clean("/" + text[:cut]), text[cut:]
	}
	var plain strings.Builder
	cutText, cutPlain := 0, 0
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\' && i+1 < len(text):
			i++
		case c == '/':
			cutText, cutPlain = i+1, plain.Len()
		case strings.IndexByte("*?[{", c) >= 0:
			return path.Clean("/" + plain.String()[:cutPlain]), text[cutText:]
		}
		plain.WriteByte(text[i])
	}
	return plain.String(), ""
}

// folded returns the pattern for names in their plainest spelling.
func (p Pattern) folded() Pattern {
	return Pattern{Base: p.foldedBase, tail: p.foldedTail}
}

// Covers reports whether name is a match or lies below one.
func (p Pattern) Covers(name string) bool { return Patterns{p}.Cover(name) }

// Patterns is a list of patterns.
type Patterns []Pattern

// Cover reports whether one of the patterns covers name.
func (list Patterns) Cover(name string) bool {
	plain := plainest(name)
	for i := range list {
		p := &list[i]
		isPlain := plain == name && p.tail == p.foldedTail && p.foldedBase == p.Base
		if p.CoversAsSpelled(name) || (!isPlain && p.folded().CoversAsSpelled(plain)) {
			return true
		}
	}
	return false
}

// CoversAsSpelled is like [Pattern.Covers], but compares bytes.
func (p Pattern) CoversAsSpelled(name string) bool {
	if !fspath.Dir(p.Base).Holds(name) {
		return false
	}
	rest := name[len(p.Base):]
	return p.tail == nil || (fspath.MayMatch(p.tail.glob, rest) && p.tail.start().At(rest).Matched())
}

// Below reports whether a match may lie in the folder dir, and if so, whether
// a walk that skips hidden names would miss every one.
func (p Pattern) Below(dir string) (below, hidden bool) {
	if below, hidden = p.below(dir); !below {
		return p.folded().below(plainest(dir))
	}
	return below, hidden
}

func (p Pattern) below(dir string) (below, hidden bool) {
	switch {
	case fspath.Dir(dir).Holds(p.Base):
		return true, strings.Contains("/"+p.Base[len(dir):], "/.") || (p.tail != nil && p.tail.start().Hidden())
	case !fspath.Dir(p.Base).Holds(dir):
		return false, false
	case p.tail == nil:
		return true, false
	}
	inside := p.tail.start().At(dir[len(p.Base):])
	return inside.Live(), inside.Live() && inside.Hidden()
}

// Meets reports whether a shell glob may name something that the pattern covers.
func (p Pattern) Meets(glob string) bool {
	return p.meets(glob) || p.folded().meets(plainest(glob))
}

func (p Pattern) meets(glob string) bool {
	parts := strings.Split(glob, "/")
	depth := min(len(parts), strings.Count(strings.TrimSuffix(p.Base, "/"), "/")+1)
	start := strings.Join(parts[:depth], "/")
	reachesBase := start == strings.TrimSuffix(p.Base, "/") ||
		(strings.ContainsAny(start, globChars+"(") && fspath.New([]string{fspath.Escape(p.Base)}, false).Meets(start))
	return reachesBase && (p.tail == nil || p.tail.start().Meets(strings.Join(parts[depth:], "/")))
}

// Fixed returns the part of the path that holds no glob.
func (p Path) Fixed() (dir, glob string) {
	if !p.Glob {
		return p.Name, ""
	}
	return splitGlob(p.Name)
}
