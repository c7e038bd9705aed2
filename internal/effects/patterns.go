package effects

import (
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/runok/runok/internal/fspath"
)

const globChars = `*?[]{}\`

// Pattern is an absolute doublestar pattern that covers what it matches and
// all below it.
type Pattern struct {
	// Base is the folder or file before the first metacharacter.
	Base string
	// tails hold the components after Base, once for each choice of braces.
	tails [][]string
}

// NewPattern splits an absolute doublestar pattern.
func NewPattern(text string) Pattern {
	base, rest := splitGlob(strings.TrimSuffix(text, "/**"))
	alternatives, ok := fspath.ExpandBraces(rest)
	if !ok {
		// With too many to spell out, it covers all of Base.
		alternatives = []string{""}
	}
	p := Pattern{Base: base, tails: make([][]string, len(alternatives))}
	for i, alternative := range alternatives {
		p.tails[i] = strings.FieldsFunc(alternative, func(r rune) bool { return r == '/' })
	}
	return p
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

// Covers reports whether name is a match or lies below one.
func (p Pattern) Covers(name string) bool {
	if !fspath.Dir(p.Base).Holds(name) {
		return false
	}
	name = strings.TrimPrefix(name[len(p.Base):], "/")
	for _, tail := range p.tails {
		// Most names are ruled out by a fixed piece of the last component.
		if (len(tail) == 0 || strings.Contains(name, fixedPiece(tail[len(tail)-1]))) && coversParts(tail, name) {
			return true
		}
	}
	return false
}

// fixedPiece returns text that every match of one component holds.
func fixedPiece(part string) string {
	part = strings.TrimPrefix(part, "*")
	for i := range len(part) {
		switch part[i] {
		case '*', '?', '[', '\\':
			return part[:i]
		}
	}
	return part
}

func coversParts(parts []string, name string) bool {
	for len(parts) > 0 && name != "" {
		part, rest, _ := strings.Cut(name, "/")
		switch {
		case parts[0] == "**" && coversParts(parts[1:], name):
			return true
		case parts[0] == "**":
		case doublestar.MatchUnvalidated(parts[0], part):
			parts = parts[1:]
		default:
			return false
		}
		name = rest
	}
	return len(parts) == 0
}

// Below reports whether a match may lie in the folder dir, and if so, whether
// a walk that skips hidden names would miss every one.
func (p Pattern) Below(dir string) (below, hidden bool) {
	var between, inside string
	switch {
	case fspath.Dir(dir).Holds(p.Base):
		between = "/" + p.Base[len(dir):]
	case fspath.Dir(p.Base).Holds(dir):
		inside = strings.TrimPrefix(dir[len(p.Base):], "/")
	default:
		return false, false
	}
	hidden = true
	for _, tail := range p.tails {
		if rest, leads := enter(tail, inside); leads {
			below = true
			hidden = hidden && (strings.Contains(between, "/.") || slices.ContainsFunc(rest, func(part string) bool { return part[0] == '.' }))
		}
	}
	return below, below && hidden
}

// enter returns what is left of parts in the folder dir, if they lead there.
func enter(parts []string, dir string) (rest []string, leads bool) {
	for dir != "" && len(parts) > 0 && parts[0] != "**" {
		var name string
		if name, dir, _ = strings.Cut(dir, "/"); !doublestar.MatchUnvalidated(parts[0], name) {
			return nil, false
		}
		parts = parts[1:]
	}
	return parts, true
}

// Meets reports whether a shell glob may name something that the pattern covers.
func (p Pattern) Meets(glob string) bool {
	var base []string
	for part := range strings.SplitSeq(p.Base, "/") {
		if part != "" {
			base = append(base, escapeGlob(part))
		}
	}
	names := strings.Split(glob[1:], "/")
	return slices.ContainsFunc(p.tails, func(tail []string) bool { return meetsParts(append(base, tail...), names) })
}

func meetsParts(parts, glob []string) bool {
	for len(parts) > 0 && len(glob) > 0 {
		switch {
		case parts[0] == "**" && meetsParts(parts[1:], glob):
			return true
		case parts[0] == "**":
		case partsMeet(parts[0], glob[0]):
			parts = parts[1:]
		default:
			return false
		}
		glob = glob[1:]
	}
	return len(parts) == 0
}

// partsMeet reports whether one name may match both a pattern and a shell glob.
func partsMeet(pattern, glob string) bool {
	if strings.HasPrefix(pattern, ".") && !strings.HasPrefix(strings.TrimPrefix(glob, `\`), ".") {
		return false
	}
	if !strings.ContainsAny(glob, globChars) {
		return doublestar.MatchUnvalidated(pattern, glob)
	}
	startA, endA := fixedEnds(pattern)
	startB, endB := fixedEnds(glob)
	if startA == pattern {
		return strings.HasPrefix(pattern, startB) && strings.HasSuffix(pattern, endB)
	}
	return (strings.HasPrefix(startA, startB) || strings.HasPrefix(startB, startA)) &&
		(strings.HasSuffix(endA, endB) || strings.HasSuffix(endB, endA))
}

func fixedEnds(pattern string) (start, end string) {
	const special = globChars + "()@+!"
	first := strings.IndexAny(pattern, special)
	if first < 0 {
		return pattern, pattern
	}
	return pattern[:first], pattern[strings.LastIndexAny(pattern, special)+1:]
}

// Fixed returns the part of the path that holds no glob.
func (p Path) Fixed() (dir, glob string) {
	if !p.Glob {
		return p.Name, ""
	}
	return splitGlob(p.Name)
}
