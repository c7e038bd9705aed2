package grants

import (
	"slices"
	"strings"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/hosts"
	"github.com/runok/runok/sandbox"
)

// Permits reports whether a policy would let through what was refused.
func Permits(p sandbox.Policy, refusal sandbox.Refusal) bool {
	name := strings.TrimSuffix(refusal.Target, "/")
	switch refusal.Kind {
	case sandbox.RefusedRead:
		return !Denies(p, refusal) && (!p.Read.Limited || fspath.Dirs(p.Read.Roots).Hold(name))
	case sandbox.RefusedWrite:
		return !Denies(p, refusal) && fspath.Dirs(p.Write.Roots).Hold(name)
	case sandbox.RefusedSocket:
		return !Denies(p, refusal) && (!p.Network.NoServices || fspath.Dirs(p.Network.Connect.Sockets).Hold(name))
	case sandbox.RefusedConnect:
		return reaches(p.Network, refusal.Target)
	}
	return p.SignalOutside
}

// Denies reports whether a deny list of the policy names a refused path.
func Denies(p sandbox.Policy, refusal sandbox.Refusal) bool {
	patterns := p.Read.Deny
	if refusal.Kind == sandbox.RefusedWrite {
		patterns = slices.Concat(patterns, p.Write.Deny)
	}
	return strings.HasPrefix(refusal.Target, "/") && set(patterns, false).At(refusal.Target).Matched()
}

func set(patterns []string, fold bool) fspath.State {
	var all []string
	for _, pattern := range patterns {
		alternatives, _ := fspath.ExpandBraces(pattern)
		all = append(all, alternatives...)
	}
	return fspath.New(all, fold)
}

// anyPort stands in for the port of a name that was only looked up.
const anyPort = 443

func reaches(n sandbox.Network, hostPort string) bool {
	target, err := hosts.ParseTarget(hostPort, anyPort)
	if err != nil {
		return false
	}
	entry, _ := hosts.Parse(hostPort)
	port, local := entry.LocalPort()
	names := func(text string) bool {
		listed, err := hosts.Parse(text)
		return err == nil && listed.Matches(target)
	}
	excepted := slices.ContainsFunc(n.Connect.Hosts, names)
	if local {
		excepted = slices.Contains(n.Connect.Ports, port) || slices.Contains(n.Connect.Ports, 0)
	}
	unlisted := slices.ContainsFunc(n.Hosts.Allow, func(list []string) bool { return !slices.ContainsFunc(list, names) })
	return (excepted || !n.Off) && !unlisted && !slices.ContainsFunc(n.Hosts.Deny, names)
}

// HoldsIn reports whether no deny is left against a grant in a policy that it has widened.
func (g Grant) HoldsIn(p sandbox.Policy) bool {
	switch {
	case g.Kind == Env:
		return !p.HidesVariable(g.Target)
	case g.Kind == Write:
		return !Denies(p, sandbox.Refusal{Kind: sandbox.RefusedWrite, Target: g.Target})
	case g.IsPath():
		return !Denies(p, sandbox.Refusal{Kind: sandbox.RefusedRead, Target: g.Target})
	}
	_, err := hosts.ParseTarget(g.Target, anyPort)
	return err != nil || reaches(sandbox.Network{Hosts: sandbox.Names{Deny: p.Network.Hosts.Deny}}, g.Target)
}
