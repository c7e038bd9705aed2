package keeper

import (
	"slices"

	"golang.org/x/sys/unix"
)

// listenerFlags ask for a listener whose calls no signal restarts once the
// supervisor has begun on them. That needs Linux 5.19.
const listenerFlags = unix.SECCOMP_FILTER_FLAG_NEW_LISTENER | unix.SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV

const (
	// lastKnownCall is file_setattr. A later call might change files unseen.
	lastKnownCall = 469
	x32Calls      = 0x40000000

	// markOption is a prctl option that Linux does not have: "ROK1".
	markOption = 0x524f4b31
	// markBase lifts a byte of the mark above every real errno.
	markBase = 0x800

	openWrites = unix.O_WRONLY | unix.O_RDWR | unix.O_CREAT | unix.O_TRUNC
)

// ioctl requests that x/sys lacks.
const (
	fsSetXattr   = 0x401c5820
	fsSetVersion = 0x40087602
	fioSetOwn    = 0x8901
)

// Supported says whether the filter knows this processor's system calls.
const Supported = auditArch != 0

// ReadMark returns the mark of the sandbox that this process is in.
func ReadMark() (mark Mark, inside bool) {
	for i := range mark {
		_, _, errno := unix.RawSyscall(unix.SYS_PRCTL, markOption, uintptr(i), 0)
		if errno&^0xff != markBase {
			return Mark{}, false
		}
		mark[i] = byte(errno)
	}
	return mark, true
}

func (f Filter) compile() code {
	lastCall := uint32(x32Calls - 1)
	if f.Writes {
		lastCall = lastKnownCall
	}
	return slices.Concat(
		load(archOffset),
		code{{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: auditArch, Jt: 1}},
		verdict(unix.SECCOMP_RET_KILL_PROCESS),
		load(numberOffset),
		ifAbove(lastCall, refuse(unix.ENOSYS)),
		only(f.Writes, f.opens()),
		f.ioctls(),
		only(f.DeniedSockets, noUnixDatagrams()),
		f.sockets(),
		f.prctls(),
		ifOneOf(f.supervisedCalls(), notify()),
		ifOneOf(f.absentCalls(), refuse(unix.ENOSYS)),
		f.limits(),
		f.shield(),
		// If the keeper died, a listener of the command's own would take its place.
		only(f.Supervised(), onCall(unix.SYS_SECCOMP, arg(1), ifAnyBit(unix.SECCOMP_FILTER_FLAG_NEW_LISTENER, refuse(unix.EBUSY)))),
		only(f.Forks, onCall(unix.SYS_CLONE, arg(0), ifAnyBit(unix.CLONE_THREAD, allow()), notify())),
		only(f.Signals, onCall(unix.SYS_FCNTL, arg(1), ifEqual(unix.F_SETOWN, notify()), ifEqual(unix.F_SETOWN_EX, refuse(unix.EPERM)))),
		allow(),
	)
}

func (f Filter) opens() code {
	byFlags := func(index int) code {
		return slices.Concat(
			arg(index),
			ifAnyBit(unix.O_PATH, allow()),
			ifAnyBit(openWrites, notify()),
			only(f.Reads, ifAnyBit(unix.O_DIRECTORY, allow()), notify()),
		)
	}
	c := onCall(unix.SYS_OPENAT, byFlags(2))
	for _, number := range oldCalls.open {
		c = append(c, onCall(number, byFlags(1))...)
	}
	return c
}

func (f Filter) ioctls() code {
	// These two type into the caller's terminal.
	refused := []uint32{unix.TIOCSTI, unix.TIOCLINUX}
	if f.Metadata {
		refused = append(refused, unix.FS_IOC_SETFLAGS, fsSetXattr, fsSetVersion, unix.FS_IOC_ENABLE_VERITY, unix.FS_IOC_SET_ENCRYPTION_POLICY)
	}
	if f.Signals {
		refused = append(refused, fioSetOwn, unix.SIOCSPGRP)
	}
	return onCall(unix.SYS_IOCTL, arg(1), ifOneOf(refused, refuse(unix.EPERM)))
}

// noUnixDatagrams refuses the sockets that can send to a path without a connect.
// Any other call goes on with its number loaded.
func noUnixDatagrams() code {
	check := ifEqual(unix.AF_UNIX, socketType(),
		ifOneOf([]uint32{unix.SOCK_STREAM, unix.SOCK_SEQPACKET}, allow()), refuse(unix.EACCES))
	return slices.Concat(
		ifEqual(unix.SYS_SOCKET, arg(0), check, load(numberOffset)),
		ifEqual(unix.SYS_SOCKETPAIR, arg(0), check, load(numberOffset)),
	)
}

// socketType loads the type of a new socket, without its flags.
func socketType() code {
	const typeMask = 0xf
	return append(arg(1), unix.SockFilter{Code: unix.BPF_ALU | unix.BPF_AND | unix.BPF_K, K: typeMask})
}

