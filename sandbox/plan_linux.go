package sandbox

import (
	"slices"
	"strings"

	landlock "github.com/landlock-lsm/go-landlock/landlock/syscall"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/keeper"
	"github.com/runok/runok/internal/proxy"
)

// Groups of Landlock rights. Truncation is left out where something else stops
// it, since checking it slows every open.
const (
	writeRights = landlock.AccessFSWriteFile | landlock.AccessFSRemoveDir | landlock.AccessFSRemoveFile |
		landlock.AccessFSMakeDir | landlock.AccessFSMakeReg | landlock.AccessFSMakeSock |
		landlock.AccessFSMakeFifo | landlock.AccessFSMakeSym | landlock.AccessFSRefer
	// nodeRights are never granted.
	nodeRights = landlock.AccessFSMakeChar | landlock.AccessFSMakeBlock
)

// plan is a keeper's plan, with what the caller must be told about it.
type plan struct {
	keeper.Plan
	gaps     []Shortfall
	warnings []string
	// savesAhead says that undo is wanted, and the keeper can't serve it.
	savesAhead bool
}

// needs returns what the policy asks, but for what depends on the files on disk.
func (j *job) needs(sys system) needs {
	p := j.policy
	n := needs{
		files: true,
		off:   p.Network.Off, loopback: p.Network.Loopback, proxy: p.needsProxy(),
		programs: len(p.Exec.Programs.Allow) > 0, execCheck: p.Exec.Check,
		hidesEnv:  j.hidesVariables(sys),
		signals:   !p.SignalOutside,
		hostname:  j.options.Hostname != "",
		processes: p.Limits.Processes > 0, noSupervisor: j.options.NoSupervisor,
		localNeeds: j.localNeeds(), nameRefusals: j.options.NameRefusals,
	}
	if sys.parent != nil {
		sys.parent.discount(j, &n)
	}
	return n
}

// hidesVariables is false where it does not matter, as namespaces of its own hide /proc anyway.
func (j *job) hidesVariables(sys system) bool {
	return sys.namespaces != nil && slices.ContainsFunc(j.command.Env, func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		return !j.policy.Env.keepsVariable(name)
	})
}

// plan decides everything that the keeper does. proxyPort is 0 without a proxy.
func (j *job) plan(sys system, proxyPort int) (*plan, error) {
	limits, namespaces := j.policy.Limits, sys.namespaces == nil
	p := &plan{Plan: keeper.Plan{
		Program: j.program, Args: j.command.Args, Env: j.policy.environment(j.command.Env), Dir: j.dir,
		Hostname: j.options.Hostname,
		Limits:   keeper.Limits{Runtime: int64(limits.Runtime), Memory: limits.Memory, Processes: limits.Processes, FileSize: limits.FileSize},
	}}
	n := j.needs(sys)
	var found programs
	if n.files || n.programs {
		found = j.programs(j.policy.Exec.Programs)
	}
	// A denied program is made unreadable, so that it can't be copied either.
	// Those that are not have to be cut out of what may be executed.
	stillReadable := found.denied
	var scratch []string
	if n.files {
		l, err := j.layout(found.denied, sys.supervisor == nil && sys.landlock > 0 && (!namespaces || !n.noSupervisor))
		if err != nil {
			return nil, err
		}
		readable := j.readable()
		t, err := j.temp(l, readable, namespaces)
		if err != nil {
			return nil, err
		}
		n.readRoots = readable != nil
		l.describe(&n, sys)
		// In another sandbox of runok's the store is out of reach, and that one saves.
		n.undo = sys.parent == nil && j.options.wantsUndo(l.roots, l.unwritable)
		p.Filter, p.gaps = sys.fit(n)
		if n.undo {
			p.addUndo(j.options.Undo)
		}
		p.confineFiles(sys, l, t, readable)
		if scratch, stillReadable = t.writable(), l.inRoots(found.denied); namespaces {
			stillReadable = nil
		}
	} else {
		p.Filter, p.gaps = sys.fit(n)
		p.gaps = append(p.gaps, sys.parent.inheritedGaps(j.options)...)
	}
	if sys.landlock > 0 {
		p.confineProcesses(sys, n, found, stillReadable)
	}

	p.Filter.Door, p.Filter.Shield = j.options.Door != nil && j.doorVariable == "", j.options.ShieldShell
	if j.doorVariable != "" {
		p.Env = setenv(p.Env, j.doorVariable)
	}

	p.ProxyPort = proxyPort
	j.reach(sys, p)
	switch {
	case p.Filter.GuardPorts:
	case proxyPort != 0 && sys.landlock >= abiPorts && p.Filter.Sockets == keeper.LoopbackSockets:
		p.Inner.OnlyPort = proxyPort
	case proxyPort == 0 && sys.parent != nil && j.policy.needsProxy():
		proxyPort = sys.parent.ProxyPort
	}
	if proxyPort != 0 && !p.Filter.GuardPorts {
		p.Env = setenv(p.Env, proxy.Env(proxyPort, false)...)
	}
	p.mark(j.record(sys, p, scratch, proxyPort))
	return p, nil
}

func (p *plan) addUndo(entry undoEntry) {
	if p.savesAhead = !p.Filter.Writes || entry.Spec().Dir == ""; !p.savesAhead {
		p.Undo, p.Filter.Modes = entry.Spec(), true
	}
}

