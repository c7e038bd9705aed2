package keeper

import (
	"runtime"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// child is the command's first process.
type child struct {
	pid int
	// listener receives the supervised calls; it is -1 if there are none.
	listener int
	// progress is where the child says how its start went.
	progress int
}

// The steps that a child reports on.
const (
	stepLandlock = iota + 1
	stepFilter
	stepExec
)

// progress is a step's result: a negative errno, or the listener.
type progress struct {
	step, result int32
}

// launch is all that the child needs, ready for raw system calls.
type launch struct {
	program    *byte
	args, env  []*byte
	ruleset    int
	filter     unix.SockFprog
	filterMode uintptr
	// pipe takes the reports; the child waits on gate before its exec.
	pipe, gate uintptr
	opened     uint64
	// reset are the signals to take from the Go runtime; mask is to be restored.
	reset         []uintptr
	mask          unix.Sigset_t
	defaultAction [4]uint64
	report        progress
}

const sigsetSize = 8

// start forks the command. It is done by hand because the child has to enter a
// Landlock domain below the supervisor's, and doing that in another exec of
// this binary would cost a third of the sandbox's start-up.
func (k *keeper) start(ruleset int) *child {
	l, err := newLaunch(&k.plan, ruleset)
	k.check(ExecFailed, "starting "+k.plan.Program, err)
	var pipe [2]int
	k.must("creating a pipe", unix.Pipe2(pipe[:], unix.O_CLOEXEC|unix.O_NONBLOCK))
	gate, err := unix.Eventfd(0, unix.EFD_CLOEXEC)
	k.must("creating an eventfd", err)
	l.pipe, l.gate = uintptr(pipe[1]), uintptr(gate)

	// Go raised the limit on open files, and puts it back only before an exec.
	_ = syscall.Exec("", nil, nil)

	k.must("blocking signals", blockSignals(&l.mask))
	pid, errno := l.fork()
	_ = unix.PthreadSigmask(unix.SIG_SETMASK, &l.mask, nil)
	runtime.KeepAlive(l)
	k.must("starting a process", asError(errno))

	// What is sent to the command's group must not reach the keeper, which has
	// to clean up after it.
	_, _ = unix.Setsid()
	one := uint64(1)
	_, err = unix.Write(gate, bytesOf(&one))
	k.must("releasing the command", err)

	c := &child{pid: int(pid), listener: -1, progress: pipe[0]}
	report := c.awaitFilter()
	switch failure := unix.Errno(-report.result); {
	case report.result >= 0 && k.plan.Filter.Supervised():
		c.listener = int(report.result)
	case report.result >= 0:
	case report.step == stepFilter && k.plan.Filter.Supervised():
		k.abandon(c, NoSupervisor, "creating a seccomp listener", failure)
	case report.step == stepFilter:
		k.abandon(c, Failed, "installing the seccomp filter", failure)
	default:
		k.abandon(c, Failed, "entering the Landlock domain", failure)
	}
	return c
}

func (k *keeper) abandon(c *child, event Event, step string, err error) {
	_, _ = unix.Wait4(c.pid, nil, 0, nil)
	k.check(event, step, err)
}

func newLaunch(p *Plan, ruleset int) (l *launch, err error) {
	l = &launch{ruleset: ruleset}
	if l.program, err = syscall.BytePtrFromString(p.Program); err != nil {
		return nil, err
	}
	if l.args, err = syscall.SlicePtrFromStrings(p.Args); err != nil {
		return nil, err
	}
	if l.env, err = syscall.SlicePtrFromStrings(p.Env); err != nil {
		return nil, err
	}
	program := p.Filter.compile()
	l.filter = unix.SockFprog{Len: uint16(len(program)), Filter: &program[0]}
	if p.Filter.Supervised() {
		l.filterMode = listenerFlags
	}
	for _, sig := range []unix.Signal{unix.SIGHUP, unix.SIGINT, unix.SIGQUIT, unix.SIGTERM} {
		const ignored = 1
		var action [4]uint64
		_, _, errno := unix.RawSyscall6(unix.SYS_RT_SIGACTION, uintptr(sig), 0, uintptr(unsafe.Pointer(&action)), sigsetSize, 0, 0)
		if errno == 0 && action[0] != ignored {
			l.reset = append(l.reset, uintptr(sig))
		}
	}
	return l, nil
}

// fork returns only in the parent. The child has no Go runtime: it must not
// allocate, grow its stack or take a lock. It shares the descriptor table until
// its exec, which is how the listener reaches the keeper.
//
//go:nosplit
//go:norace
//go:nocheckptr
func (l *launch) fork() (uintptr, syscall.Errno) {
	pid, _, errno := syscall.RawSyscall6(unix.SYS_CLONE, unix.CLONE_FILES|uintptr(unix.SIGCHLD), 0, 0, 0, 0, 0)
	if errno != 0 || pid != 0 {
		return pid, errno
	}
	for _, sig := range l.reset {
		_, _, _ = syscall.RawSyscall6(unix.SYS_RT_SIGACTION, sig, uintptr(unsafe.Pointer(&l.defaultAction)), 0, sigsetSize, 0, 0)
	}
	_, _, _ = syscall.RawSyscall6(unix.SYS_PRCTL, unix.PR_SET_PDEATHSIG, uintptr(unix.SIGKILL), 0, 0, 0, 0)
	if l.ruleset >= 0 {
		_, _, errno = syscall.RawSyscall6(unix.SYS_LANDLOCK_RESTRICT_SELF, uintptr(l.ruleset), 0, 0, 0, 0, 0)
		if errno != 0 {
			l.tell(stepLandlock, 0, errno)
		}
	}
	listener, _, errno := syscall.RawSyscall6(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER, l.filterMode, uintptr(unsafe.Pointer(&l.filter)), 0, 0, 0)
	l.tell(stepFilter, listener, errno)
	_, _, _ = syscall.RawSyscall6(unix.SYS_READ, l.gate, uintptr(unsafe.Pointer(&l.opened)), unsafe.Sizeof(l.opened), 0, 0, 0)
	_, _, _ = syscall.RawSyscall6(unix.SYS_RT_SIGPROCMASK, unix.SIG_SETMASK, uintptr(unsafe.Pointer(&l.mask)), 0, sigsetSize, 0, 0)
	_, _, errno = syscall.RawSyscall6(unix.SYS_EXECVE, uintptr(unsafe.Pointer(l.program)),
		uintptr(unsafe.Pointer(unsafe.SliceData(l.args))), uintptr(unsafe.Pointer(unsafe.SliceData(l.env))), 0, 0, 0)
	l.tell(stepExec, 0, errno)
	return 0, 0
}

// tell reports a step of the child, and ends the child if the step failed.
//
//go:nosplit
//go:norace
//go:nocheckptr
func (l *launch) tell(step int32, result uintptr, errno syscall.Errno) {
	l.report = progress{step, int32(result)}
	if errno != 0 {
		l.report.result = -int32(errno)
	}
	_, _, _ = syscall.RawSyscall6(unix.SYS_WRITE, l.pipe, uintptr(unsafe.Pointer(&l.report)), unsafe.Sizeof(l.report), 0, 0, 0)
	for errno != 0 {
		_, _, _ = syscall.RawSyscall6(unix.SYS_EXIT_GROUP, 127, 0, 0, 0, 0, 0)
	}
}

func (c *child) read() (report progress, ok bool) {
	n, _ := unix.Read(c.progress, bytesOf(&report))
	return report, n == int(unsafe.Sizeof(report))
}

// awaitFilter waits until the child is confined, or has failed to be. The
// shared pipe gives no end of file, so a killed child has to be looked for.
func (c *child) awaitFilter() progress {
	for {
		_, _ = unix.Poll([]unix.PollFd{{Fd: int32(c.progress), Events: unix.POLLIN}}, 100)
		if report, ok := c.read(); ok {
			return report
		}
		var info unix.Siginfo
		if unix.Waitid(unix.P_PID, c.pid, &info, unix.WEXITED|unix.WNOHANG|unix.WNOWAIT, nil) != nil || info.Signo != 0 {
			if report, ok := c.read(); ok {
				return report
			}
			return progress{stepLandlock, -int32(unix.EINTR)}
		}
	}
}

// execError says, once the child has ended, why it never became the program.
func (c *child) execError() error {
	if report, ok := c.read(); ok {
		return unix.Errno(-report.result)
	}
	return nil
}
