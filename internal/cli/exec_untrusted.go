package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/hosts"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

const (
	untrustedRuntime  = 5 * time.Minute
	untrustedHostname = "sandbox"
)

// agentSockets act with the user's full rights for whoever connects.
var agentSockets = []string{"/run/docker.sock", "/var/run/docker.sock", "${XDG_RUNTIME_DIR}", "${SSH_AUTH_SOCK}"}

// distrust closes all that a preset made from flags leaves open.
func distrust(p *schema.Preset, root string) {
	p.Read.Allow.Set, p.Write.Allow.Set, p.Env.Allow.Set = true, true, true
	p.Read.Allow.Items = append(p.Read.Allow.Items, p.Write.Allow.Items...)
	if root != "" {
		p.Read.Allow.Items = append(p.Read.Allow.Items, schema.Text{Value: root})
	}
	p.Read.Deny = append(p.Read.Deny, flagList("--untrusted", agentSockets, "").Items...)
	if !p.Network.Hosts.Allow.Set {
		p.Network.Allow = schema.Off
	}
	p.Limits.Runtime = cmp.Or(p.Limits.Runtime, untrustedRuntime)
	p.SignalOutside = schema.Off
}

// openedToGrants lets a person who has no config grant any host or folder. The
// built-in presets say what may happen unasked, so only their denies stay.
func openedToGrants(g *gate.Gate, c *gate.Confinement) *gate.Confinement {
	set := g.Config()
	if c == nil || len(set.Limits) > 0 || slices.ContainsFunc(set.Sources, func(s config.Source) bool { return s.Scope != config.BuiltinScope }) {
		return c
	}
	opened := *c
	opened.Narrowed, opened.Policy.Network, opened.Policy.MakeRoots = nil, sandbox.Network{}, nil
	opened.Policy.Write = sandbox.Files{Limited: true, Roots: []string{"/"}, Deny: slices.Concat(c.Policy.Write.Deny, g.SelfProtection())}
	return &opened
}

// hostGranter returns a function that asks about a host which the flags don't
// list, but never about one that the config rules out.
func hostGranter(ceiling *gate.Confinement, asked *person) func(hostPort string) bool {
	var limit sandbox.Names
	if ceiling != nil {
		limit = asCeiling(ceiling.Policy).Network.Hosts
	}
	rules, err := hosts.Compile(limit.Allow, limit.Deny)
	return func(hostPort string) bool {
		target, targetErr := hosts.ParseTarget(hostPort, 0)
		if err != nil || targetErr != nil {
			return false
		}
		if _, err := rules.Admit(target); err != nil && (limit.Allow != nil || limit.Deny != nil) {
			return false
		}
		return asked.agrees(fmt.Sprintf("runok: the command wants to connect to %s. Allow it for this run?", target))
	}
}

// runGranting runs an untrusted job whose network is off for want of hosts
// with a proxy in its place, so that there is something to ask about. Where the
// proxy can't be made the only way out, the network stays off.
func (a *app) runGranting(g *gate.Gate, j job, ceiling *gate.Confinement) (int, error) {
	open, confined := j, *j.Sandbox
	confined.Policy.Network = sandbox.Network{Hosts: sandbox.Names{Allow: [][]string{{}}}}
	if ceiling != nil {
		// Denied ranges are only checked once a granted name is resolved.
		confined.Policy.Network.Hosts.Deny = ceiling.Policy.Network.Hosts.Deny
	}
	open.Sandbox = &confined
	open.adjust = func(form job, o *sandbox.Options) {
		j.adjust(form, o)
		o.AcceptGaps = slices.DeleteFunc(o.AcceptGaps, func(gap sandbox.Gap) bool { return gap == sandbox.GapHosts })
	}
	status, err := a.run(g, open)
	if gaps := (*sandbox.GapError)(nil); errors.As(err, &gaps) {
		return a.run(g, j)
	}
	return status, err
}
