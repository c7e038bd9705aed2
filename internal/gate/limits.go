package gate

import (
	"fmt"
	"slices"
	"time"

	"github.com/runok/runok/presets"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// Limits are the flags of exec and check, which only tighten. A list that is nil
// was not given; one that is empty allows nothing.
type Limits struct {
	Presets                                    []string
	NoNetwork, NoWrite                         bool
	NoSubprocess, NoShell, NoMetachars         bool
	Hosts, Programs, Env                       []string
	AllowRead, AllowWrite, DenyRead, DenyWrite []string
	MaxRuntime                                 time.Duration
	RequireSandbox                             bool
	// Untrusted starts from nothing, so that the allow flags grant.
	Untrusted bool
	// Confirmed says that a person sees the policy before an untrusted line runs.
	Confirmed bool
}

// confining names the flags that were given and need a sandbox.
func (l Limits) confining() []string {
	var names []string
	for _, flag := range []struct {
		name  string
		given bool
	}{
		{"--untrusted", l.Untrusted}, {"--no-network", l.NoNetwork}, {"--no-write", l.NoWrite},
		{"--no-subprocess", l.NoSubprocess}, {"--no-shell", l.NoShell},
		{"--allow-host", l.Hosts != nil}, {"--allow-bin", l.Programs != nil},
		{"--allow-read", l.AllowRead != nil}, {"--allow-write", l.AllowWrite != nil},
		{"--deny-read", l.DenyRead != nil}, {"--deny-write", l.DenyWrite != nil},
		{"--env", l.Env != nil}, {"--max-runtime", l.MaxRuntime > 0},
	} {
		if flag.given {
			names = append(names, flag.name)
		}
	}
	return names
}

// Given reports whether any restriction was asked for.
func (l Limits) Given() bool {
	return l.confining() != nil || l.Presets != nil || l.NoMetachars || l.RequireSandbox
}

// CheckLimits finds a mistake in the flags, which is no line's decision.
func (g *Gate) CheckLimits(l *Limits) error {
	if !l.Given() {
		return nil
	}
	if _, err := g.Confine(Choice{Presets: l.Presets}); err != nil {
		return fmt.Errorf("--sandbox: %w", err)
	}
	_, err := l.policy(g)
	return err
}

// applyLimits tightens d by all the flags but --sandbox, whose presets are the config's.
func (g *Gate) applyLimits(d *Decision, in Input, line []*shparse.Command) {
	l := &in.Limits
	if !l.Given() || d.err != nil && d.action == schema.Deny {
		return
	}
	own, err := l.policy(g)
	if err != nil {
		d.fail(err)
		return
	}
	if d.action == schema.Deny {
		return
	}
	switch refusal := l.refusal(in, line); {
	case refusal != "":
		d.overrule(schema.Deny, refusal)
	case l.RequireSandbox && l.confining() == nil && len(d.sandboxes.All()) <= len(d.sandboxes.relayed):
		d.overrule(schema.Deny, "--require-sandbox: no preset applies to this line; name one with --sandbox, or set defaults.sandbox")
	default:
		d.sandboxes.line = g.limited(d.sandboxes.line, l, own)
		for i := range d.sandboxes.relayed {
			r := &d.sandboxes.relayed[i]
			r.sandbox = g.limited(r.sandbox, l, own)
		}
	}
}

// limited returns the sandbox that the config gives, under the policy of the flags.
func (g *Gate) limited(configured *Confinement, l *Limits, own sandbox.Policy) *Confinement {
	if l.confining() == nil {
		if configured != nil {
			configured.limits = *l
		}
		return configured
	}
	var c Confinement
	if configured == nil {
		c.policy = l.surroundings(g)
	} else {
		c = *configured
		if l.Untrusted && l.Confirmed && l.Presets == nil {
			g.openToGrants(&c)
		}
		c.policy = asCeiling(c.policy)
		c.ceiling = c.policy.Network
		c.narrowed = append(slices.Clip(c.narrowed), beyondCeiling(own, c.policy)...)
	}
	c.limits, c.policy = *l, presets.Merge(c.policy, own)
	return &c
}

// surroundings is the policy of a line that has no preset, as a flag restricts
// only what it names. In another sandbox that is not everything, and asking for
// everything would be refused.
func (l *Limits) surroundings(g *Gate) sandbox.Policy {
	anywhere := []string{"/"}
	parent, nested := sandbox.Enclosing()
	if !nested {
		return sandbox.Policy{SignalOutside: true, Write: sandbox.Files{Limited: true, Roots: anywhere, Deny: g.SelfProtection()}}
	}
	p := sandbox.Policy{SignalOutside: parent.SignalOutside, Write: parent.Write, Network: parent.Network}
	// What a flag asks beyond the parent must be refused, not cut down.
	if l.AllowWrite != nil {
		p.Write.Roots = anywhere
	}
	if l.Hosts != nil {
		p.Network = sandbox.Network{}
	}
	return p
}

// asCeiling spells out what a policy refuses by saying nothing, so that a
// merge can't grant it: writing, and local addresses behind the proxy.
func asCeiling(p sandbox.Policy) sandbox.Policy {
	p.Write.Limited = true
	if hosts := &p.Network.Hosts; hosts.Allow == nil && (hosts.Deny != nil || p.Limits.Download > 0) {
		hosts.Allow = [][]string{{"*"}}
	}
	return p
}

// beyondCeiling says where flags ask for what the config does not give.
func beyondCeiling(flags, ceiling sandbox.Policy) []string {
	var sentences []string
	merged := presets.Merge(flags, ceiling)
	for _, root := range flags.Write.Roots {
		if !slices.Contains(merged.Write.Roots, root) {
			sentences = append(sentences, "--allow-write can't open more of "+root+" than the config does")
		}
	}
	if ceiling.Network.Off && len(slices.Concat(flags.Network.Hosts.Allow...)) > 0 {
		sentences = append(sentences, "--allow-host can't turn on the network, which the config turns off")
	}
	return sentences
}
