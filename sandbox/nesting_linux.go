package sandbox

import (
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"syscall"

	"github.com/runok/runok/internal/flat"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/hosts"
	"github.com/runok/runok/internal/keeper"
)

const (
	// recordVariable tells a runok inside a sandbox what is already enforced.
	// It counts only if its hash is the mark that the kernel reports.
	recordVariable = "RUNOK_SANDBOX"
	// recordFormat changes with the fields of [record], so that another release misreads none.
	recordFormat = "1."
	// maxRecord keeps the variable well below what Linux takes in one.
	maxRecord = 64 << 10
)

// record describes a running sandbox.
type record struct {
	Policy Policy
	// Scratch holds the private folders, which are writable too.
	Scratch []string
	// Isolated says that there is a network namespace.
	Isolated  bool
	ProxyPort int
	Hostname  string
	Landlock  int
	// Supervised says that the seccomp listener is taken.
	Supervised, SupervisesFiles bool
	Connects, NoSupervisor      bool
	Gaps                        []Shortfall
}

func (j *job) record(sys system, p *plan, scratch []string, proxyPort int) record {
	r := record{
		Policy: j.policy, Scratch: scratch, ProxyPort: proxyPort, Hostname: j.options.Hostname, Landlock: sys.landlock,
		Isolated:   p.Filter.Sockets == keeper.NamespacedSockets && !p.Filter.GuardPorts,
		Supervised: p.Filter.Supervised(), SupervisesFiles: p.Filter.Writes, Connects: p.Filter.Connects,
		NoSupervisor: j.options.NoSupervisor && !p.Filter.Writes, Gaps: p.gaps,
	}
	r.Policy.Write.Limited, r.Policy.Write.Roots, r.Policy.MakeRoots = true, j.roots, nil
	if parent := sys.parent; parent != nil {
		r.Isolated = parent.Isolated && parent.Policy.Network.Off
		r.Supervised = r.Supervised || parent.Supervised
		r.SupervisesFiles = r.SupervisesFiles || parent.SupervisesFiles
		r.Connects = r.Connects || parent.Connects
		r.Policy.Network.NoServices = r.Policy.Network.NoServices || parent.Policy.Network.NoServices
		if scratch == nil {
			r.Scratch = parent.Scratch
		}
	}
	return r
}

// mark puts r in the command's environment, and its hash in the filter.
func (p *plan) mark(r record) {
	value := recordFormat + base64.RawURLEncoding.EncodeToString(flat.Append(make([]byte, 0, 16<<10), &r))
	if len(value) > maxRecord {
		value = "too-large"
	}
	p.Filter.Mark = markOf(value)
	p.Env = setenv(p.Env, recordVariable+"="+value)
}

func markOf(value string) keeper.Mark {
	sum := sha256.Sum256([]byte(value))
	return keeper.Mark(sum[:])
}

func enclosingPolicy() (Policy, bool) {
	if parent, _ := enclosing(); parent != nil {
		return parent.Policy, true
	}
	return Policy{}, false
}

// enclosing returns the sandbox that this process is in. Its record is nil if
// the variable is not the one that the kernel vouches for.
func enclosing() (parent *record, inside bool) {
	mark, inside := keeper.ReadMark()
	value := os.Getenv(recordVariable)
	if !inside || mark != markOf(value) {
		return nil, inside
	}
	encoded, isKnown := strings.CutPrefix(value, recordFormat)
	text, err := base64.RawURLEncoding.DecodeString(encoded)
	if parent = new(record); !isKnown || err != nil || !flat.Decode(text, parent) {
		return nil, true
	}
	return parent, true
}

// refuseWider names what p asks for beyond r. Leaving out a deny or a limit is
// not asking: it holds anyway.
func (r *record) refuseWider(p Policy) error {
	has := r.Policy
	var excess []string
	note := func(format string, items []string) {
		for _, item := range items {
			excess = append(excess, fmt.Sprintf(format, item))
		}
	}
	if p.Write.Limited {
		note("write access to %q", slices.DeleteFunc(beyond(existing(p.Write.Roots, false), has.Write.Roots), r.inScratch))
	}
	if p.Read.Limited && has.Read.Limited {
		note("read access to %q", slices.DeleteFunc(beyond(p.Read.Roots, slices.Concat(has.Read.Roots, has.Write.Roots)), r.inScratch))
	}
	switch {
	case p.Network.Off:
	case has.Network.Off:
		excess = append(excess, "the network")
	case len(has.Network.Hosts.Allow) > 0 && len(p.Network.Hosts.Allow) == 0:
		excess = append(excess, "every host")
	default:
		note("the host %q", namesBeyond(p.Network.Hosts, has.Network.Hosts, coversHost))
	}
	note("the program %q", namesBeyond(p.Exec.Programs, has.Exec.Programs, func(list []string, name string) bool {
		return matchesAny(list, name) || fspath.Dirs(list).Hold(name)
	}))
	if p.SignalOutside && !has.SignalOutside {
		excess = append(excess, "signals to processes outside")
	}
	for _, limit := range []struct {
		name      Limit
		asks, has int64
	}{
		{LimitRuntime, int64(p.Limits.Runtime), int64(has.Limits.Runtime)},
		{LimitMemory, p.Limits.Memory, has.Limits.Memory},
		{LimitProcesses, p.Limits.Processes, has.Limits.Processes},
		{LimitFileSize, p.Limits.FileSize, has.Limits.FileSize},
		{LimitDownload, p.Limits.Download, has.Limits.Download},
	} {
		if limit.has > 0 && limit.asks > limit.has {
			excess = append(excess, "a higher "+string(limit.name)+" limit")
		}
	}
	if len(excess) == 0 {
		return nil
	}
	return errors.New("a sandbox inside a sandbox can only narrow it, and this one asks for more: " +
		strings.Join(excess, ", ") + "; run the command outside, or with a narrower preset")
}

