package keeper

import (
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/fspath"
)

// supervisor answers the calls that the filter stops. Where a path decides, it
// copies the path once and performs the call itself, so the caller can't swap
// it. It lets a call proceed only if the kernel would refuse a swapped one.
//
// One thread does all of it. No other confined process can change a name, so a
// path means the same between its check and its use.
type supervisor struct {
	*keeper
	listener                     int
	writeDeny, readDeny, anchors fspath.State
	// current is the call that the supervisor's own thread answers.
	current request
	stay    stay
	// folder is the one in /proc of the latest caller, the thread folderOf.
	folder   int
	folderOf uint32
	// umask is the keeper's. A confined process's differs at most in umaskVaries.
	umask       int
	umaskVaries uint32
	// rootVaries says that a confined process has called chroot.
	rootVaries bool
	// deepFiles holds the paths that are too long for the kernel to tell.
	deepFiles map[fileID]string
	// fifos takes the opens that wait for a FIFO's other end.
	fifos chan *fifoOpen
	// abstract holds the abstract addresses that confined processes have bound.
	abstract map[string]bool
	// unsettled are the socket files that their callers were left to create.
	unsettled []string
	machine   machineSockets
	// started says that the command's own exec, which is not judged, has passed.
	started bool
	// lastRefused is the latest exec to be refused, and lastRefusedAs its path.
	lastRefused, lastRefusedAs string
}

func newSupervisor(k *keeper) *supervisor {
	files := k.plan.Files
	umask := unix.Umask(0)
	unix.Umask(umask)
	return &supervisor{
		keeper: k, listener: k.command.listener, folder: -1, umask: umask, abstract: map[string]bool{},
		writeDeny: fspath.New(files.WriteDeny, files.FoldCase),
		anchors:   fspath.New(files.Anchors, files.FoldCase),
		readDeny:  fspath.New(files.ReadDeny, files.FoldCase),
	}
}

// request is struct seccomp_notif.
type request struct {
	id     uint64
	thread uint32
	_      uint32
	number int32
	_      uint32
	_      uint64
	args   [6]uint64
}

// atCwd is AT_FDCWD as an argument.
const atCwd = 1<<64 + unix.AT_FDCWD

func (r *request) become(number int32, args ...uint64) {
	r.number, r.args = number, [6]uint64{}
	copy(r.args[:], args)
}

// int returns an argument that the kernel takes as an int.
func (r *request) int(index int) int { return int(int32(r.args[index])) }

func (r *request) process() process { return processOf(int(r.thread)) }

// reply is the outcome of a call. The zero reply is success.
type reply struct {
	value   int64
	errno   unix.Errno
	proceed bool
	// sent says that the caller has its answer, or will from another thread.
	sent bool
}

var proceed = reply{proceed: true}

// result is the reply that fails a call with err, or lets it succeed if err is nil.
func result(err error) reply { return reply{errno: errnoOf(err)} }

// serve returns when no process is left that could call.
func (s *supervisor) serve() {
	// From Linux 6.6, caller and supervisor hand one processor back and forth.
	const syncWakeUp = 1
	_, _, _ = unix.RawSyscall(unix.SYS_IOCTL, uintptr(s.listener), unix.SECCOMP_IOCTL_NOTIF_SET_FLAGS, syncWakeUp)
	askForShortTurns()
	r := &s.current
	for {
		*r = request{}
		switch _, err := s.ioctl(unix.SECCOMP_IOCTL_NOTIF_RECV, unsafe.Pointer(r)); err {
		case nil:
			r.modernise()
			s.stay.count(r.thread)
			s.send(r.id, s.handle(r))
		case unix.ENOENT:
			listener := []unix.PollFd{{Fd: int32(s.listener), Events: unix.POLLIN}}
			if _, _ = unix.Poll(listener, 0); listener[0].Revents&unix.POLLHUP != 0 {
				return
			}
		default:
			// Every supervised call now fails, where it would have hung.
			unix.Close(s.listener)
			return
		}
	}
}

