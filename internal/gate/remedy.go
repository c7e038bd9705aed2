package gate

import (
	"maps"
	"slices"
	"strings"

	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/grants"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

// Remedy is how to get past a refusal. With no Grant and no HeldBy, the way is
// `runok unconfined`.
type Remedy struct {
	// Grant would allow it, and is safe to propose.
	Grant *grants.Grant
	// Granted says that it has been made since this gate was opened.
	Granted bool
	// HeldBy names the preset, flag or rule that no grant or approval lifts.
	HeldBy string
}

// Remedy says what would have let sandbox c allow what it refused.
func (g *Gate) Remedy(c *Confinement, refusal sandbox.Refusal) Remedy {
	if own, err := c.limits.policy(g); err == nil && c.limits.confining() != nil && limitsRefuse(own, refusal) {
		return Remedy{HeldBy: strings.Join(c.limits.confining(), " ")}
	}
	standing := schema.Allow
	if strings.HasPrefix(refusal.Target, "/") {
		access := schema.ReadTool
		if refusal.Kind == sandbox.RefusedWrite {
			access = schema.WriteTool
		}
		standing = g.File(strings.TrimSuffix(refusal.Target, "/"), access).action
	}
	if standing == schema.Deny {
		return Remedy{HeldBy: "a deny rule"}
	}
	grant, safe := grants.Propose(refusal, g.set.Home)
	// What a built-in preset or guard names is a secret, or runs later.
	if safe && standing == schema.Allow && !grants.Denies(c.policy, refusal) && g.CheckGrant(grant) == nil {
		if helps, granted := g.tryGrant(c, grant, refusal); helps {
			return Remedy{Grant: &grant, Granted: granted}
		}
	}
	liftable := func(c choice) bool {
		return !c.isException() && c.builtin() && c.layer.Name != config.AdminLayer && !c.byFlag
	}
	staying := slices.DeleteFunc(slices.Clone(c.chosen), func(c choice) bool { return c.isException() || liftable(c) })
	if len(staying) > 0 && (!slices.ContainsFunc(c.chosen, liftable) || !grants.Permits(g.resolve(staying).merged, refusal)) {
		return Remedy{HeldBy: "sandbox preset '" + strings.Join(staying.names(), "' with '") + "'"}
	}
	if len(c.chosen) == 0 {
		return Remedy{HeldBy: strings.Join(c.limits.confining(), " ")}
	}
	return Remedy{}
}

// limitsRefuse is for the policy of the flags, in which no write root is no limit.
func limitsRefuse(own sandbox.Policy, refusal sandbox.Refusal) bool {
	if !own.Write.Limited {
		own.Write.Roots = []string{"/"}
	}
	return !grants.Permits(own, refusal)
}

// tryGrant reports whether the same presets would allow it with one more grant.
func (g *Gate) tryGrant(c *Confinement, grant grants.Grant, refusal sandbox.Refusal) (helps, granted bool) {
	trial, err := Open(Request{Set: g.set, Client: g.request.Client})
	if err != nil || g.set.Root == "" || slices.ContainsFunc(g.grants, grant.Is) {
		return false, false
	}
	granted = slices.ContainsFunc(trial.grants, grant.Is)
	if grant.Kind == grants.Write {
		// So that it counts although it may be missing.
		grant.Target = strings.TrimSuffix(grant.Target, "/") + "/"
	}
	trial.grants = append(trial.grants, grant)
	widened, err := trial.Confine(c.Choice())
	isTaken := err == nil && widened != nil && slices.Contains(trial.GrantsIn(widened), grant)
	return isTaken && grants.Permits(widened.policy, refusal), granted
}

// WhyIdle says why a grant opens nothing under this config, or returns "".
func (g *Gate) WhyIdle(grant grants.Grant) string {
	trial, err := Open(Request{Set: g.set})
	if err != nil {
		return ""
	}
	trial.grants = grants.List{grant}
	taken := false
	for _, l := range trial.layers {
		for _, name := range slices.Sorted(maps.Keys(l.Config.Definitions.Sandbox)) {
			preset := choice{layer: l, name: name}
			takes := len(trial.grantsTo(preset)) > 0
			taken = taken || takes
			if !takes && (l.Name != config.AdminLayer || preset.builtin()) {
				continue
			}
			if r := trial.resolve(choices{preset}); r.err == nil && !grant.HoldsIn(r.merged) {
				return "a deny in the config still closes " + grant.Target + " in sandbox '" + preset.String() + "', and no grant beats one"
			}
		}
	}
	if !taken {
		return "no sandbox preset of this config takes such a grant; see the preset key `grants`"
	}
	return ""
}
