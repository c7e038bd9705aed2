package effects

import (
	"path"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

const globChars = `*?[]{}\`

// Pattern is an absolute doublestar pattern that covers what it matches and
// all below it.
type Pattern struct {
	// Base is the folder or file before the first metacharacter.
	Base string
	// parts are the components after Base.
	parts []string
}

// NewPattern splits an absolute doublestar pattern.
func NewPattern(text string) Pattern {
	text = strings.TrimSuffix(text, "/**")
	if !strings.ContainsAny(text, globChars) {
		return Pattern{Base: text}
	}
	base, rest := splitGlob(text)
	if rest == "" {
		return Pattern{Base: base}
	}
	return Pattern{Base: base, parts: strings.Split(rest, "/")}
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

// AtAnyDepth reports whether the pattern matches at any depth below Base.
func (p Pattern) AtAnyDepth() bool {
	return len(p.parts) > 0 && p.parts[0] == "**"
}

// Covers reports whether name is a match or lies below one.
func (p Pattern) Covers(name string) bool {
	return Within(p.Base, name) && coversParts(p.parts, strings.TrimPrefix(name[len(p.Base):], "/"))
}

func coversParts(parts []string, name string) bool {
	for len(parts) > 0 && name != "" {
		part, rest, _ := strings.Cut(name, "/")
		switch {
		case parts[0] == "**" && coversParts(parts[1:], name):
			return true
		case parts[0] == "**":
		case matchesPart(parts[0], part):
			parts = parts[1:]
		default:
			return false
		}
		name = rest
	}
	return len(parts) == 0
}

func matchesPart(pattern, name string) bool {
	if strings.IndexByte(globChars, pattern[0]) < 0 && !strings.HasPrefix(name, pattern[:1]) {
		return false
	}
	return doublestar.MatchUnvalidated(pattern, name)
}

// Below reports whether a match may lie in the folder dir, and if so, whether
// a walk that skips hidden names would miss it.
func (p Pattern) Below(dir string) (below, hidden bool) {
	rest := strings.Join(p.parts, "/")
	switch {
	case Within(dir, p.Base):
		rest = p.Base[len(dir):] + "/" + rest
	case !Within(p.Base, dir) || !p.AtAnyDepth():
		return false, false
	}
	return true, strings.Contains("/"+rest, "/.")
}

// Meets reports whether a shell glob may name something that the pattern covers.
func (p Pattern) Meets(glob string) bool {
	var parts []string
	for part := range strings.SplitSeq(p.Base, "/") {
		if part != "" {
			parts = append(parts, escapeGlob(part))
		}
	}
	parts = append(parts, p.parts...)
	return meetsParts(parts, strings.Split(glob[1:], "/"))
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
		return matchesPart(pattern, glob)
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