func (s *supervisor) handle(r *request) reply {
	switch r.number {
	case unix.SYS_OPENAT:
		return s.open(r)
	case unix.SYS_MKDIRAT, unix.SYS_MKNODAT:
		return s.make(r)
	case unix.SYS_SYMLINKAT:
		return s.symlink(r)
	case unix.SYS_LINKAT:
		return s.link(r)
	case unix.SYS_UNLINKAT:
		return s.unlink(r)
	case unix.SYS_RENAMEAT2:
		return s.rename(r)
	case unix.SYS_UMASK:
		return s.noteUmask(r)
	case unix.SYS_CHROOT:
		return s.noteChroot()
	case unix.SYS_PRLIMIT64:
		return s.setLimit(r)
	case unix.SYS_PRCTL:
		return s.openDoor(r)
	case unix.SYS_PTRACE:
		return s.takeOver(r, r.int(1))
	case unix.SYS_PROCESS_VM_WRITEV:
		return s.takeOver(r, r.int(0))
	case unix.SYS_TRUNCATE:
		return s.truncate(r)
	case unix.SYS_FCHMOD, unix.SYS_FCHMODAT, unix.SYS_FCHMODAT2:
		return s.chmod(r)
	case unix.SYS_FCHOWN, unix.SYS_FCHOWNAT:
		return s.chown(r)
	case unix.SYS_UTIMENSAT:
		return s.setTimes(r)
	case unix.SYS_SETXATTR, unix.SYS_LSETXATTR, unix.SYS_FSETXATTR, unix.SYS_REMOVEXATTR, unix.SYS_LREMOVEXATTR, unix.SYS_FREMOVEXATTR:
		return s.changeAttribute(r)
	case unix.SYS_SOCKET:
		return s.socket(r)
	case unix.SYS_BIND:
		return s.bind(r)
	case unix.SYS_LISTEN:
		return s.listen(r)
	case unix.SYS_PIDFD_SEND_SIGNAL:
		return s.signalByDescriptor(r)
	case unix.SYS_CONNECT:
		return s.connect(r)
	case unix.SYS_EXECVE, unix.SYS_EXECVEAT:
		return s.exec(r)
	case unix.SYS_KILL, unix.SYS_TKILL, unix.SYS_TGKILL, unix.SYS_RT_SIGQUEUEINFO, unix.SYS_RT_TGSIGQUEUEINFO, unix.SYS_FCNTL:
		return s.signal(r)
	case unix.SYS_CLONE:
		return s.fork(r)
	case unix.SYS_UNAME:
		return s.uname(r)
	case unix.SYS_LANDLOCK_CREATE_RULESET:
		return s.innerLandlock(r)
	}
	return result(unix.ENOSYS)
}

// ioctl repeats a command that a signal interrupts.
func (s *supervisor) ioctl(command uintptr, data unsafe.Pointer) (uintptr, error) {
	for {
		value, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(s.listener), command, uintptr(data))
		if errno != unix.EINTR {
			return value, asError(errno)
		}
	}
}

func (s *supervisor) send(id uint64, r reply) {
	if r.sent {
		return
	}
	response := struct {
		id    uint64
		value int64
		errno int32
		flags uint32
	}{id: id, value: r.value, errno: -int32(r.errno)}
	if r.proceed {
		response.flags = unix.SECCOMP_USER_NOTIF_FLAG_CONTINUE
	}
	// A failure means that the caller has been killed.
	_, _ = s.ioctl(unix.SECCOMP_IOCTL_NOTIF_SEND, unsafe.Pointer(&response))
}

// waiting says that the caller still waits, so its process id was still its
// own while the supervisor read from it.
func (s *supervisor) waiting(r *request) bool {
	_, _, errno := unix.RawSyscall(unix.SYS_IOCTL, uintptr(s.listener), unix.SECCOMP_IOCTL_NOTIF_ID_VALID, uintptr(unsafe.Pointer(&r.id)))
	return errno != unix.ENOENT
}

// aside answers a call that may block, on a thread as confined as this one.
func (s *supervisor) aside(id uint64, work func() reply) reply {
	go func() {
		// Never unlocked, so the thread ends with the goroutine.
		runtime.LockOSThread()
		if err := s.confineThread(); err != nil {
			s.send(id, result(err))
			return
		}
		s.send(id, work())
	}()
	return reply{sent: true}
}

// innerLandlock refuses a ruleset that the supervisor would silently undo by
// acting with its own rights. Asking for the version fails too, so that programs
// take their way for a kernel without Landlock.
func (s *supervisor) innerLandlock(r *request) reply {
	const unaffected = unix.LANDLOCK_ACCESS_FS_EXECUTE | unix.LANDLOCK_ACCESS_FS_MAKE_BLOCK
	var attr unix.LandlockRulesetAttr
	given := bytesOf(&attr)[:min(r.args[1], uint64(unsafe.Sizeof(attr)))]
	if r.args[2] != 0 || readBytes(r, r.args[0], given) != nil ||
		s.plan.Filter.Writes && attr.Handled_access_fs&^unaffected != 0 ||
		s.plan.Filter.Connects && (attr.Handled_access_net != 0 || attr.Scoped&^unix.LANDLOCK_SCOPE_SIGNAL != 0) {
		return result(unix.EOPNOTSUPP)
	}
	return proceed
}

func (s *supervisor) uname(r *request) reply {
	var names unix.Utsname
	if err := unix.Uname(&names); err != nil {
		return result(err)
	}
	clear(names.Nodename[:])
	copy(names.Nodename[:len(names.Nodename)-1], s.plan.Hostname)
	if !s.waiting(r) {
		return result(unix.ESRCH)
	}
	return result(transfer(unix.SYS_PROCESS_VM_WRITEV, r, r.args[0], bytesOf(&names)))
}
