package gate

import (
	"slices"
	"strings"

	"github.com/runok/runok/internal/grants"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

// LendsLogin reports whether a package manager in sandbox c may read a file of
// logins while it runs no package's code: the user has granted the file, and no
// deny of theirs, of a flag or of the administrator's stands against that.
func (g *Gate) LendsLogin(c *Confinement, path string) bool {
	if !g.grants.Reads(path) {
		return false
	}
	reader, ok := g.asReader(c)
	return ok && grants.Permits(reader, sandbox.Refusal{Kind: sandbox.RefusedRead, Target: path})
}

// LendsVariable is [Gate.LendsLogin] for a variable.
func (g *Gate) LendsVariable(c *Confinement, name string) bool {
	if !slices.Contains(g.grants.Targets(grants.Env), name) {
		return false
	}
	reader, ok := g.asReader(c)
	return ok && !reader.HidesVariable(name)
}

// asReader returns the policy that c would have if its preset took every grant.
func (g *Gate) asReader(c *Confinement) (sandbox.Policy, bool) {
	chosen := slices.Clone(c.chosen)
	if i := slices.IndexFunc(chosen, choice.installs); i >= 0 && chosen[i].builtin() {
		chosen[i] = choice{layer: chosen[i].layer, name: readPreset}
	}
	reader, err := g.confinementOf(chosen)
	if err != nil || reader == nil {
		return sandbox.Policy{}, false
	}
	return reader.policy, true
}

func (c choice) installs() bool {
	if c.layer == nil {
		return false
	}
	preset, _ := c.preset()
	return preset.Network.Registries == schema.AllRegistries
}

// mayLendLogin reports whether a command may have to run in steps. The relay
// then starts it even in a line of one kind, so that its real words are known.
func (g *Gate) mayLendLogin(chosen choices) bool {
	isLogin := func(grant grants.Grant) bool {
		return grant.Kind == grants.Env || grant.Kind == grants.Read && strings.HasSuffix(grant.Target, "rc")
	}
	return slices.ContainsFunc(g.grants, isLogin) && slices.ContainsFunc(chosen, choice.installs)
}
