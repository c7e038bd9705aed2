package presets

import (
	"cmp"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
)

// repositoryFiles returns patterns for what git runs or obeys in the project.
func (r *Resolver) repositoryFiles() (patterns []string) {
	p := r.project()
	for _, repository := range places.Repositories(p.Trees[0], cmp.Or(p.GitDir, p.Trees[0]+"/.git"), p.Trees) {
		if repository.GitDir != "" {
			patterns = append(patterns, fspath.Escape(repository.GitDir)+"/{config,config.worktree,commondir,hooks}")
		}
		for _, name := range repository.Obeyed(r.at.Home) {
			patterns = append(patterns, fspath.Escape(name))
		}
	}
	return patterns
}
