package gate

import (
	"cmp"
	"slices"
	"time"

	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/hosts"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

const untrustedRuntime = 5 * time.Minute

// envFilesList is the built-in list of the project's env files.
const envFilesList = "shallow-project-secrets"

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

// openToGrants lets a person who has no config grant any host or folder. The
// built-in presets say what may happen unasked, so only their denies stay.
func (g *Gate) openToGrants(c *Confinement) {
	isOwn := func(s config.Source) bool { return s.Scope != config.BuiltinScope }
	if len(g.layers) > 1 || slices.ContainsFunc(g.set.Sources, isOwn) {
		return
	}
	c.narrowed, c.policy.Network, c.policy.MakeRoots = nil, sandbox.Network{}, nil
	c.policy.Write = sandbox.Files{Limited: true, Roots: []string{"/"}, Deny: slices.Concat(c.policy.Write.Deny, g.SelfProtection())}
}

// AsksForHosts reports whether a person may admit hosts that the flags don't list.
func (c *Confinement) AsksForHosts() bool {
	return c.limits.Untrusted && !c.limits.NoNetwork && !c.ceiling.Off
}

// MayAdmit reports whether the config leaves a host to that person.
func (c *Confinement) MayAdmit(target hosts.Target) bool {
	limit := c.ceiling.Hosts
	if limit.Allow == nil && limit.Deny == nil {
		return true
	}
	rules, err := hosts.Compile(limit.Allow, limit.Deny)
	if err == nil {
		_, err = rules.Admit(target)
	}
	return err == nil
}

// BehindProxy returns c with a proxy that admits nothing in place of no network,
// so that there is something to ask about. It is nil if there is no call for one.
func (c *Confinement) BehindProxy() *Confinement {
	if !c.AsksForHosts() || !c.policy.Network.Off {
		return nil
	}
	proxied := *c
	// Denied ranges are only checked once a granted name is resolved.
	proxied.policy.Network = sandbox.Network{Hosts: sandbox.Names{Allow: [][]string{{}}, Deny: c.ceiling.Hosts.Deny}}
	return &proxied
}
