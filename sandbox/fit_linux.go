package sandbox

import (
	"cmp"

	"github.com/runok/runok/internal/keeper"
)

// needs is what a policy asks of the system, given the files as they are. A
// string holds an example, and is empty if there is no such need.
type needs struct {
	// files is false if an enclosing sandbox is left to confine them.
	files bool
	// narrowing is how files would have to be narrowed below that sandbox's.
	narrowing string
	// outside says that some files lie outside the write roots.
	outside bool
	// newName could be created in a root; denyInRoot is in one.
	newName, denyInRoot string
	// deepDeny says that a write deny could match at any depth.
	deepDeny bool
	// readDenyInRoot says that a read-denied path exists in a write root.
	readDenyInRoot bool
	// deniedSocket is in a read-denied folder; socketInRoot, if in a root too.
	deniedSocket string
	socketInRoot bool
	readRoots    bool

	off, loopback, proxy bool
	localNeeds
	// nameRefusals and undo each ask that the supervisor see every write.
	nameRefusals, undo bool

	programs, execCheck, hidesEnv, signals, hostname, processes bool
	noSupervisor                                                bool
}

// everyNeed is what the most demanding policy would ask.
func everyNeed(sys system) needs {
	n := needs{
		files: true, outside: true, newName: "a denied name", denyInRoot: "a denied path", deniedSocket: "a socket", readRoots: true,
		off: true, loopback: true, proxy: true, programs: true, execCheck: true, hidesEnv: true, signals: true, hostname: true,
		localNeeds: localNeeds{noServices: true},
	}
	if sys.parent != nil && sys.parent.SupervisesFiles {
		n.files, n.narrowing = false, "a stricter policy for files"
	}
	return n
}

// fitting is a choice of mechanisms, and what it leaves open.
type fitting struct {
	system
	filter keeper.Filter
	gaps   []Shortfall
}

// fit chooses how to meet each need. It is pure.
func (sys system) fit(n needs) (keeper.Filter, []Shortfall) {
	f := &fitting{system: sys}
	switch {
	case n.narrowing != "":
		f.gap(GapNested, n.narrowing+" would not hold", sys.supervisor)
	case !n.files:
	case sys.namespaces == nil:
		f.filesByMounts(n)
	default:
		f.filesByLandlock(n)
	}
	f.services(n)
	f.network(n)
	f.processes(n)
	// A supervisor that ties TCP to loopback names those refusals anyway.
	untied := !f.filter.GuardPorts && f.filter.Sockets != keeper.LoopbackSockets
	f.filter.NamesOffline = n.off && n.nameRefusals && f.filter.Writes && untied
	f.filter.Binds = f.filter.Writes && sys.sharing == nil
	return f.filter, f.gaps
}

// gap notes a gap if none of the mechanisms that could close it works.
func (f *fitting) gap(name Gap, what string, ways ...*lack) {
	s := Shortfall{Gap: name, What: what}
	for i, way := range ways {
		if way == nil {
			return
		}
		if i > 0 {
			s.Cause += ", and "
		}
		s.Cause += way.cause
		if i > 0 && way.fix != ways[i-1].fix {
			s.Fix += ", or " + way.fix
		}
		s.Fix = cmp.Or(s.Fix, way.fix)
	}
	f.gaps = append(f.gaps, s)
}

// connects has the supervisor perform connect, or returns why it can't.
func (f *fitting) connects() *lack {
	missing := cmp.Or(f.supervisor, f.sharing)
	f.filter.Connects = missing == nil
	return missing
}

func (f *fitting) filesByMounts(n needs) {
	landlock := f.lacksLandlock(abiRename)
	if n.outside {
		f.gap(GapDevices, "devices and FIFOs outside the write roots would stay writable", landlock)
	}
	if n.readRoots {
		f.gap(GapReadRoots, "files outside fs.read.allow would stay readable", landlock)
	}
	if n.newName == "" && !n.nameRefusals && !n.undo || n.noSupervisor {
		return
	}
	// The supervisor relies on Landlock to refuse what it does not do itself.
	missing := cmp.Or(f.supervisor, landlock)
	if n.newName != "" {
		f.gap(GapNewNames, "denied names could be created, such as "+n.newName, missing)
	}
	f.filter.Writes = missing == nil
	// Matches at any depth are not searched for, so no mount covers them.
	f.filter.Metadata = f.filter.Writes && n.deepDeny
}

