package gate

import (
	"slices"

	"github.com/runok/runok/internal/grants"
	"github.com/runok/runok/sandbox"
)

// LendsLogin reports whether a package manager in sandbox c may read a file of
// logins while it runs no package's code: the user has granted the file, and no
// deny of theirs, of a flag or of the administrator's stands against that.
func (g *Gate) LendsLogin(c *Confinement, path string) bool {
	if !g.grants.Reads(path) || slices.ContainsFunc(c.chosen, choice.usersOwn) {
		return false
	}
	asReader := c.Choice()
	asReader.Presets = []string{"read"}
	reader, err := g.Confine(asReader)
	return err == nil && grants.Permits(reader.policy, sandbox.Refusal{Kind: sandbox.RefusedRead, Target: path})
}
