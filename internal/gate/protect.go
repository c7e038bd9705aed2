package gate

import (
	"path"
	"slices"
	"strings"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/fspath"
)

// Exceptions to the self-protection, which travel with a line's presets. They
// let git switch to a branch on which these tracked files differ.
const (
	mayChangeConfig = "+tracked-config"
	mayChangeHooks  = "+tracked-hooks"
)

// logFiles matches the audit log in its folder, which may hold other files too.
const logFiles = "/audit-*.jsonl"

// Protect adds files or folders whose change would switch the gate off. It must
// be called before the gate judges anything.
func (g *Gate) Protect(paths ...string) {
	g.guarded = append(g.guarded, paths...)
}

// ProtectLog is [Gate.Protect] for the audit log in a folder.
func (g *Gate) ProtectLog(folder string) {
	if path.IsAbs(folder) {
		g.logFolders = append(g.logFolders, folder)
	}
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
	links := effects.Links{}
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
	for _, name := range g.guarded {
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
	for _, folder := range g.logFolders {
		add(folder, logFiles)
	}
	return patterns
}

func (g *Gate) projectRelative(name string) (relative string, inProject bool) {
	relative, inProject = strings.CutPrefix(name, g.set.Root+"/")
	return relative, inProject && g.set.Root != ""
}

// trackable returns the protected files that the project's repository may hold.
func (g *Gate) trackable() (relatives []string) {
	for _, name := range g.guarded {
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