// confineFiles adds the mounts, the supervisor's policy and the rights to files.
func (p *plan) confineFiles(sys system, l *layout, t temp, readable []string) {
	p.warnings = l.hardLinks()
	p.Temp = t.made
	if t.dir != "" {
		p.Env = setenv(p.Env, "TMPDIR="+t.dir)
	}
	if sys.namespaces == nil {
		p.Mounts = l.mounts()
		p.Mounts.Private = t.private
	}
	roots := slices.Concat(l.roots, t.writable())
	if p.Filter.Writes {
		p.Files = keeper.Files{
			Roots: roots, Shared: t.shared, FoldCase: l.fold,
			WriteDeny: l.writePatterns(), ReadDeny: l.read.patterns, Anchors: l.anchors(),
		}
	}
	if sys.landlock == 0 {
		return
	}
	p.grantWrites(sys, roots)
	if readable != nil {
		readable = slices.Concat(readable, t.writable())
	}
	p.grantReads(sys, l, roots, readable)
}

func allow(r *keeper.Ruleset, access uint64, paths ...string) {
	r.Handled |= access
	for _, path := range paths {
		r.Rules = append(r.Rules, keeper.Rule{Path: path, Access: access})
	}
}

func (p *plan) grantWrites(sys system, roots []string) {
	rights := uint64(writeRights)
	if sys.namespaces != nil && !p.Filter.Writes && sys.landlock >= abiTruncate {
		rights |= landlock.AccessFSTruncate
	}
	const write = landlock.AccessFSWriteFile
	// /dev/ptmx is a link in containers.
	harmless := slices.Concat(devices, []string{"/dev/pts/ptmx"}, accelerators())
	p.Inner.Handled |= rights | nodeRights
	allow(&p.Inner, write, harmless...)
	if !p.Filter.Writes {
		allow(&p.Inner, rights, roots...)
		return
	}

	// The supervisor writes for the command, which keeps only what can't be
	// done for it, such as opening what acts on its opener.
	if !p.Filter.Binds {
		allow(&p.Inner, landlock.AccessFSMakeSock, roots...)
	}
	allow(&p.Inner, write, slices.DeleteFunc(intersectPaths(roots, []string{"/dev", "/proc"}), func(path string) bool {
		return fspath.Dir(sharedMemory).Holds(path)
	})...)
	p.Outer.Handled |= nodeRights
	allow(&p.Outer, write, append(harmless, "/proc")...)
	allow(&p.Outer, rights, roots...)
	if p.Files.Shared != "" {
		allow(&p.Outer, rights, p.Files.Shared)
	}
}

// grantReads puts its rules in the outer layer, which binds the supervisor too.
func (p *plan) grantReads(sys system, l *layout, roots, readable []string) {
	var denied []string
	if sys.namespaces != nil {
		// Cutting a path out of a write root would leave whatever the command
		// creates beside it unreadable, so there the supervisor opens files.
		denied = slices.DeleteFunc(slices.Clone(l.read.matches), func(path string) bool {
			return p.Filter.Reads && fspath.Dirs(roots).Hold(path)
		})
	}
	var everywhere []string
	if len(denied) > 0 {
		// These may lie below a folder that can't be listed.
		for _, start := range slices.Concat([]string{"/", p.Dir}, roots) {
			if !fspath.Dirs(everywhere).Hold(start) {
				everywhere = append(everywhere, carve(start, denied)...)
			}
		}
	}
	var sockets uint64
	if len(denied) > 0 && sys.landlock >= abiSockets {
		sockets = landlock.AccessFSResolveUnix
	}
	switch {
	case readable != nil:
		allow(&p.Outer, landlock.AccessFSReadDir, readable...)
		for _, root := range readable {
			allow(&p.Outer, landlock.AccessFSReadFile, carve(root, denied)...)
		}
		if sockets != 0 {
			allow(&p.Outer, sockets, everywhere...)
		}
	case len(denied) > 0:
		allow(&p.Outer, landlock.AccessFSReadFile|sockets, everywhere...)
	default:
		return
	}
	if !p.Filter.Writes {
		// Any layer refuses moves between folders unless it grants them.
		allow(&p.Outer, landlock.AccessFSRefer, roots...)
	}
}

// confineProcesses adds the rights to programs, signals and abstract sockets.
func (p *plan) confineProcesses(sys system, n needs, found programs, stillReadable []string) {
	if n.signals && sys.landlock >= abiSignals {
		p.Inner.Scoped |= landlock.ScopeSignal
	}
	// A supervisor above that connects for the command would refuse this scope.
	if (n.off || n.proxy) && sys.namespaces != nil && sys.landlock >= abiAbstract && (sys.parent == nil || !sys.parent.Connects) {
		p.Inner.Scoped |= landlock.ScopeAbstractUnixSocket
	}
	p.Files.Loaders = found.loaders
	if found.limited || len(stillReadable) > 0 {
		p.Inner.Handled |= landlock.AccessFSExecute
		if !found.limited {
			found.allowed = []string{"/"}
		}
		for _, path := range found.allowed {
			allow(&p.Inner, landlock.AccessFSExecute, carve(path, stillReadable)...)
		}
	}
	if n.files {
		return
	}
	// Any domain at all keeps the command out of other processes' /proc.
	if n.hidesEnv {
		p.Inner.Handled |= landlock.AccessFSMakeBlock
	}
	// Below a layer for files, even one without any refuses moves unless it grants them.
	if (p.Inner.Handled|p.Inner.Scoped != 0 || n.proxy) && !sys.parent.SupervisesFiles {
		allow(&p.Inner, landlock.AccessFSRefer, "/")
	}
}
