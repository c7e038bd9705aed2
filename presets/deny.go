package presets

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/schema"
)

const metacharacters = `\*?[]{}`

// Paths turns the entries of a deny list into absolute doublestar patterns.
// Links are not followed, except those that lead to the project root.
func Paths(entries []schema.Text, defs *schema.Definitions, at Place) ([]string, error) {
	patterns, _, err := NewResolver(defs, at).patterns(entries)
	return sortedSet(patterns), err
}

// patterns also reports whether an entry names the project's .git or part of it.
func (r *Resolver) patterns(list []schema.Text) (patterns []string, namesGit bool, err error) {
	entries, err := r.entries(list, fspath.Escape)
	if err != nil {
		return nil, false, err
	}
	patterns = slices.Grow(patterns, len(entries))
	for _, e := range entries {
		if !doublestar.ValidatePattern(e.name) {
			return nil, false, mistake(e.Text, fmt.Sprintf("%q is not a valid glob", e.Value), `close each "[" and "{", or put a backslash before it`)
		}
		for _, name := range splitAlternatives(e.name) {
			if strings.HasPrefix(name, "~/") && path.IsAbs(r.at.Home) {
				name = fspath.Escape(r.at.Home) + name[1:]
			}
			anchored, git := r.anchor(path.Clean(name))
			if len(anchored) == 0 {
				return nil, false, mistake(e.Text, fmt.Sprintf("%q is relative, and there is no project root or home folder", e.Value), "set HOME")
			}
			patterns, namesGit = append(patterns, anchored...), namesGit || git
		}
	}
	return patterns, namesGit, nil
}

// anchor makes a pattern absolute, once for each place where it applies.
func (r *Resolver) anchor(pattern string) (patterns []string, namesGit bool) {
	switch {
	case path.IsAbs(pattern):
		return []string{pattern}, false
	case r.at.Root == "" && path.IsAbs(r.at.Home):
		return []string{path.Join(fspath.Escape(r.at.Home), pattern)}, false
	case r.at.Root == "":
		return nil, false
	}
	p := r.project()
	if leavesRoot(pattern) {
		return []string{path.Join(fspath.Escape(p.Trees[0]), pattern)}, false
	}
	for _, tree := range p.Trees {
		patterns = append(patterns, path.Join(fspath.Escape(tree), pattern))
	}
	if r.at.Root != p.Trees[0] {
		patterns = append(patterns, path.Join(fspath.Escape(r.at.Root), pattern))
	}
	first, rest, _ := strings.Cut(pattern, "/")
	for first == "**" && rest != "" {
		first, rest, _ = strings.Cut(rest, "/")
	}
	namesGit = first == "." || doublestar.MatchUnvalidated(first, ".git")
	if namesGit && p.GitDir != "" {
		patterns = append(patterns, below(fspath.Escape(p.GitDir), rest))
	}
	return patterns, namesGit
}

// followLinks adds to each pattern the other names of its fixed part. The name
// as written stays, or a link on the way could be swapped for a folder.
func (r *Resolver) followLinks(patterns []string) []string {
	for _, pattern := range patterns {
		fixed, glob := splitFixed(pattern)
		target := r.links.Real(fixed)
		if target == fixed {
			continue
		}
		last := path.Join(r.links.Real(path.Dir(fixed)), path.Base(fixed))
		patterns = append(patterns, below(fspath.Escape(target), glob), below(fspath.Escape(last), glob))
	}
	return patterns
}

// splitFixed cuts an absolute pattern before its first element that is a glob.
// The first part is a path, the second still a pattern.
func splitFixed(pattern string) (fixed, glob string) {
	if !strings.ContainsAny(pattern, metacharacters) {
		return pattern, ""
	}
	var text []byte
	textEnd, patternEnd := 0, 0
	for i := 0; i < len(pattern); i++ {
		switch c := pattern[i]; {
		case c == '\\' && i+1 < len(pattern):
			i++
		case c == '/':
			textEnd, patternEnd = len(text), i
		case strings.IndexByte(metacharacters, c) >= 0:
			return string(text[:max(textEnd, 1)]), pattern[patternEnd+1:]
		}
		text = append(text, pattern[i])
	}
	return string(text), ""
}

// splitAlternatives expands a pattern that opens with a group spanning folders,
// as in "{~/a,.git/b}": each alternative has its own base.
func splitAlternatives(pattern string) []string {
	body, opens := strings.CutPrefix(pattern, "{")
	if end := closingBrace(body); opens && end >= 0 && strings.Contains(body[:end], "/") {
		if alternatives, ok := fspath.ExpandBraces("{" + body[:end+1]); ok {
			for i := range alternatives {
				alternatives[i] += body[end+1:]
			}
			return alternatives
		}
	}
	return []string{pattern}
}

// below joins a clean folder and a clean relative path, which may be empty.
// It suits patterns as well as paths.
func below(dir, rest string) string {
	switch {
	case rest == "":
		return dir
	case dir == "/":
		return dir + rest
	}
	return dir + "/" + rest
}
