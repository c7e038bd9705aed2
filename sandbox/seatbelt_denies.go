package sandbox

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/runok/runok/internal/fspath"
)

// A compiled profile may have 65,535 bytes, and most of a deny list is the same
// for each worktree. So a pattern is cut into a base, which is a folder, and a
// tail, and the tails that several bases share are written once.

// seatbeltTails has the tails of each base.
type seatbeltTails map[string][]seatbeltGlob

// seatbeltDenial is a deny list as tests of paths.
type seatbeltDenial struct {
	// whole are paths that are denied with all below them, in this very spelling.
	whole []string
	// folded lie in or above a write root, where a name could be made in another
	// case. exact lie elsewhere.
	folded, exact seatbeltTails
}

// newSeatbeltDenial sorts patterns by the innermost of trees that holds each.
// Unless everywhere is set, what is read-only anyway is left out.
func newSeatbeltDenial(patterns, writable, trees []string, everywhere bool) (*seatbeltDenial, error) {
	d := &seatbeltDenial{folded: seatbeltTails{}, exact: seatbeltTails{}}
	for _, pattern := range patterns {
		globs, err := parseSeatbeltGlobs(behindSystemLinks(pattern))
		if err != nil {
			return nil, err
		}
		for _, glob := range globs {
			fixed, whole := glob.fixed()
			holdsRoot := slices.ContainsFunc(writable, fspath.Dir(fixed).Holds)
			inRoot := fspath.Dirs(writable).Hold(fixed)
			base := fixed
			if tree := innermost(trees, fixed); tree != "" && (inRoot || !whole) {
				base = tree
			}
			switch tail := glob[seatbeltDepth(base):]; {
			case !holdsRoot && !inRoot && !everywhere:
			case len(tail) == 0:
				d.whole = append(d.whole, base)
			case holdsRoot || inRoot:
				d.folded[base] = append(d.folded[base], tail)
			default:
				d.exact[base] = append(d.exact[base], tail)
			}
		}
	}
	slices.Sort(d.whole)
	d.whole = slices.Compact(d.whole)
	return d, nil
}

func innermost(trees []string, name string) (found string) {
	for _, tree := range trees {
		if len(tree) > len(found) && fspath.Dir(tree).Holds(name) {
			found = tree
		}
	}
	return found
}

func seatbeltDepth(name string) int { return strings.Count(strings.TrimSuffix(name, "/"), "/") }

// regexes returns expressions for what the list denies besides whole.
func (d *seatbeltDenial) regexes() []string {
	return slices.Concat(d.folded.regexes(true, "(/|$)"), d.exact.regexes(false, "(/|$)"))
}

// seatbeltParents returns the writable folders on the way to what is denied: the
// paths of those that are there for sure, and expressions for those in a tail.
func seatbeltParents(writable []string, denials ...*seatbeltDenial) (bases, spelled []string) {
	parents := seatbeltTails{}
	for _, d := range denials {
		for _, base := range slices.Concat(slices.Collect(maps.Keys(d.folded)), d.whole) {
			for ; base != "/" && fspath.Dirs(writable).Hold(base); base = path.Dir(base) {
				bases = append(bases, base)
			}
		}
		for base, tails := range d.folded {
			for _, tail := range tails {
				for depth := 1; depth < len(tail); depth++ {
					if _, named := tail.name(depth - 1); named {
						parents[base] = append(parents[base], tail[:depth])
					}
				}
			}
		}
	}
	slices.Sort(bases)
	return slices.Compact(bases), parents.regexes(true, "$")
}

// regexes writes each tail once, after all the bases that have it.
func (t seatbeltTails) regexes(fold bool, end string) (regexes []string) {
	type shared struct {
		glob  seatbeltGlob
		bases []string
	}
	byTail := map[string]*shared{}
	for _, base := range slices.Sorted(maps.Keys(t)) {
		for _, tail := range t[base] {
			key := tail.regex(fold)
			if byTail[key] == nil {
				byTail[key] = &shared{glob: tail}
			}
			byTail[key].bases = slices.Compact(append(byTail[key].bases, base))
		}
	}
	const between = "\x00"
	byBases := seatbeltTails{}
	for _, tail := range byTail {
		key := strings.Join(tail.bases, between)
		byBases[key] = append(byBases[key], tail.glob)
	}
	for _, key := range slices.Sorted(maps.Keys(byBases)) {
		var bases []seatbeltGlob
		for base := range strings.SplitSeq(key, between) {
			bases = append(bases, seatbeltGlobOf(base))
		}
		regexes = append(regexes, "^"+seatbeltRegex(bases, false)+seatbeltRegex(byBases[key], fold)+end)
	}
	return regexes
}

// seatbeltRegex returns an expression, without anchors, that matches what any of
// globs does. Names that the same choices follow share them.
func seatbeltRegex(globs []seatbeltGlob, fold bool) string {
	rests, mayEnd := map[string][]seatbeltGlob{}, false
	for _, glob := range globs {
		if len(glob) == 0 {
			mayEnd = true
			continue
		}
		first := glob[:1].regex(fold)
		rests[first] = append(rests[first], glob[1:])
	}
	firsts := map[string][]string{}
	for _, first := range slices.Sorted(maps.Keys(rests)) {
		rest := seatbeltRegex(rests[first], fold)
		firsts[rest] = append(firsts[rest], first)
	}
	var choices []string
	for _, rest := range slices.Sorted(maps.Keys(firsts)) {
		choices = append(choices, eitherOf(firsts[rest])+rest)
	}
	if mayEnd && choices != nil {
		return "(" + strings.Join(choices, "|") + ")?"
	}
	return eitherOf(choices)
}

func eitherOf(choices []string) string {
	if len(choices) <= 1 {
		return strings.Join(choices, "")
	}
	return "(" + strings.Join(choices, "|") + ")"
}
