package toolrules

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/schema"
)

// maxLookedAt bounds the entries looked at in a folder. Past it, the folder is
// taken to hold a match.
const maxLookedAt = 20_000

// HasPaths reports whether there is a rule about files.
func (s *Set) HasPaths() bool {
	rules, _ := s.paths()
	return len(rules) > 0
}

// Denied returns the patterns that no code may read, and those that none may write.
func (s *Set) Denied() (read, write []string, err error) {
	rules, err := s.paths()
	for _, r := range rules {
		switch {
		case r.Action != schema.Deny:
		case r.Tool == schema.ReadTool:
			read = append(read, r.texts...)
		default:
			write = append(write, r.texts...)
		}
	}
	return read, write, err
}

// appliesTo lets what may not be read not be written either: an edit shows the
// file, and a move would take it out of the rule.
func (r pathRule) appliesTo(tool schema.Tool) bool {
	return r.Tool == tool || r.Tool == schema.ReadTool && r.Action != schema.Allow
}

// File matches one read or write of an absolute path. A deny or an ask holds by
// any name of the file, and an allow only by where its links lead.
func (s *Set) File(name string, tool schema.Tool) Match {
	if !s.HasPaths() {
		return Match{}
	}
	resolved := fspath.Real(name)
	return s.matchPaths(tool, func(r pathRule, p effects.Pattern) bool {
		if r.Action == schema.Allow {
			return p.CoversAsSpelled(resolved)
		}
		return p.Covers(resolved) || p.Covers(path.Clean(name)) || p.Covers(asSpelledBy(p, resolved))
	})
}

// Below matches the denies and asks against all that a folder holds now.
func (s *Set) Below(dir string, tool schema.Tool) Match {
	if s.NamedOnly || !s.HasPaths() {
		return Match{}
	}
	resolved := fspath.Real(dir)
	return s.matchPaths(tool, func(r pathRule, p effects.Pattern) bool {
		return r.Action != schema.Allow && (holds(resolved, p) || holds(asSpelledBy(p, resolved), p))
	})
}

func (s *Set) matchPaths(tool schema.Tool, matches func(pathRule, effects.Pattern) bool) (found Match) {
	rules, err := s.paths()
	if err != nil {
		found.Doubt = "a path rule can't be resolved: " + err.Error()
	}
	for _, r := range rules {
		if r.appliesTo(tool) && slices.ContainsFunc(r.patterns, func(p effects.Pattern) bool { return matches(r, p) }) {
			found = found.Or(Match{Rule: r.Rule})
		}
	}
	return found
}

// asSpelledBy returns a resolved path by the links through which p names it.
func asSpelledBy(p effects.Pattern, resolved string) string {
	if base := fspath.Real(p.Base); fspath.Dir(base).Holds(resolved) {
		return path.Join(p.Base, strings.TrimPrefix(resolved, base))
	}
	return resolved
}

// holds reports whether something that p covers exists in the folder dir.
func holds(dir string, p effects.Pattern) (found bool) {
	if below, _ := p.Below(dir); !below {
		return false
	}
	if fspath.Dir(dir).Holds(p.Base) {
		dir = p.Base
	}
	if p.Covers(dir) {
		_, err := os.Lstat(dir)
		return err == nil
	}
	seen := 0
	_ = filepath.WalkDir(dir+"/", func(name string, entry fs.DirEntry, err error) error {
		name = path.Clean(name)
		if seen++; err == nil && (p.Covers(name) || seen > maxLookedAt) {
			found = true
			return fs.SkipAll
		}
		if below, _ := p.Below(name); err == nil && entry.IsDir() && !below {
			return fs.SkipDir
		}
		return nil
	})
	return found
}
