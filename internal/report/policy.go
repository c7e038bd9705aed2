package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/sandbox"
)

// policyLines describes a policy in full, as aligned "name: value" lines.
func policyLines(p sandbox.Policy) []string {
	var lines []string
	add := func(label, value string) {
		for item := range strings.SplitSeq(value, "\x00") {
			lines = append(lines, fmt.Sprintf("%-10s%s", label, terminal.Printable(item)))
			label = ""
		}
	}
	const perLine = 90
	wrapped := func(items []string) string {
		var text strings.Builder
		width := 0
		for _, item := range items {
			if width > 0 && width+len(item) > perLine {
				text.WriteString(",\x00")
				width = 0
			} else if width > 0 {
				text.WriteString(", ")
			}
			text.WriteString(item)
			width += len(item) + 2
		}
		return text.String()
	}
	for _, f := range facets(p, wrapped) {
		add(f.name+":", f.allowed)
		if f.denied != "" {
			add("  except", f.denied)
		}
	}
	return lines
}

// A facet is what a policy says about one kind of access.
type facet struct {
	name, allowed, denied string
	// notable is false for what goes without saying.
	notable bool
}

func facets(p sandbox.Policy, list func([]string) string) []facet {
	files := func(name string, f sandbox.Files, limited bool, none string) facet {
		switch {
		case !limited || slices.Contains(f.Roots, "/"):
			return facet{name, "anywhere", list(f.Deny), len(f.Deny) > 0}
		case len(f.Roots) == 0:
			return facet{name, none, "", true}
		}
		return facet{name, "only " + list(f.Roots), list(f.Deny), true}
	}
	names := func(name string, n sandbox.Names, all, none string) facet {
		var lists []string
		for _, allowed := range n.Allow {
			if len(allowed) == 0 {
				return facet{name, none, "", true}
			}
			lists = append(lists, list(allowed))
		}
		if lists == nil {
			return facet{name, all, list(n.Deny), len(n.Deny) > 0}
		}
		return facet{name, "only " + strings.Join(lists, " if also in "), list(n.Deny), true}
	}

	network := names("network", p.Network.Hosts, "on", "no host")
	network.notable = true
	if p.Network.Off {
		network = facet{"network", closedNetwork(p.Network, list), list(p.Network.Hosts.Deny), true}
	}
	programs := names("programs", p.Exec.Programs, "any", "none")
	all := []facet{
		files("write", p.Write, true, "only a private temp folder"),
		files("read", p.Read, p.Read.Limited, "only system files"),
		network,
		names("env", p.Env, "all", "only the baseline"),
		programs,
	}
	if p.Network.NoServices {
		all = append(all, facet{"services", "other programs' sockets on this machine are closed", "", false})
	}
	if p.Exec.Check {
		all = append(all, facet{"checks", "deny rules apply to every program that starts", "", false})
	}
	if p.Exec.NoInstallScripts {
		all = append(all, facet{"install", "lifecycle scripts off", "", true})
	}
	if p.SignalOutside {
		all = append(all, facet{"signals", "may reach processes outside", "", false})
	}
	if p.SignalProject {
		all = append(all, facet{"signals", "may reach what the project's sandboxes started", "", false})
	}
	var limits []string
	for _, limit := range []sandbox.Limit{
		sandbox.LimitRuntime, sandbox.LimitMemory, sandbox.LimitProcesses, sandbox.LimitFileSize, sandbox.LimitDownload,
	} {
		if value := LimitValue(p.Limits, limit); value != "" {
			limits = append(limits, string(limit)+" "+value)
		}
	}
	if limits != nil {
		all = append(all, facet{"limits", strings.Join(limits, ", "), "", true})
	}
	return all
}

