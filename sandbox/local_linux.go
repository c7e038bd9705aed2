package sandbox

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"

	landlock "github.com/landlock-lsm/go-landlock/landlock/syscall"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/keeper"
	"github.com/runok/runok/internal/proxy"
)

// nameServices tell the names of users and groups. nscd's socket is not among
// them, as it looks hosts up too; the C library does without it.
var nameServices = []string{"/run/systemd/userdb", "/var/lib/sss/pipes/nss", "/run/nslcd/socket", "/run/samba/winbindd"}

// localNeeds is what a policy asks about the machine's servers and processes.
type localNeeds struct {
	// machinePorts says that some of the machine's ports are to be in reach,
	// though the network is off. gateway says so of some hosts.
	machinePorts, gateway bool
	noServices            bool
	projectSignals        bool
	standIns              bool
}

func (j *job) localNeeds() localNeeds {
	n := j.policy.Network
	return localNeeds{
		machinePorts: n.Off && (n.ProjectServers || len(n.Connect.Ports) > 0) || n.hasGateway(),
		gateway:      n.hasGateway(), noServices: n.NoServices,
		projectSignals: j.policy.SignalProject && j.options.Project != "",
		standIns:       slices.ContainsFunc(j.options.StandIns, func(s StandIn) bool { return s.Needed }),
	}
}

// services has the supervisor judge each connection on this machine.
func (f *fitting) services(n needs) {
	if !n.machinePorts && !n.noServices {
		return
	}
	f.gap(GapLocalServices, "other programs' unix sockets would stay in reach, and the project's servers and granted hosts out of it", f.supervisor)
	if f.supervisor != nil {
		return
	}
	_ = f.connects()
	f.filter.GuardSockets = n.noServices
	sharesLoopback := n.off && n.loopback && f.namespaces != nil
	f.filter.GuardPorts = n.machinePorts || sharesLoopback
}

// reach adds what the supervisor lets the command connect to.
func (j *job) reach(sys system, p *plan) {
	n, f := j.policy.Network, p.Filter
	if j.options.Project != "" && !sys.nested && os.MkdirAll(j.options.Project, 0o700) == nil {
		p.Reach.Project = j.options.projectFile()
	}
	p.Reach.ProjectServers, p.Reach.Ports = n.ProjectServers, n.ports()
	for _, standIn := range j.options.StandIns {
		p.Reach.Covers = append(p.Reach.Covers, keeper.Cover{Path: standIn.Path, With: standIn.With})
	}
	if sys.namespaces == nil && p.Reach.Project != "" {
		p.Reach.Covers = append(p.Reach.Covers, j.sshCovers(p.Mounts.Hidden)...)
	}
	if f.GuardSockets {
		p.Reach.Sockets = slices.Clone(nameServices)
		for _, socket := range n.Connect.Sockets {
			p.Reach.Sockets = append(p.Reach.Sockets, fspath.Real(socket))
		}
	}
	if f.GuardSockets && f.Connects && sys.landlock >= abiSockets && p.Inner.Handled&landlock.AccessFSRefer != 0 {
		// A datagram needs no connect, so the supervisor does not see where it goes.
		allow(&p.Inner, landlock.AccessFSResolveUnix, p.Reach.Sockets...)
	}
	if !f.GuardPorts || p.ProxyPort == 0 {
		return
	}
	if p.Reach.Lookups = f.Sockets == keeper.NamespacedSockets && f.Connects; p.Reach.Lookups {
		p.Reach.Covers = append(p.Reach.Covers, j.resolverCovers()...)
	}
	// The variables would mislead a project's tests that mock HTTP, so its code
	// goes without them where it can.
	if !p.Reach.Lookups || !n.ProjectServers || proxy.NamesProxy(p.Env) {
		p.Env = setenv(p.Env, proxy.Env(p.ProxyPort, true)...)
	}
	if !p.Reach.Lookups {
		p.Env = withJavaProxy(p.Env, p.ProxyPort)
	}
}

// resolverCovers sends every lookup of another machine to the gateway.
func (j *job) resolverCovers() []keeper.Cover {
	// With no configuration, each resolver asks 127.0.0.1.
	covers := []keeper.Cover{{Path: fspath.Real("/etc/resolv.conf"), With: os.DevNull}}
	const table = "/etc/hosts"
	all, _ := os.ReadFile(table)
	local, changed := localHosts(string(all))
	if !changed {
		return covers
	}
	return append(covers, j.coverWith(fspath.Real(table), local)...)
}

// coverWith shows text in the place of a file. It is nil if text can't be kept.
func (j *job) coverWith(path, text string) []keeper.Cover {
	if j.options.Project == "" {
		return nil
	}
	sum := sha256.Sum256([]byte(text))
	file := filepath.Join(j.options.Project, "cover-"+hex.EncodeToString(sum[:8]))
	if info, err := os.Stat(file); err != nil || info.Size() != int64(len(text)) {
		// Whoever writes this file at the same time writes the same bytes.
		out, err := os.OpenFile(file, os.O_WRONLY|os.O_CREATE, 0o644)
		if err != nil {
			return nil
		}
		if _, err = out.WriteString(text); cmp.Or(err, out.Close()) != nil {
			return nil
		}
	}
	return []keeper.Cover{{Path: path, With: file}}
}

// localHosts drops other machines from a hosts file. The gateway would otherwise
// see their addresses, and not the names that the policy goes by.
func localHosts(table string) (local string, changed bool) {
	own, _ := os.Hostname()
	var kept strings.Builder
	for line := range strings.Lines(table) {
		address, names, _ := strings.Cut(strings.TrimSpace(strings.ReplaceAll(line, "\t", " ")), " ")
		ip, err := netip.ParseAddr(address)
		if err != nil || !ip.IsGlobalUnicast() || strings.Contains(names, "ip6-") || slices.Contains(strings.Fields(names), own) {
			kept.WriteString(line)
		}
	}
	return kept.String(), kept.Len() != len(table)
}

// projectFile holds the keepers' locks, and the refusals that nobody has been told of.
func (o Options) projectFile() string { return filepath.Join(o.Project, "sandboxes") }

// takeLateRefusals adds what the project's background processes were refused.
func takeLateRefusals(projectFile string, to *keeper.Refusals) {
	if info, err := os.Stat(projectFile); err != nil || info.Size() == 0 {
		return
	}
	file, err := os.OpenFile(projectFile, os.O_RDWR, 0)
	if err != nil {
		return
	}
	defer file.Close()
	if late, err := io.ReadAll(io.LimitReader(file, 2*keeper.MostLateBytes)); err == nil && file.Truncate(0) == nil {
		to.AddLate(string(late))
	}
}

// discountLocal takes from n what r already enforces, and says whether r lets a
// command reach hosts that p has no exception for.
func (r *record) discountLocal(p Policy, n *needs) (reachesMore bool) {
	has := r.Policy.Network
	n.noServices = n.noServices && !has.NoServices
	n.projectSignals = false
	if has.Off {
		n.machinePorts, n.gateway = false, false
	}
	// Neither the registries nor the grants can be read from inside.
	return p.Network.Registries == NoRegistries && slices.ContainsFunc(has.Connect.Hosts, func(host string) bool {
		return !slices.Contains(p.Network.Connect.Hosts, host)
	})
}
