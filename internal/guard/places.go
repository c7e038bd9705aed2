package guard

import (
	"os"
	"path"
	"slices"
	"strings"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/schema"
)

// Folders are what the guards divide the file system into. Each list holds the
// names with and without their links resolved.
type Folders struct {
	// roots are the project's worktrees.
	roots, temps, homes, granted fspath.Dirs
}

// FindFolders returns the folders around a project.
func FindFolders(project Project) *Folders {
	f := &Folders{homes: withRealPaths(project.Home)}
	for _, name := range project.Granted {
		// A link in its place opens nothing.
		if name = path.Clean(name); fspath.Real(name) == name {
			f.granted = append(f.granted, name)
		}
	}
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

func (g *Guard) inProject(name string) bool   { return g.folders().InProject(name) }
func (g *Guard) inWorkspace(name string) bool { return g.folders().InWorkspace(name) }

// InProject reports whether name lies in one of the project's worktrees.
func (f *Folders) InProject(name string) bool { return f.outsideHomeIn(f.roots, name) }

// InTemp reports whether name is a temp folder, or lies in one.
func (f *Folders) InTemp(name string) bool { return f.outsideHomeIn(f.temps, name) }

// InWorkspace reports whether name lies in the project, a temp folder or a granted one.
func (f *Folders) InWorkspace(name string) bool {
	return f.InProject(name) || f.InTemp(name) || f.granted.Hold(name)
}

// HoldsOwn reports whether dir holds a whole worktree, or a temp, home or granted folder.
func (f *Folders) HoldsOwn(dir string) bool {
	return slices.ContainsFunc(slices.Concat(f.roots, f.temps, f.homes, f.granted), fspath.Dir(dir).Holds)
}

// outsideHomeIn reports whether name lies in one of dirs. A home folder that
// lies in one is no part of it.
func (f *Folders) outsideHomeIn(dirs []string, name string) bool {
	return slices.ContainsFunc(dirs, func(dir string) bool {
		belowHome := f.homes.Hold(dir) && !slices.Contains(f.homes, dir)
		return fspath.Dir(dir).Holds(name) && (belowHome || !f.homes.Hold(name))
	})
}

// A pathList is resolved path entries, or why they can't be resolved.
type pathList struct {
	patterns effects.Patterns
	err      error
}

func newPathList(entries []schema.Text, project Project, homes []string) (list pathList) {
	var texts []string
	texts, list.err = project.Paths(entries)
	list.patterns = slices.Grow(list.patterns, len(texts))
	for _, text := range texts {
		pattern := effects.NewPattern(text)
		list.patterns = append(list.patterns, pattern)
		if len(homes) == 2 && fspath.Dir(homes[0]).Holds(pattern.Base) {
			list.patterns = append(list.patterns, pattern.At(homes[1]+pattern.Base[len(homes[0]):]))
		}
	}
	return list
}

func (l pathList) covers(name string) bool {
	return l.patterns.Cover(name)
}