func (f Filter) sockets() code {
	if f.Sockets == AnySockets {
		return nil
	}
	internet := refuse(unix.EACCES)
	switch f.Sockets {
	case NamespacedSockets:
		internet = allow()
		if f.GuardPorts {
			internet = slices.Concat(socketType(), ifEqual(unix.SOCK_STREAM, notify()), allow())
		}
	case LoopbackSockets:
		internet = notify()
	case LocalSockets:
		if f.NamesOffline {
			internet = notify()
		}
	}
	// TCP Fast Open connects without a call to connect.
	noFastOpen := ifAnyBit(unix.MSG_FASTOPEN, refuse(unix.EOPNOTSUPP))
	return slices.Concat(
		onCall(unix.SYS_SOCKET, arg(0),
			only(f.GuardPorts && f.Sockets == NamespacedSockets,
				ifEqual(unix.AF_NETLINK, arg(2), ifEqual(unix.NETLINK_SOCK_DIAG, notify()), allow())),
			ifOneOf([]uint32{unix.AF_UNIX, unix.AF_NETLINK}, allow()),
			ifEqual(unix.AF_INET, internet), ifEqual(unix.AF_INET6, internet),
			refuse(unix.EACCES)),
		onCall(unix.SYS_SOCKETPAIR, arg(0), ifEqual(unix.AF_UNIX, allow()), refuse(unix.EACCES)),
		only(f.tiesTCP(),
			onCall(unix.SYS_SENDTO, arg(3), noFastOpen),
			onCall(unix.SYS_SENDMSG, arg(2), noFastOpen),
			onCall(unix.SYS_SENDMMSG, arg(3), noFastOpen)),
	)
}

// judged is the verdict on a call that only the supervisor can tell from a harmless one.
func (f Filter) judged() code {
	if f.Supervised() {
		return notify()
	}
	return refuse(unix.EPERM)
}

// limits stops prlimit where it sets those of a process that it names.
func (f Filter) limits() code {
	stop := f.judged()
	return onCall(unix.SYS_PRLIMIT64, arg(0), ifAbove(0, arg(2), ifAbove(0, stop), argHigh(2), ifAbove(0, stop)))
}

func (f Filter) prctls() code {
	mark := arg(1)
	for i, b := range f.Mark {
		mark = append(mark, ifEqual(uint32(i), refuse(markBase|unix.Errno(b)))...)
	}
	return onCall(unix.SYS_PRCTL, arg(0),
		ifEqual(markOption, mark, ifEqual(doorRequest, f.door()), allow()),
		// The supervisor could not read the calls of a process that forbids
		// tracing, so the request succeeds and does nothing.
		only(f.Supervised(), ifEqual(unix.PR_SET_DUMPABLE, arg(1), ifEqual(0, refuse(0)))),
	)
}

func (f Filter) supervisedCalls() []uint32 {
	var calls []uint32
	if f.Writes {
		calls = append(calls, unix.SYS_MKDIRAT, unix.SYS_MKNODAT, unix.SYS_UNLINKAT, unix.SYS_SYMLINKAT,
			unix.SYS_LINKAT, unix.SYS_RENAMEAT2, unix.SYS_TRUNCATE, unix.SYS_FCHOWN, unix.SYS_FCHOWNAT, unix.SYS_UMASK, unix.SYS_CHROOT)
		calls = append(calls, oldCalls.writes...)
	}
	if f.Metadata || f.Modes {
		calls = append(calls, unix.SYS_FCHMOD, unix.SYS_FCHMODAT, unix.SYS_FCHMODAT2)
		calls = append(calls, oldCalls.modes...)
	}
	if f.Metadata {
		calls = append(calls, unix.SYS_UTIMENSAT, unix.SYS_SETXATTR, unix.SYS_LSETXATTR, unix.SYS_FSETXATTR,
			unix.SYS_REMOVEXATTR, unix.SYS_LREMOVEXATTR, unix.SYS_FREMOVEXATTR)
		calls = append(calls, oldCalls.metadata...)
	}
	if f.Writes || f.seesConnects() {
		calls = append(calls, unix.SYS_BIND)
	}
	if f.seesConnects() {
		calls = append(calls, unix.SYS_CONNECT)
	}
	if f.GuardPorts || f.GuardSockets {
		calls = append(calls, unix.SYS_LISTEN)
	}
	if f.Kills && !f.Signals {
		calls = append(calls, unix.SYS_KILL, unix.SYS_PIDFD_SEND_SIGNAL)
	}
	if f.Writes || f.Connects {
		calls = append(calls, unix.SYS_LANDLOCK_CREATE_RULESET)
	}
	if f.seesPrograms() {
		calls = append(calls, unix.SYS_EXECVE, unix.SYS_EXECVEAT)
	}
	if f.Signals {
		calls = append(calls, unix.SYS_KILL, unix.SYS_TKILL, unix.SYS_TGKILL, unix.SYS_RT_SIGQUEUEINFO, unix.SYS_RT_TGSIGQUEUEINFO)
	}
	if f.Forks {
		calls = append(calls, oldCalls.forks...)
	}
	if f.Uname {
		calls = append(calls, unix.SYS_UNAME)
	}
	return calls
}

// absentCalls would go around the filter. Programs fall back from each of them,
// as on an older kernel.
func (f Filter) absentCalls() []uint32 {
	calls := []uint32{unix.SYS_IO_URING_SETUP, unix.SYS_IO_URING_ENTER, unix.SYS_IO_URING_REGISTER}
	if f.Writes {
		// A detached mount would give a file another path than the one that is denied.
		calls = append(calls, unix.SYS_OPENAT2, unix.SYS_OPEN_BY_HANDLE_AT, unix.SYS_OPEN_TREE, unix.SYS_OPEN_TREE_ATTR, unix.SYS_FSOPEN, unix.SYS_FSMOUNT)
	}
	if f.Metadata {
		calls = append(calls, unix.SYS_SETXATTRAT, unix.SYS_REMOVEXATTRAT, unix.SYS_FILE_SETATTR)
	}
	if f.Signals {
		calls = append(calls, unix.SYS_PIDFD_SEND_SIGNAL)
	}
	if f.Forks {
		calls = append(calls, unix.SYS_CLONE3)
	}
	return calls
}

// olderCalls are the forms of calls that only some processors still have.
type olderCalls struct {
	open, writes, modes, metadata, forks []uint32
}