func (f *fitting) filesByLandlock(n needs) {
	if n.deniedSocket != "" && (n.socketInRoot || f.landlock < abiSockets) {
		f.gap(GapDeniedSockets, n.deniedSocket+" in a read-denied folder would stay in reach", f.namespaces, f.connects())
		f.filter.DeniedSockets = f.supervisor == nil
	}
	if f.supervisor == nil {
		f.filter.Writes = n.outside || n.newName != "" || n.denyInRoot != ""
		f.filter.Metadata = f.filter.Writes
		f.filter.Reads = n.readDenyInRoot || n.standIns && f.filter.Writes
		return
	}
	if n.outside {
		what := "modes, owners and times could be changed outside the write roots"
		if f.landlock < abiTruncate {
			what += ", and files there emptied"
		}
		f.gap(GapMetadata, what, f.namespaces, f.supervisor)
	}
	if n.denyInRoot != "" {
		f.gap(GapDeniesInRoots, n.denyInRoot+" would stay writable inside its write root", f.namespaces, f.supervisor)
	}
	if n.newName != "" && !n.noSupervisor {
		f.gap(GapNewNames, "denied names could be created, such as "+n.newName, f.supervisor)
	}
}

func (f *fitting) network(n needs) {
	if !n.off && !n.proxy {
		return
	}
	if f.namespaces == nil {
		f.filter.Sockets = keeper.NamespacedSockets
		return
	}
	if f.landlock < abiAbstract || f.filter.Connects {
		f.filter.OwnAbstract, _ = f.supervisor == nil, f.connects()
	}
	if n.proxy {
		missing := f.supervisor
		if missing == nil && !f.filter.Connects {
			missing = f.lacksLandlock(abiPorts)
		}
		f.gap(GapHosts, "a program could connect without the proxy", f.namespaces, missing)
		if f.supervisor == nil {
			f.filter.Sockets = keeper.LoopbackSockets
		}
	}
	if !n.off {
		return
	}
	f.filter.Sockets = keeper.LocalSockets
	if n.loopback || f.filter.GuardPorts {
		missing := f.supervisor
		if f.parent != nil && f.parent.ProxyPort != 0 {
			missing = &lack{cause: "loopback leads to the enclosing sandbox's proxy", fix: f.namespaces.fix}
		}
		f.gap(GapLoopback, "the command would have no loopback", f.namespaces, missing)
		if missing == nil {
			f.filter.Sockets = keeper.LoopbackSockets
		}
	}
}

func (f *fitting) processes(n needs) {
	supervised := f.supervisor == nil
	if n.programs {
		f.gap(GapPrograms, "programs outside exec.allow could start", f.lacksLandlock(abiRename))
		f.filter.Loaders = supervised && !n.noSupervisor
	}
	if n.hidesEnv {
		f.gap(GapEnvironment, "hidden variables could be read from /proc", f.namespaces, f.lacksLandlock(abiRename))
	}
	if n.execCheck {
		f.gap(GapExecCheck, "programs that scripts start would not be judged", f.supervisor)
		f.filter.Exec = supervised
	}
	if n.signals {
		f.gap(GapSignals, "the command could signal processes outside the sandbox", f.lacksLandlock(abiSignals), f.supervisor)
		f.filter.Signals = supervised && f.landlock < abiSignals
		f.filter.Kills = supervised && n.projectSignals
	}
	if n.hostname {
		f.gap(GapHostname, "the command would see the real host name", f.namespaces, f.supervisor)
		f.filter.Uname = supervised && f.namespaces != nil
	}
	// Without the supervisor, the keeper counts processes and ends the tree.
	f.filter.Forks = n.processes && supervised
}