// inScratch says whether path was made in a private folder. What a private /tmp
// shows of the real one is on another device.
func (r *record) inScratch(path string) bool {
	return slices.ContainsFunc(r.Scratch, func(dir string) bool {
		var made, folder syscall.Stat_t
		return path != dir && fspath.Dir(dir).Holds(path) && syscall.Stat(path, &made) == nil && syscall.Stat(dir, &folder) == nil && made.Dev == folder.Dev
	})
}

func beyond(paths, roots []string) []string {
	return slices.DeleteFunc(slices.Clone(paths), func(path string) bool { return fspath.Dirs(roots).Hold(path) })
}

// namesBeyond returns the entries that pass every allow list of asks, and not
// every one of has.
func namesBeyond(asks, has Names, covers func(list []string, entry string) bool) []string {
	passes := func(n Names, entry string) bool {
		return !slices.ContainsFunc(n.Allow, func(list []string) bool { return !covers(list, entry) })
	}
	entries := slices.DeleteFunc(slices.Concat(asks.Allow...), func(entry string) bool { return !passes(asks, entry) || passes(has, entry) })
	slices.Sort(entries)
	return slices.Compact(entries)
}

func coversHost(list []string, entry string) bool {
	target, err := hosts.ParseTarget(entry, 443)
	return slices.ContainsFunc(list, func(text string) bool {
		listed, malformed := hosts.Parse(text)
		return text == entry || err == nil && malformed == nil && listed.Matches(target)
	})
}

// implies says whether has rules out at least what asks does, going by their text.
func implies(has, asks Names) bool {
	subset := func(a, b []string) bool {
		return !slices.ContainsFunc(a, func(entry string) bool { return !slices.Contains(b, entry) })
	}
	return subset(asks.Deny, has.Deny) && !slices.ContainsFunc(asks.Allow, func(wanted []string) bool {
		return !slices.ContainsFunc(has.Allow, func(list []string) bool { return subset(list, wanted) })
	})
}

// discount takes from n what r already enforces.
func (r *record) discount(j *job, n *needs) {
	p, has := j.policy, r.Policy
	samePrograms := implies(has.Exec.Programs, p.Exec.Programs)
	if narrowing := r.narrowing(j); narrowing == "" || r.SupervisesFiles || r.Landlock == 0 {
		n.files, n.narrowing = false, narrowing
		n.programs = !samePrograms
	}
	if reachesMore := r.discountLocal(p, n); has.Network.Off && !reachesMore && (r.Isolated || p.Network.Loopback || !has.Network.Loopback) {
		n.off = false
	}
	sameDownload := p.Limits.Download == 0 || p.Limits.Download == has.Limits.Download
	if r.ProxyPort != 0 && sameDownload && implies(has.Network.Hosts, p.Network.Hosts) {
		n.proxy = false
	}
	n.execCheck = n.execCheck && !has.Exec.Check
	n.signals = n.signals && has.SignalOutside
	n.hostname = n.hostname && j.options.Hostname != r.Hostname
}

// narrowing returns one way in which j's policy for files is stricter than r's.
func (r *record) narrowing(j *job) string {
	p, has := j.policy, r.Policy
	if lost := beyond(has.Write.Roots, j.roots); len(lost) > 0 {
		return fmt.Sprintf("taking away write access to %q", lost[0])
	}
	if p.Read.Limited && !slices.Contains(p.Read.Roots, "/") && (!has.Read.Limited || len(beyond(has.Read.Roots, p.Read.Roots)) > 0) {
		return "the narrower fs.read.allow"
	}
	if pattern := newDeny(p.Read.Deny, has.Read.Deny, []string{"/"}); pattern != "" {
		return fmt.Sprintf("the read deny %q", pattern)
	}
	if pattern := newDeny(p.Write.Deny, slices.Concat(has.Write.Deny, has.Read.Deny), j.roots); pattern != "" {
		return fmt.Sprintf("the write deny %q", pattern)
	}
	return ""
}

// newDeny returns a pattern of asks that matters in roots and that has lacks.
func newDeny(asks, has, roots []string) string {
	var known []string
	for _, pattern := range has {
		alternatives, _ := fspath.ExpandBraces(pattern)
		known = append(known, alternatives...)
	}
	denied := fspath.New(known, false)
	for _, pattern := range asks {
		alternatives, ok := fspath.ExpandBraces(pattern)
		if !ok {
			return pattern
		}
		for _, alternative := range alternatives {
			if slices.Contains(known, alternative) || denied.At(fixedPart(alternative)).Matched() {
				continue
			}
			one := fspath.New([]string{alternative}, false)
			if slices.ContainsFunc(roots, func(root string) bool { return one.At(root).Live() }) {
				return pattern
			}
		}
	}
	return ""
}

// fixedPart returns the path that a pattern spells out before its first wildcard.
func fixedPart(pattern string) string {
	for {
		if path, literal := fspath.Unescape(pattern); literal {
			return path
		}
		pattern = pattern[:max(strings.LastIndexByte(pattern, '/'), 0)]
	}
}

// inheritedGaps are those that the enclosing sandbox has left open for a
// command that relies on it.
func (r *record) inheritedGaps(o Options) []Shortfall {
	gaps := slices.Clone(r.Gaps)
	if r.NoSupervisor && !o.NoSupervisor {
		gaps = append(gaps, Shortfall{
			Gap: GapNewNames, What: "a denied name could be created",
			Cause: "the enclosing runok sandbox runs without the supervisor", Fix: "run the command outside it",
		})
	}
	return gaps
}
