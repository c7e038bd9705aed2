package gate

import (
	"os"
	"path"
	"slices"
	"strings"

	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
)

// Exceptions to the self-protection, which travel with a line's presets. They
// let git switch to a branch on which these tracked files differ.
const (
	mayChangeConfig = "+tracked-config"
	mayChangeHooks  = "+tracked-hooks"
)

// logFiles matches the audit log in its folder, which may hold other files too.
const logFiles = "/audit-*.jsonl"

func guardedPaths(set *config.Set) []string {
	paths := slices.Concat(set.Protected, places.AgentSettings(set.Home, set.Root))
	if binary, err := os.Executable(); err == nil {
		paths = append(paths, binary)
	}
	return paths
}

// SelfProtection returns what every sandbox must write-protect, as patterns.
func (g *Gate) SelfProtection() []string {
	return g.protectionWithin([]string{"/"}, nil)
}

// protectionWithin returns the patterns of the protected files that lie in roots.
func (g *Gate) protectionWithin(roots []string, chosen choices) (patterns []string) {
	if len(roots) == 0 {
		return nil
	}
	excepts := func(name string) bool { return slices.Contains(chosen, choice{name: name}) }
	links := fspath.Links{}
	add := func(name, glob string) {
		for _, name := range [...]string{name, links.Real(name)} {
			if !fspath.Dirs(roots).Hold(name) {
				continue
			}
			if pattern := fspath.Escape(name) + glob; !slices.Contains(patterns, pattern) {
				patterns = append(patterns, pattern)
			}
		}
	}
	for _, name := range g.guarded() {
		relative, inProject := g.projectRelative(name)
		switch {
		case !inProject:
			add(name, "")
		case excepts(mayChangeConfig) && slices.Contains(g.set.ProjectFiles, name):
		case excepts(mayChangeHooks) && slices.Contains(g.trackable(), relative):
		default:
			for _, worktree := range g.worktrees() {
				add(worktree+"/"+relative, "")
			}
		}
	}
	if path.IsAbs(g.logFolder) {
		add(g.logFolder, logFiles)
	}
	return patterns
}

func (g *Gate) projectRelative(name string) (relative string, inProject bool) {
	relative, inProject = strings.CutPrefix(name, g.set.Root+"/")
	return relative, inProject && g.set.Root != ""
}

// trackable returns the protected files that the project's repository may hold.
func (g *Gate) trackable() (relatives []string) {
	for _, name := range g.guarded() {
		if relative, inProject := g.projectRelative(name); inProject {
			relatives = append(relatives, relative)
		}
	}
	return relatives
}

func (g *Gate) protectedPatterns() (patterns []effects.Pattern) {
	for _, pattern := range g.SelfProtection() {
		patterns = append(patterns, effects.NewPattern(pattern))
	}
	return patterns
}
