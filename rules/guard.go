package rules

import (
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/recent"
	"github.com/runok/runok/schema"
)

// guard is an entry of definitions.guards. Its paths are resolved when a command
// first names a file, as many lines name none.
type guard struct {
	schema.Guard
	*folders
	secrets, protected func() pathList
	// secretVariables are the globs of the names that OtherReads hides.
	secretVariables []schema.Text
	// searched says of a folder whether it holds a secret, and linked of a glob
	// whether it may match a link.
	searched, linked recent.Cache[bool]
}

// folders are what the guards divide the file system into. Each list holds the
// names with and without their links resolved.
type folders struct {
	// roots are the project's worktrees.
	roots, temps, homes []string
}

// A pathList is resolved path entries, or why they can't be resolved.
type pathList struct {
	patterns []effects.Pattern
	err      error
}

func (s *Set) guard(name string) *guard {
	return s.guards.get(name, func() *guard {
		g := &guard{Guard: s.config.Definitions.Guards[name], folders: s.folders.get("", s.findFolders)}
		g.secrets, g.protected = s.lazyPaths(g.Secrets, g.homes), s.lazyPaths(g.Protected, g.homes)
		g.secretVariables = s.config.Definitions.Sandbox[g.OtherReads.Value].Env.Deny
		return g
	})
}

func (s *Set) findFolders() *folders {
	f := &folders{homes: withRealPaths(s.project.Home)}
	if s.project.Root != "" {
		f.roots = withRealPaths(append([]string{s.project.Root}, s.project.Worktrees()...)...)
	}
	f.temps = append(withRealPaths(os.TempDir(), "/tmp"), "/private/tmp", "/var/folders", "/private/var/folders")
	return f
}

func withRealPaths(names ...string) (all []string) {
	for _, name := range names {
		if name = strings.TrimSuffix(name, "/"); name == "" || slices.Contains(all, name) {
			continue
		}
		all = append(all, name)
		if resolved := (effects.Path{Name: name}).Real(); !slices.Contains(all, resolved) {
			all = append(all, resolved)
		}
	}
	return all
}

// lazyPaths gives the guards that have the same entries one list.
func (s *Set) lazyPaths(entries []schema.Text, homes []string) func() pathList {
	var key strings.Builder
	for _, entry := range entries {
		key.WriteString(entry.Value + "\x00")
	}
	return s.guardedPaths.get(key.String(), func() func() pathList {
		return sync.OnceValue(func() (list pathList) {
			var texts []string
			texts, list.err = s.project.Paths(entries)
			for _, text := range texts {
				pattern := effects.NewPattern(text)
				list.patterns = append(list.patterns, pattern)
				if len(homes) == 2 && fspath.Dir(homes[0]).Holds(pattern.Base) {
					pattern.Base = homes[1] + pattern.Base[len(homes[0]):]
					list.patterns = append(list.patterns, pattern)
				}
			}
			return list
		})
	})
}

func (l pathList) covers(name string) bool {
	return slices.ContainsFunc(l.patterns, func(p effects.Pattern) bool { return p.Covers(name) })
}

func (f *folders) inProject(name string) bool {
	return f.outsideHomeIn(f.roots, name)
}

func (f *folders) inWorkspace(name string) bool {
	return f.inProject(name) || f.outsideHomeIn(f.temps, name)
}

// outsideHomeIn reports whether name lies in one of dirs. A home folder that
// lies in one is no part of it.
func (f *folders) outsideHomeIn(dirs []string, name string) bool {
	return slices.ContainsFunc(dirs, func(dir string) bool {
		return fspath.Dir(dir).Holds(name) && (!fspath.Dirs(f.homes).Hold(name) || (fspath.Dirs(f.homes).Hold(dir) && !slices.Contains(f.homes, dir)))
	})
}
