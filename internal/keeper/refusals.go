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
		counters := strings.HasSuffix(r.Target, "/.config/") || strings.HasSuffix(r.Target, "/.config/go/") || name == "telemetry"
		// git status refreshes the index if it may.
		refresh := name == "index.lock" && strings.Contains(r.Target, ".git/")
		return compiled || history || updateCheck || counters || refresh || name == ".wget-hsts" || under("/proc/", "/sys/", "/dev/tty")
	case RefusedSocket:
		sessionBus := under("/run/user/") && name == "bus"
		return sessionBus || under("/dev/log", "/run/systemd/", "/run/nscd/", "/var/run/nscd/", "/run/dbus/", "/run/avahi-daemon/")
	case RefusedConnect:
		// Cloud libraries look for the machine's own login.
		return under("169.254.", "[fd00:ec2:", "metadata.google.internal")
	}
	return false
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
