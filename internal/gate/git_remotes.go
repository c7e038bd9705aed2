package gate

import (
	"path"
	"slices"
	"strings"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/sandbox"
)

// mayPushLocally travels with a line's presets, and lets a push write the
// remotes that are folders on this machine.
const mayPushLocally = "+local-remotes"

// localRemotes returns the git directories that the project's remotes name. No
// confined build can add one, as the repository's config is protected.
func (g *Gate) localRemotes() (dirs []string) {
	if g.set.Root == "" || !inRepository(g.set.Root) {
		return nil
	}
	for line := range strings.Lines(askGit(g.set.Root, "", "config", "--get-regexp", `^remote\..*\.(push)?url$`)) {
		_, url, _ := strings.Cut(strings.TrimSuffix(line, "\n"), " ")
		if url = strings.TrimPrefix(url, "file://"); strings.HasPrefix(url, "~/") {
			url = g.set.Home + url[1:]
		} else if !path.IsAbs(url) {
			url = g.set.Root + "/" + url
		}
		for _, dir := range [...]string{url + "/.git", url, url + ".git"} {
			if dir = (effects.Path{Name: dir}).Real(); fspath.Exists(dir+"/HEAD") && fspath.Exists(dir+"/objects") && fspath.Exists(dir+"/refs") {
				dirs = append(dirs, dir)
				break
			}
		}
	}
	return dirs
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
