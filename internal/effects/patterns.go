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
	Base string
	// tail is the state at Base, or nil if the pattern ends there, and
	// foldedTail is the same for names in lower case.
	tail, foldedTail func() fspath.State
	mixedCase        bool
}

// NewPattern splits an absolute doublestar pattern.
func NewPattern(text string) Pattern {
	base, rest := splitGlob(strings.TrimSuffix(text, "/**"))
	p := Pattern{Base: base}
	if rest == "" {
		return p
	}
	p.tail, p.mixedCase = lazyState(rest), strings.ToLower(rest) != rest
	if p.foldedTail = p.tail; p.mixedCase {
		p.foldedTail = lazyState(strings.ToLower(rest))
	}
	return p
}

func lazyState(glob string) func() fspath.State {
	return sync.OnceValue(func() fspath.State {
		alternatives, ok := fspath.ExpandBraces(glob)
		if !ok {
			// With too many to spell out, it covers all of Base.
			alternatives = []string{""}
		}
		return fspath.New(alternatives, false)
	})
}

// splitGlob cuts a pattern before the first component with a metacharacter.
func splitGlob(text string) (base, rest string) {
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

// folded returns the pattern and a name in their plainest spelling, and whether
// that is any news.
func (p Pattern) folded(name string) (Pattern, string, bool) {
	base, plain := plainest(p.Base), plainest(name)
	return Pattern{Base: base, tail: p.foldedTail}, plain, base != p.Base || plain != name || p.mixedCase
}

// Covers reports whether name is a match or lies below one.
func (p Pattern) Covers(name string) bool {
	if p.CoversAsSpelled(name) {
		return true
	}
	p, name, differs := p.folded(name)
	return differs && p.CoversAsSpelled(name)
}

// CoversAsSpelled is like [Pattern.Covers], but compares bytes.
func (p Pattern) CoversAsSpelled(name string) bool {
	return fspath.Dir(p.Base).Holds(name) && (p.tail == nil || p.tail().At(name[len(p.Base):]).Matched())
}

// Below reports whether a match may lie in the folder dir, and if so, whether
// a walk that skips hidden names would miss every one.
func (p Pattern) Below(dir string) (below, hidden bool) {
	if below, hidden = p.below(dir); !below {
		p, dir, _ = p.folded(dir)
		return p.below(dir)
	}
	return below, hidden
}

func (p Pattern) below(dir string) (below, hidden bool) {
	switch {
	case fspath.Dir(dir).Holds(p.Base):
		return true, strings.Contains("/"+p.Base[len(dir):], "/.") || (p.tail != nil && p.tail().Hidden())
	case !fspath.Dir(p.Base).Holds(dir):
		return false, false
	case p.tail == nil:
		return true, false
	}
	inside := p.tail().At(dir[len(p.Base):])
	return inside.Live(), inside.Live() && inside.Hidden()
}

// Meets reports whether a shell glob may name something that the pattern covers.
func (p Pattern) Meets(glob string) bool {
	plain, plainGlob, differs := p.folded(glob)
	return p.meets(glob) || (differs && plain.meets(plainGlob))
}

func (p Pattern) meets(glob string) bool {
	parts := strings.Split(glob, "/")
	depth := min(len(parts), strings.Count(strings.TrimSuffix(p.Base, "/"), "/")+1)
	return fspath.New([]string{fspath.Escape(p.Base)}, false).Meets(strings.Join(parts[:depth], "/")) &&
		(p.tail == nil || p.tail().Meets(strings.Join(parts[depth:], "/")))
}

// Fixed returns the part of the path that holds no glob.
func (p Path) Fixed() (dir, glob string) {
	if !p.Glob {
		return p.Name, ""
	}
	return splitGlob(p.Name)
}
