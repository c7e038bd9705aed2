package gate

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/grants"
	"github.com/runok/runok/presets"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

// This file answers what the processes in a sandbox may ask the relay for.

func (c choice) gitHooks() string {
	if c.isException() {
		return ""
	}
	preset, _ := c.preset()
	return preset.Exec.GitHooks.Value
}

// RelaysGitHooks reports whether the hooks that git starts here get another sandbox.
func (c *Confinement) RelaysGitHooks() bool {
	var own, hooks choices
	for _, chosen := range c.chosen {
		if name := chosen.gitHooks(); name != "" {
			hooks.add(choice{layer: chosen.layer, name: name})
		} else {
			own.add(chosen)
		}
	}
	return slices.ContainsFunc(hooks, not(own.holds)) && c.policy.Exec.Programs.Allow == nil && !c.limits.Untrusted
}

// ForGitHooks returns that sandbox: c, with the hooks' preset in place of git's.
func (g *Gate) ForGitHooks(c *Confinement) (*Confinement, error) {
	var chosen choices
	for _, each := range c.chosen {
		each.name = cmp.Or(each.gitHooks(), each.name)
		if !each.isException() {
			chosen.add(each)
		}
	}
	hooks, err := g.confinementOf(chosen)
	if err != nil || !c.limits.Given() {
		return hooks, err
	}
	own, err := c.limits.policy(g)
	if err != nil {
		return nil, err
	}
	return g.limited(hooks, &c.limits, own), nil
}

// HasLogin reports whether the sandbox holds a login that the project's programs must not get.
func (c *Confinement) HasLogin() bool {
	var login, projectCode bool
	for _, chosen := range c.ownChoices() {
		preset, _ := chosen.preset()
		scope := schema.Scope(preset.Scope.Value)
		login = login || scope == schema.LoginScope
		projectCode = projectCode || scope == schema.ShellScope || scope == schema.CommandScope
	}
	return login && !projectCode
}

// MayBePlanted reports whether confined code can put a program into a folder.
func (g *Gate) MayBePlanted(dir string, c *Confinement) bool {
	if !filepath.IsAbs(dir) {
		return true
	}
	// Git's own sandbox writes all that a build does, but a login reader's writes less.
	writable := slices.Concat(c.policy.Write.Roots, g.worktrees(), g.grants.Targets(grants.Write))
	return slices.ContainsFunc([]string{filepath.Clean(dir), fspath.Real(dir)}, func(dir string) bool {
		if fspath.Dirs(g.worktrees()).Hold(dir) {
			return true
		}
		return fspath.Dirs(writable).Hold(dir) && !slices.Contains(writable, "/") && !deniesWrites(c.policy, dir)
	})
}

func deniesWrites(policy sandbox.Policy, dir string) bool {
	return slices.ContainsFunc(policy.Write.Deny, func(pattern string) bool { return effects.NewPattern(pattern).Covers(dir) })
}

// MayNarrow reports whether a process in c may have a narrower sandbox started for
// it. Each sandbox counts its own limits, so one with limits can't.
func (c *Confinement) MayNarrow() bool {
	return c.policy.Limits == sandbox.Limits{} && c.policy.Exec.Programs.Allow == nil &&
		!c.limits.NoSubprocess && !c.limits.Untrusted && !c.WholeLine() && c.chosen.hasOwnSandbox()
}

// Narrow returns c under a policy that confined code has chosen. Only the parts of
// it count that can take away, and nothing is made or copied for it.
func (c *Confinement) Narrow(asked sandbox.Policy) (*Confinement, error) {
	// What lies in a root is told by the names, so they must mean what they say.
	for _, root := range slices.Concat(asked.Read.Roots, asked.Write.Roots) {
		if !filepath.IsAbs(root) || root != filepath.Clean(root) {
			return nil, fmt.Errorf("%q is no plain absolute path", root)
		}
	}
	narrower := *c
	asked.Write.Limited = true
	network := c.policy.Network
	if asked.Network.Off && !asked.Network.Loopback || len(asked.Network.Hosts.Allow)+len(asked.Network.Hosts.Deny) > 0 {
		network = sandbox.Network{Off: asked.Network.Off, Hosts: asked.Network.Hosts, NoServices: asked.Network.NoServices}
	} else if asked.Network.Off && !network.Off {
		network = sandbox.Network{Off: true, Loopback: true, NoServices: true}
	}
	narrower.policy = presets.Merge(asCeiling(c.policy), sandbox.Policy{
		Read: asked.Read, Write: asked.Write, Network: network, Env: asked.Env, Exec: asked.Exec, Limits: asked.Limits,
		SignalOutside: asked.SignalOutside, SignalProject: asked.SignalProject,
	})
	narrower.policy.PassEnv, narrower.policy.OwnFolders, narrower.policy.MakeRoots = nil, nil, nil
	return &narrower, nil
}
