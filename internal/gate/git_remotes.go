package gate

import (
	"slices"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/sandbox"
)

// mayPushLocally travels with a line's presets, and lets a push write the
// remotes that are folders on this machine.
const mayPushLocally = "+local-remotes"

// localRemotes returns the git directories that the project's remotes name. No
// confined build can add one, as the repository's config is protected.
func (g *Gate) localRemotes() []string {
	return places.Git(g.set.Root).LocalRemotes(g.set.Home)
}

func (g *Gate) openLocalRemotes(write *sandbox.Files) {
	// The slices may be a preset's own.
	write.Roots, write.Deny = slices.Clone(write.Roots), slices.Clone(write.Deny)
	for _, dir := range g.localRemotes() {
		if !fspath.Dirs(write.Roots).Hold(dir) {
			write.Roots = append(write.Roots, dir)
			write.Deny = append(write.Deny, fspath.Escape(dir)+"/{hooks,config,commondir}")
		}
	}
}
