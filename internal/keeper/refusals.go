package keeper

import (
	"path"
	"slices"
	"strings"
)

// The kinds of [Refusal].
const (
	RefusedRead    = "read"
	RefusedWrite   = "write"
	RefusedConnect = "connect"
	RefusedSocket  = "socket"
	RefusedSignal  = "signal"
)

// AnyHost is the target of a connection that was refused before it had one.
const AnyHost = "*"

const (
	// mostOfAKind keeps a flood of one kind from crowding the others out.
	mostOfAKind = 16
	// MostLateBytes bounds the refusals that wait in a project's file.
	MostLateBytes = 64 << 10
)

// Refusal is something that a sandbox stopped.
type Refusal struct {
	Kind, Target string
}

// Refusals is a bounded set, in order of arrival.
type Refusals []Refusal

// Add says whether r is new, and worth a word to the user.
func (set *Refusals) Add(r Refusal) bool {
	alike := 0
	for _, known := range *set {
		if known.Kind == r.Kind {
			alike++
		}
	}
	if alike >= mostOfAKind || slices.Contains(*set, r) || r.isProbe() {
		return false
	}
	*set = append(*set, r)
	return true
}

// isProbe knows what ordinary programs try on their own, and do well without.
func (r Refusal) isProbe() bool {
	under := func(prefixes ...string) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(r.Target, prefix) })
	}
	switch name := path.Base(r.Target); r.Kind {
	case RefusedWrite:
		compiled := strings.Contains(r.Target+"/", "/__pycache__/") || strings.HasSuffix(name, ".pyc")
		history := strings.HasPrefix(name, ".") && (strings.Contains(name, "history") || strings.HasPrefix(name, ".lesshs"))
		updateCheck := strings.HasPrefix(name, "update-notifier-") || strings.HasSuffix(r.Target, "/.config/configstore/")
		// Go counts its own use in a folder that it makes if it can.
		counters := strings.HasSuffix(r.Target, "/.config/") || strings.HasSuffix(r.Target, "/.config/go/") || strings.Contains(r.Target, "/go/telemetry/")
		// git status refreshes the index if it may.
		refresh := name == "index.lock" && strings.Contains(r.Target, ".git/")
		return compiled || history || updateCheck || counters || refresh || isHousekeeping(r.Target) || under("/proc/", "/sys/", "/dev/tty")
	case RefusedSocket:
		sessionBus := under("/run/user/") && name == "bus"
		return sessionBus || under("/dev/log", "/run/systemd/", "/run/nscd/", "/var/run/nscd/", "/run/dbus/", "/run/avahi-daemon/")
	case RefusedConnect:
		host, _, _ := strings.Cut(r.Target, ":")
		// Cloud libraries look for the machine's own login.
		return under("169.254.", "[fd00:ec2:", "metadata.google.internal") || slices.Contains(strings.Fields(callsHome), host)
	}
	return false
}

const (
	// housekeeping is where tools keep what the work at hand does not need: caches of
	// fonts and shaders, the date of the last look for an update, an unused lock.
	housekeeping = ".wget-hsts .cache/fontconfig .fontconfig .cache/dconf .cache/mesa_shader_cache .cache/mesa_shader_cache_db " +
		".pki .local/share/pki .local/state/pnpm .local/share/uv/credentials .config/nextjs-nodejs .cache/checkpoint-nodejs"
	// emptyFolders are made at every start, for commands that are not this one.
	emptyFolders = ".yarn/ .yarn/bin/ .local/share/uv/ .config/procps/"
	// callsHome are the hosts that tools and browsers tell of their use, or ask for updates.
	callsHome = "telemetry.nextjs.org telemetry.astro.build telemetry.nuxt.com telemetry.vercel.com checkpoint.prisma.io " +
		"checkpoint-api.hashicorp.com scarf.sh dc.services.visualstudio.com update.googleapis.com clients2.google.com " +
		"android.clients.google.com mtalk.google.com optimizationguide-pa.googleapis.com content-autofill.googleapis.com " +
		"safebrowsingohttpgateway.googleapis.com redirector.gvt1.com"
)

func isHousekeeping(target string) bool {
	return slices.ContainsFunc(strings.Fields(housekeeping), func(name string) bool { return strings.Contains(target+"/", "/"+name+"/") }) ||
		slices.ContainsFunc(strings.Fields(emptyFolders), func(name string) bool { return strings.HasSuffix(target, "/"+name) })
}

// Late returns r as it waits in a project's file for the next run.
func (r Refusal) Late() []byte { return []byte(r.Kind + " " + r.Target + "\x00") }

// AddLate adds the refusals of a project's file.
func (set *Refusals) AddLate(file string) {
	for record := range strings.SplitSeq(file, "\x00") {
		if kind, target, ok := strings.Cut(record, " "); ok {
			set.Add(Refusal{kind, target})
		}
	}
}
