package presets

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

func (r *Resolver) network(key schema.Network) (n sandbox.Network, err error) {
	servers := key.ProjectServers.Or(false)
	n = sandbox.Network{
		Off: !key.Allow.Or(true), Loopback: servers || key.Loopback.Or(false),
		ProjectServers: servers, NoServices: servers || !key.LocalServices.Or(true),
		Registries: sandbox.Registries(max(key.Registries, schema.NoRegistries) - schema.NoRegistries),
	}
	// Whoever adds hosts to a preset that already makes exceptions means more of them.
	if key.Hosts.Allow.Set && (servers || n.Registries != sandbox.NoRegistries) {
		n.Off, key.Connect, key.Hosts.Allow = true, slices.Concat(key.Connect, key.Hosts.Allow.Items), schema.List{}
	}
	for _, item := range key.Connect {
		if err := r.addTargets(&n.Connect, item); err != nil {
			return n, err
		}
	}
	n.Hosts, err = names(key.Hosts, r.hosts)
	return n, err
}

// addTargets adds the sockets or the hosts that an item of network.connect stands for.
func (r *Resolver) addTargets(to *sandbox.Connect, item schema.Text) error {
	_, isPaths := reference(item.Value, "path")
	if !isPaths && strings.IndexAny(item.Value, "/~$.") != 0 {
		entries, err := r.hosts([]schema.Text{item})
		for _, entry := range entries {
			err = to.Add(entry)
		}
		return err
	}
	entries, err := r.entries([]schema.Text{item}, verbatim)
	for _, e := range entries {
		// In the project, a link could turn the name into any socket.
		if !path.IsAbs(e.name) {
			return mistake(e.Text, fmt.Sprintf("%q is neither a host nor an absolute path", e.Value),
				"write localhost:PORT, HOST:PORT, or the whole path of a socket")
		}
		to.Sockets = append(to.Sockets, r.links.Real(e.name))
	}
	return err
}

// mergeNetworks keeps an exception only if each network that closes its kind has it.
func mergeNetworks(networks []sandbox.Network) sandbox.Network {
	var merged sandbox.Network
	loopback, servers := true, true
	registries, ports, sockets := sandbox.AllRegistries, []int{everyPort}, []string{"/"}
	var hostLists [][]string
	for _, n := range networks {
		merged.Hosts = mergeNames(merged.Hosts, n.Hosts)
		merged.NoServices = merged.NoServices || n.NoServices
		merged.ProjectServers = merged.ProjectServers || n.ProjectServers
		if n.NoServices {
			sockets = intersect(sockets, n.Connect.Sockets)
		}
		switch {
		case n.Off:
			merged.Off = true
			loopback, servers = loopback && n.Loopback, servers && n.ProjectServers
			registries, ports = min(registries, n.Registries), commonPorts(ports, n.Connect.Ports)
			hostLists = append(hostLists, n.Connect.Hosts)
		case len(n.Hosts.Allow) > 0 || len(n.Hosts.Deny) > 0:
			// Loopback leads to local services, which any host list refuses.
			loopback, servers, ports = false, false, nil
		}
	}
	merged.ProjectServers = merged.ProjectServers && servers
	if merged.NoServices {
		merged.Connect.Sockets = outermost(sockets)
	}
	if !merged.Off {
		return merged
	}
	merged.Loopback, merged.Registries = loopback, registries
	merged.Connect.Ports, merged.Connect.Hosts = ports, commonEntries(hostLists)
	if len(ports) == 0 && len(merged.Connect.Hosts) == 0 && registries == sandbox.NoRegistries {
		merged.Hosts = sandbox.Names{}
	}
	return merged
}

const everyPort = 0

// commonPorts returns a sorted set.
func commonPorts(a, b []int) []int {
	var common []int
	for _, port := range slices.Concat(a, b) {
		has := func(ports []int) bool { return slices.Contains(ports, port) || slices.Contains(ports, everyPort) }
		if has(a) && has(b) {
			common = append(common, port)
		}
	}
	if slices.Contains(common, everyPort) {
		return []int{everyPort}
	}
	slices.Sort(common)
	return slices.Compact(common)
}

func commonEntries(lists [][]string) []string {
	return sortedSet(slices.DeleteFunc(slices.Clone(lists[0]), func(entry string) bool {
		return slices.ContainsFunc(lists, func(list []string) bool { return !slices.Contains(list, entry) })
	}))
}