// LimitValue writes a limit as a config would, or "" if it is not set.
func LimitValue(limits sandbox.Limits, which sandbox.Limit) string {
	switch {
	case which == sandbox.LimitRuntime && limits.Runtime > 0:
		text := limits.Runtime.String()
		for _, zero := range []string{"m0s", "h0m"} {
			if strings.HasSuffix(text, zero) {
				text = text[:len(text)-2]
			}
		}
		return text
	case which == sandbox.LimitProcesses && limits.Processes > 0:
		return fmt.Sprint(limits.Processes)
	case which == sandbox.LimitMemory:
		return byteSize(limits.Memory)
	case which == sandbox.LimitFileSize:
		return byteSize(limits.FileSize)
	case which == sandbox.LimitDownload:
		return byteSize(limits.Download)
	}
	return ""
}

func byteSize(bytes int64) string {
	if bytes == 0 {
		return ""
	}
	for _, unit := range []struct {
		name string
		size int64
	}{{"GiB", 1 << 30}, {"GB", 1e9}, {"MiB", 1 << 20}, {"MB", 1e6}, {"KiB", 1 << 10}, {"KB", 1e3}} {
		if bytes%unit.size == 0 {
			return fmt.Sprint(bytes/unit.size, unit.name)
		}
	}
	return fmt.Sprint(bytes, "B")
}

// policyJSON is a policy as the JSON output shows it. An allow list that is
// absent is no limit; one that is empty allows nothing.
type policyJSON struct {
	WritableRoots    []string   `json:"writable_roots,omitempty"`
	NetworkAllowed   bool       `json:"network_allowed"`
	WriteDeny        []string   `json:"write_deny,omitempty"`
	ReadableRoots    []string   `json:"readable_roots,omitzero"`
	ReadDeny         []string   `json:"read_deny,omitempty"`
	Loopback         bool       `json:"loopback,omitempty"`
	Hosts            namesJSON  `json:"hosts,omitzero"`
	NoServices       bool       `json:"no_local_services,omitempty"`
	ProjectServers   bool       `json:"project_servers,omitempty"`
	Connect          []string   `json:"connect,omitempty"`
	Registries       string     `json:"registries,omitempty"`
	Env              namesJSON  `json:"env,omitzero"`
	Exec             namesJSON  `json:"exec,omitzero"`
	ExecCheck        bool       `json:"exec_check,omitempty"`
	NoInstallScripts bool       `json:"no_install_scripts,omitempty"`
	SignalOutside    bool       `json:"signal_outside,omitempty"`
	SignalProject    bool       `json:"signal_project,omitempty"`
	Limits           limitsJSON `json:"limits,omitzero"`
}

// namesJSON holds lists that must all match.
type namesJSON struct {
	Allow [][]string `json:"allow,omitempty"`
	Deny  []string   `json:"deny,omitempty"`
}

type limitsJSON struct {
	RuntimeSeconds float64 `json:"runtime_seconds,omitempty"`
	MemoryBytes    int64   `json:"memory_bytes,omitempty"`
	Processes      int64   `json:"processes,omitempty"`
	FileSizeBytes  int64   `json:"file_size_bytes,omitempty"`
	DownloadBytes  int64   `json:"download_bytes,omitempty"`
}

func newPolicyJSON(p sandbox.Policy) policyJSON {
	out := policyJSON{
		WritableRoots: p.Write.Roots, WriteDeny: p.Write.Deny, ReadDeny: p.Read.Deny,
		NetworkAllowed: !p.Network.Off, Loopback: p.Network.Loopback, Hosts: namesJSON(p.Network.Hosts),
		NoServices: p.Network.NoServices, ProjectServers: p.Network.ProjectServers, Connect: connectTargets(p.Network.Connect),
		Registries: [...]string{"", "without_secrets", "always"}[p.Network.Registries], SignalProject: p.SignalProject,
		Env: namesJSON(p.Env), Exec: namesJSON(p.Exec.Programs),
		ExecCheck: p.Exec.Check, NoInstallScripts: p.Exec.NoInstallScripts, SignalOutside: p.SignalOutside,
		Limits: limitsJSON{p.Limits.Runtime.Seconds(), p.Limits.Memory, p.Limits.Processes, p.Limits.FileSize, p.Limits.Download},
	}
	if p.Read.Limited {
		out.ReadableRoots = append([]string{}, p.Read.Roots...)
	}
	return out
}
