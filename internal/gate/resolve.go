package gate

import (
	"runtime"
	"slices"

	"github.com/runok/runok/presets"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

// resolved is what a list of presets comes to.
type resolved struct {
	// parts holds a policy for each preset, and nil for each exception.
	parts  []*sandbox.Policy
	merged sandbox.Policy
	digest string
	err    error
}

func (g *Gate) resolve(chosen choices) *resolved {
	parts, err := g.resolveEach(chosen)
	if err != nil {
		return &resolved{err: err}
	}
	var base, limits []sandbox.Policy
	for i, c := range chosen {
		switch {
		case c.layer == nil:
		case c.layer == g.layers[0] && !c.byFlag:
			base = append(base, *parts[i])
		default:
			limits = append(limits, *parts[i])
		}
	}
	var merged sandbox.Policy
	if len(base) > 0 {
		merged = presets.Merge(base...)
	}
	if slices.Contains(chosen, choice{name: mayPushLocally}) && !merged.Network.Off && !slices.ContainsFunc(chosen, choice.usersOwn) {
		g.openLocalRemotes(&merged.Write)
	}
	if len(limits) > 0 {
		if len(base) > 0 {
			limits = append(limits, asCeiling(merged))
		}
		merged = presets.Merge(limits...)
	}
	if err := g.denyPaths(&merged, chosen); err != nil {
		return &resolved{err: err}
	}
	merged.Write.Deny = append(merged.Write.Deny, g.protectionWithin(merged.Write.Roots, chosen)...)
	return &resolved{parts: parts, merged: merged, digest: g.digest(chosen)}
}

func (g *Gate) resolveEach(chosen choices) ([]*sandbox.Policy, error) {
	parts := make([]*sandbox.Policy, len(chosen))
	resolvers := map[*layer]*presets.Resolver{}
	for i, c := range chosen {
		if c.layer == nil {
			continue
		}
		preset, found := c.preset()
		if !found {
			_, err := g.lookUp(c.String())
			return nil, err
		}
		if resolvers[c.layer] == nil {
			resolvers[c.layer] = presets.NewResolver(&c.layer.Config.Definitions, g.place())
		}
		policy, err := resolvers[c.layer].Resolve(preset)
		if err == nil {
			err = resolvers[c.layer].Widen(&policy, preset, g.wideningOf(c, chosen))
		}
		if slices.ContainsFunc(chosen, choice.isOpening) && err == nil && c.scope() != schema.LineScope && !c.byFlag {
			err = resolvers[c.layer].Widen(&policy, preset, chosen.opened())
		}
		if err != nil {
			return nil, err
		}
		// The built-in presets check programs where the system can.
		policy.Exec.Check = policy.Exec.Check && (runtime.GOOS == "linux" || !c.builtin())
		if c.layer != g.layers[0] {
			policy.MakeRoots = nil
		}
		parts[i] = &policy
	}
	return parts, nil
}

func (r *resolved) confinement(chosen choices) *Confinement {
	return &Confinement{chosen: chosen, policy: r.merged, narrowed: r.narrowed(chosen), digest: r.digest}
}
