package sandbox

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/runok/runok/internal/fspath"
)

// beyondASCII stands for one character outside printable ASCII. It takes a run,
// so that it holds whether the engine reads bytes or characters: in a deny,
// too much is the safe side.
const beyondASCII = "[^ -~]+"

// A seatbeltGlob is an absolute pattern without braces. Each path element is a
// list of tokens: "*", "?", a class, or one character, perhaps escaped.
type seatbeltGlob [][]string

// parseSeatbeltGlobs returns one glob for each alternative of a pattern.
func parseSeatbeltGlobs(pattern string) ([]seatbeltGlob, error) {
	if !strings.HasPrefix(pattern, "/") || !doublestar.ValidatePattern(pattern) {
		return nil, fmt.Errorf("%q is not a valid absolute pattern", pattern)
	}
	alternatives, ok := fspath.ExpandBraces(pattern)
	if !ok {
		return nil, fmt.Errorf("%q has too many alternatives", pattern)
	}
	globs := make([]seatbeltGlob, len(alternatives))
	for i, alternative := range alternatives {
		var element []string
		for _, token := range append(seatbeltTokens(alternative), "/") {
			if token != "/" && token != `\/` {
				element = append(element, token)
			} else if element != nil {
				globs[i], element = append(globs[i], element), nil
			}
		}
		// A match covers all below it anyway.
		for len(globs[i]) > 0 && globs[i].anyDepth(len(globs[i])-1) {
			globs[i] = globs[i][:len(globs[i])-1]
		}
	}
	return globs, nil
}

// seatbeltGlobOf returns the glob that matches only a path.
func seatbeltGlobOf(path string) (glob seatbeltGlob) {
	for name := range strings.FieldsFuncSeq(path, func(r rune) bool { return r == '/' }) {
		glob = append(glob, seatbeltTokens(fspath.Escape(name)))
	}
	return glob
}

func seatbeltTokens(pattern string) []string {
	var tokens []string
	for pattern != "" {
		size := 0
		if pattern[0] == '[' {
			for size = 2; size < len(pattern) && !doublestar.ValidatePattern(pattern[:size]); {
				size++
			}
		} else {
			if pattern[0] == '\\' {
				size = 1
			}
			_, width := utf8.DecodeRuneInString(pattern[size:])
			size += width
		}
		tokens, pattern = append(tokens, pattern[:size]), pattern[size:]
	}
	return tokens
}

func (g seatbeltGlob) anyDepth(i int) bool {
	return len(g[i]) == 2 && g[i][0] == "*" && g[i][1] == "*"
}

// name returns element i as a file name, if it is no glob.
func (g seatbeltGlob) name(i int) (name string, ok bool) {
	for _, token := range g[i] {
		if token == "*" || token == "?" || token[0] == '[' {
			return "", false
		}
		name += strings.TrimPrefix(token, `\`)
	}
	return name, true
}

// fixed returns the path before the first glob, and whether that is all.
func (g seatbeltGlob) fixed() (path string, whole bool) {
	var names []string
	for i := range g {
		name, ok := g.name(i)
		if !ok {
			break
		}
		names = append(names, name)
	}
	return "/" + strings.Join(names, "/"), len(names) == len(g)
}

// regex returns an expression without anchors. With fold it ignores case, as
// the usual macOS volume does.
func (g seatbeltGlob) regex(fold bool) string {
	var out strings.Builder
	for i, element := range g {
		if g.anyDepth(i) {
			out.WriteString("(/[^/]+)*")
			continue
		}
		out.WriteString("/")
		for _, token := range element {
			out.WriteString(seatbeltTokenRegex(token, fold))
		}
	}
	return out.String()
}

func seatbeltTokenRegex(token string, fold bool) string {
	switch token[0] {
	case '*':
		return "[^/]*"
	case '?':
		return "([^/]|" + beyondASCII + ")"
	case '[':
		return seatbeltClassRegex(token, fold)
	}
	char := strings.TrimPrefix(token, `\`)
	if lower, upper := strings.ToLower(char), strings.ToUpper(char); fold && lower != upper {
		if len(char) == 1 {
			return "[" + lower + upper + "]"
		}
		return "(" + char + "|" + lower + "|" + upper + ")"
	}
	if strings.Contains(`\.+*?()|[]{}^$`, char) {
		return `\` + char
	}
	return char
}

// seatbeltClassRegex asks the glob matcher about each character, so that the
// two can't disagree on ranges and escapes.
func seatbeltClassRegex(class string, fold bool) string {
	var plain string
	var choices []string
	negated := class[1] == '!' || class[1] == '^'
	for c := ' '; c <= '~'; c++ {
		char := string(c)
		matches := doublestar.MatchUnvalidated(class, char)
		if fold {
			// A negated class leaves a letter out in both cases.
			lower := doublestar.MatchUnvalidated(class, strings.ToLower(char))
			upper := doublestar.MatchUnvalidated(class, strings.ToUpper(char))
			matches = lower && upper || !negated && (lower || upper)
		}
		switch {
		case !matches:
		case strings.Contains(`[]\^-`, char):
			// Dialects differ on how these are written inside brackets.
			choices = append(choices, seatbeltTokenRegex(`\`+char, false))
		default:
			plain += char
		}
	}
	if plain != "" {
		choices = append(choices, "["+asRanges(plain)+"]")
	}
	if choices == nil || negated || strings.ContainsFunc(class, func(c rune) bool { return c < ' ' || c > '~' }) {
		choices = append(choices, beyondASCII)
	}
	return "(" + strings.Join(choices, "|") + ")"
}

// asRanges shortens the ascending members of a class.
func asRanges(members string) (ranges string) {
	for members != "" {
		run := 1
		for run < len(members) && members[run] == members[run-1]+1 {
			run++
		}
		if run > 3 {
			ranges += members[:1] + "-" + members[run-1:run]
		} else {
			ranges += members[:run]
		}
		members = members[run:]
	}
	return ranges
}
