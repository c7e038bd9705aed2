package fspath

import (
	"strings"
	"unicode/utf8"
)

// maxAlternatives bounds what the braces of one pattern expand to.
const maxAlternatives = 4096

// Escape returns a pattern that matches only path.
func Escape(path string) string {
	if !hasSyntax(path) && !strings.ContainsAny(path, "]{}") {
		return path
	}
	var pattern strings.Builder
	for i := range len(path) {
		if strings.IndexByte(`\*?[]{}`, path[i]) >= 0 {
			pattern.WriteByte('\\')
		}
		pattern.WriteByte(path[i])
	}
	return pattern.String()
}

// Unescape returns the one path that pattern matches, if it has no wildcard.
func Unescape(pattern string) (path string, literal bool) {
	if !hasSyntax(pattern) {
		return pattern, true
	}
	var text strings.Builder
	for i := 0; i < len(pattern); i++ {
		switch c := pattern[i]; {
		case c == '*' || c == '?' || c == '[':
			return "", false
		case c == '\\' && i+1 < len(pattern):
			i++
		}
		text.WriteByte(pattern[i])
	}
	return text.String(), true
}

// hasSyntax is strings.ContainsAny, which is slow on a short name.
func hasSyntax(pattern string) bool {
	for i := range len(pattern) {
		if c := pattern[i]; c == '\\' || c == '*' || c == '?' || c == '[' {
			return true
		}
	}
	return false
}

// ExpandBraces spells out each {a,b} of a valid pattern. It returns false if
// there are too many alternatives.
func ExpandBraces(pattern string) ([]string, bool) {
	if !strings.Contains(pattern, "{") {
		return []string{pattern}, true
	}
	var done []string
	for pending := []string{pattern}; len(pending) > 0; {
		next := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		cuts := firstBraces(next)
		if cuts == nil {
			done = append(done, next)
		}
		for i := len(cuts) - 1; i > 0; i-- {
			pending = append(pending, next[:cuts[0]]+next[cuts[i-1]+1:cuts[i]]+next[cuts[len(cuts)-1]+1:])
		}
		if len(done)+len(pending) > maxAlternatives {
			return nil, false
		}
	}
	return done, true
}

// firstBraces returns the offsets of the first group's braces and commas.
func firstBraces(pattern string) []int {
	cuts := make([]int, 0, 8)
	depth, inClass := 0, false
	for i := 0; i < len(pattern); i++ {
		switch c := pattern[i]; {
		case c == '\\':
			i++
		case inClass:
			inClass = c != ']'
		case c == '[':
			inClass = true
		case c == '{':
			if depth++; depth == 1 {
				cuts = append(cuts, i)
			}
		case c == ',' && depth == 1:
			cuts = append(cuts, i)
		case c == '}' && depth > 0:
			if depth--; depth == 0 {
				return append(cuts, i)
			}
		}
	}
	return nil
}

// MayMatch is false only if no part of text matches the valid pattern. It is far
// cheaper than a [State]: it looks for the pattern's plain stretches, in any order.
func MayMatch(pattern, text string) bool {
	for pattern != "" {
		end := strings.IndexAny(pattern, `\*?[{/`)
		if end < 0 {
			return pattern == "." || strings.Contains(text, pattern)
		}
		if plain := pattern[:end]; plain != "." && !strings.Contains(text, plain) {
			return false
		}
		switch pattern = pattern[end:]; pattern[0] {
		case '\\', '[':
			return true
		case '{':
			return mayMatchOneOf(pattern, text)
		}
		pattern = pattern[1:]
	}
	return true
}

// mayMatchOneOf is [MayMatch] for a pattern that opens with a brace.
func mayMatchOneOf(pattern, text string) bool {
	cuts := firstBraces(pattern)
	for i := 1; i < len(cuts); i++ {
		if MayMatch(pattern[cuts[i-1]+1:cuts[i]], text) {
			return MayMatch(pattern[cuts[len(cuts)-1]+1:], text)
		}
	}
	return cuts == nil
}

// matchName matches one name. It goes back only to the latest star, so its
// time is at most the product of the two lengths.
func matchName(pattern, name string) bool {
	p, n, starP, starN := 0, 0, -1, 0
	for n < len(name) {
		if p < len(pattern) && pattern[p] == '*' {
			p++
			starP, starN = p, n
			continue
		}
		r, size := utf8.DecodeRuneInString(name[n:])
		if width, ok := matchRune(pattern[p:], r); ok {
			p, n = p+width, n+size
			continue
		}
		if starP < 0 {
			return false
		}
		_, size = utf8.DecodeRuneInString(name[starN:])
		starN += size
		p, n = starP, starN
	}
	return strings.Trim(pattern[p:], "*") == ""
}

// matchRune matches r against the first element of pattern, and returns the
// element's width.
func matchRune(pattern string, r rune) (width int, ok bool) {
	switch {
	case pattern == "":
		return 0, false
	case pattern[0] == '?':
		return 1, true
	case pattern[0] != '[':
		want, width := patternRune(pattern)
		return width, want == r
	}
	i := 1
	negated := i < len(pattern) && (pattern[i] == '!' || pattern[i] == '^')
	if negated {
		i++
	}
	for i < len(pattern) && pattern[i] != ']' {
		low, size := patternRune(pattern[i:])
		high := low
		if i += size; i+1 < len(pattern) && pattern[i] == '-' && pattern[i+1] != ']' {
			high, size = patternRune(pattern[i+1:])
			i += 1 + size
		}
		ok = ok || r == low || low <= r && r <= high
	}
	return min(i+1, len(pattern)), ok != negated
}

func patternRune(pattern string) (r rune, width int) {
	if pattern[0] == '\\' && len(pattern) > 1 {
		r, width = utf8.DecodeRuneInString(pattern[1:])
		return r, width + 1
	}
	return utf8.DecodeRuneInString(pattern)
}
