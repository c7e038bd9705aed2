package fspath

import (
	"slices"
	"strings"
)

// Meets reports whether a shell glob below s may name something that matches.
// As in the shell, only a glob that spells the dot reaches a hidden name.
func (s State) Meets(glob string) bool {
	for part := range strings.SplitSeq(glob, "/") {
		if s.matched || len(s.nodes) == 0 {
			break
		}
		if part != "" {
			s = s.stepGlob(part)
		}
	}
	return s.matched
}

func (s State) stepGlob(glob string) State {
	if s.fold {
		glob = strings.ToLower(glob)
	}
	if name, literal := Unescape(glob); literal && !strings.ContainsAny(glob, "({") {
		return s.Step(name)
	}
	next := State{fold: s.fold}
	for _, n := range s.nodes {
		if n.isDeep() {
			next.enter(n)
		}
		for _, c := range n.next {
			if !c.isDeep() && namesMeet(c.segment, glob) {
				next.enter(c)
			}
		}
	}
	return next
}

// namesMeet reports whether one name may match both a pattern and a shell glob.
func namesMeet(pattern, glob string) bool {
	if strings.HasPrefix(pattern, ".") && !strings.HasPrefix(strings.TrimPrefix(glob, `\`), ".") {
		return false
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
	const special = `*?[]{}\()@+!`
	first := strings.IndexAny(pattern, special)
	if first < 0 {
		return pattern, pattern
	}
	return pattern[:first], pattern[strings.LastIndexAny(pattern, special)+1:]
}

// Hidden reports whether every match below s has a hidden name on its way.
func (s State) Hidden() bool {
	return !slices.ContainsFunc(s.Rests(), func(rest string) bool { return !strings.Contains(rest, "/.") })
}
