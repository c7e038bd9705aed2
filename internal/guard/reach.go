package guard

import (
	"io/fs"

	"github.com/runok/runok/internal/fspath"
)

// SecretBelow returns a secret of the user's, outside the project, that a search
// of a folder would reach, or "".
func (g *Guard) SecretBelow(dir string) string {
	within := fspath.Dirs{dir, fspath.Real(dir)}
	for _, secret := range g.secrets().patterns {
		if secret.Base != "/" && within.Hold(secret.Base) && !g.inProject(secret.Base) && fspath.Exists(secret.Base) {
			return secret.Base
		}
	}
	if !g.mayHoldPrivate(within[1]) {
		return ""
	}
	private, _ := search(within[1], maxLookedAt, func(name string, _ fs.DirEntry) (hit, descend bool) { return g.isPrivate(name), true })
	return private
}
