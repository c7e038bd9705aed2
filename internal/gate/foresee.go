package gate

import (
	"runtime"
	"slices"

	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

// mayRunBare travels with the presets of a line for which they are only a second
// defence. Where they can't be enforced, it runs without them.
const mayRunBare = "+cleared"

func (ps *parts) mayRunBare() bool {
	needsSandbox := func(p *part) bool {
		return !p.cleared || slices.ContainsFunc(p.chosen, func(c choice) bool { return !c.isException() && !c.builtin() })
	}
	return len(ps.everywhere) == 0 && !ps.hides && !ps.some(needsSandbox)
}

// MayRunBare reports whether the line may go without its sandboxes on a system
// that can't enforce them: it only reads, and the guard has checked what.
func (s Sandboxes) MayRunBare() bool {
	return s.line != nil && !s.line.limits.Given() && s.line.chosen.holds(choice{name: mayRunBare})
}

// Options are what the config says of how a sandbox is enforced.
func (g *Gate) Options() sandbox.Options {
	enforcement := g.set.Base.Config.Enforcement
	options := sandbox.Options{NoSupervisor: !enforcement.Supervisor.Or(true)}
	for _, name := range enforcement.AcceptGaps {
		options.AcceptGaps = append(options.AcceptGaps, sandbox.Gap(name.Value))
	}
	return options
}

// demanding needs all that the built-in presets do. Where it can be enforced,
// they need not be resolved.
func demanding() sandbox.Policy {
	return sandbox.Policy{
		Read:    sandbox.Files{Deny: []string{"/tmp/runok-*/a"}},
		Write:   sandbox.Files{Limited: true, Roots: []string{"/tmp"}, Deny: []string{"/tmp/runok-*/b"}},
		Network: sandbox.Network{Off: true, Loopback: true, NoServices: true, ProjectServers: true},
		Exec:    sandbox.Exec{Check: runtime.GOOS == "linux"},
	}
}

// foreseeGaps asks for a line that this system can't confine by the built-in
// presets, so that it runs after a yes. A user's own preset is never given up.
func (g *Gate) foreseeGaps(d *Decision) {
	all := d.sandboxes.All()
	hasOwn := func(c *Confinement) bool {
		return c.limits.Given() || slices.ContainsFunc(c.chosen, func(c choice) bool { return c.usersOwn() || c.byFlag })
	}
	if len(all) == 0 || slices.ContainsFunc(all, hasOwn) || sandbox.Foresee(demanding(), g.Options()) == nil {
		return
	}
	for _, c := range all {
		r := g.resolveOnce(c.chosen)
		if r.err != nil {
			continue
		}
		if err := sandbox.Foresee(r.merged, g.Options()); sandbox.Unenforceable(err) {
			if !d.sandboxes.MayRunBare() {
				d.raise(schema.Ask, "it would run with no sandbox, as "+err.Error())
			}
			d.sandboxes = Sandboxes{}
			return
		}
	}
}
