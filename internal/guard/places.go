package guard

import (
	"os"
	"slices"
	"strings"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/schema"
)

// folders are what the guards divide the file system into. Each list holds the
// names with and without their links resolved.
type folders struct {
	// roots are the project's worktrees.
	roots, temps, homes fspath.Dirs
}

func findFolders(project Project) *folders {
	f := &folders{homes: withRealPaths(project.Home)}
	if project.Root != "" {
		f.roots = withRealPaths(append([]string{project.Root}, project.Worktrees()...)...)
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
		if resolved := fspath.Real(name); !slices.Contains(all, resolved) {
			all = append(all, resolved)
		}
	}
	return all
}

func (g *Guard) inProject(name string) bool {
	return g.folders().outsideHomeIn(g.folders().roots, name)
}

func (g *Guard) inWorkspace(name string) bool {
	return g.inProject(name) || g.folders().outsideHomeIn(g.folders().temps, name)
}

// outsideHomeIn reports whether name lies in one of dirs. A home folder that
// lies in one is no part of it.
func (f *folders) outsideHomeIn(dirs []string, name string) bool {
	return slices.ContainsFunc(dirs, func(dir string) bool {
		belowHome := f.homes.Hold(dir) && !slices.Contains(f.homes, dir)
		return fspath.Dir(dir).Holds(name) && (belowHome || !f.homes.Hold(name))
	})
}

// A pathList is resolved path entries, or why they can't be resolved.
type pathList struct {
	patterns []effects.Pattern
	err      error
}

func newPathList(entries []schema.Text, project Project, homes []string) (list pathList) {
	var texts []string
	texts, list.err = project.Paths(entries)
	for _, text := range texts {
		pattern := effects.NewPattern(text)
		list.patterns = append(list.patterns, pattern)
		if len(homes) == 2 && fspath.Dir(homes[0]).Holds(pattern.Base) {
			pattern.Base = homes[1] + pattern.Base[len(homes[0]):]
			list.patterns = append(list.patterns, pattern)
		}
	}
	return list
}

func (l pathList) covers(name string) bool {
	return slices.ContainsFunc(l.patterns, func(p effects.Pattern) bool { return p.Covers(name) })
}
