package keeper

import (
	"runtime"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"syscall"

	"golang.org/x/sys/unix"
)

const (
	// processName is a keeper's only argument, and watcherName a watcher's.
	processName = "runok-keeper"
	watcherName = "runok-watcher"
	// roleVariable holds the sandbox's tag. A keeper also finds the number of
	// the control socket, which the socket for checks and the root folder follow,
	// the command's timer slack, and in new namespaces its user and group.
	roleVariable = "RUNOK_KEEPER"
	// standardStreams is the number of descriptors that every command inherits.
	standardStreams = 3
)

// Process is a running keeper, seen from its parent.
type Process struct {
	// Control takes the [Plan] and each [Order], and gives each [Report].
	// Checks gives each [Question], and takes its [Answer].
	Control, Checks Conn
	pid             int
	reaped          bool
	namespaces      bool
	tag             tag
	// room is how many numbers after the standard streams are kept for the command.
	room int
}

// Start returns a keeper that waits for its plan, which may have these
// [Plan.Descriptors]. With namespaces, it has new ones for users and mounts.
func Start(namespaces bool, descriptors []int) (*Process, error) {
	if p, err := takeSpare(namespaces, descriptors); p != nil || err != nil {
		return p, err
	}
	room := 0
	for !fits(room, descriptors) {
		room++
	}
	return spawn(namespaces, room)
}

// fits says whether the command's descriptors avoid the keeper's own, which
// follow the room: its sockets, its runtime's, and those that come with the plan.
func fits(room int, descriptors []int) bool {
	const mostOwn = 16
	first := standardStreams + room
	return !slices.ContainsFunc(descriptors, func(fd int) bool { return fd >= first && fd < first+mostOwn+len(descriptors) })
}

func spawn(namespaces bool, room int) (p *Process, err error) {
	var ends []uintptr
	p = &Process{Control: -1, Checks: -1, reaped: true, namespaces: namespaces, room: room, tag: newTag()}
	for _, conn := range []*Conn{&p.Control, &p.Checks} {
		pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
		if err != nil {
			p.Close()
			return nil, err
		}
		defer unix.Close(pair[1])
		*conn, ends = Conn(pair[0]), append(ends, uintptr(pair[1]))
	}
	root, err := unix.Open("/", unix.O_PATH|unix.O_CLOEXEC, 0)
	if err != nil {
		p.Close()
		return nil, err
	}
	defer unix.Close(root)
	attr := &syscall.ProcAttr{Files: []uintptr{0, 1, 2}}
	// These keep the keeper's runtime from taking the numbers.
	for range room {
		attr.Files = append(attr.Files, ends[0])
	}
	slack, restore := slackenTimers()
	defer restore()
	role := []int{int(p.tag), len(attr.Files), slack}
	attr.Files = append(attr.Files, ends[0], ends[1], uintptr(root))
	if namespaces {
		role = append(role, unix.Geteuid(), unix.Getegid())
		attr.Sys = &syscall.SysProcAttr{
			// Go copies this process for a user namespace, so as to map its ids
			// from outside. The keeper maps them itself, which saves the copy.
			Cloneflags: unix.CLONE_NEWUSER | unix.CLONE_VM | unix.CLONE_VFORK,
			// This also makes the mounts private, and so fails before the exec
			// where namespaces can be created but not used.
			Unshareflags: unix.CLONE_NEWNS,
			// The exec takes all other capabilities away.
			AmbientCaps: []uintptr{unix.CAP_SYS_ADMIN, unix.CAP_NET_ADMIN, unix.CAP_NET_BIND_SERVICE, unix.CAP_SETPCAP, unix.CAP_DAC_OVERRIDE},
		}
	}
	attr.Env = roleEnvironment(role...)
	if p.pid, err = syscall.ForkExec("/proc/self/exe", []string{processName}, attr); err != nil {
		p.Close()
		return nil, err
	}
	p.reaped = false
	return p, nil
}

// slackenTimers lets the timers of this thread, and so of its next child, fire
// late. Go's monitor thread would wake every 20 µs while the keeper starts.
func slackenTimers() (before int, restore func()) {
	const millisecond = 1e6
	runtime.LockOSThread()
	if before, _ = unix.PrctlRetInt(unix.PR_GET_TIMERSLACK, 0, 0, 0, 0); before > 0 {
		setTimerSlack(millisecond)
	}
	return max(before, 0), func() {
		setTimerSlack(before)
		runtime.UnlockOSThread()
	}
}

func setTimerSlack(nanoseconds int) {
	if nanoseconds > 0 {
		_ = unix.Prctl(unix.PR_SET_TIMERSLACK, uintptr(nanoseconds), 0, 0, 0)
	}
}

// roleEnvironment holds no variable of the user's, so there is none to read back.
func roleEnvironment(values ...int) []string {
	role := roleVariable + "="
	for _, value := range values {
		role += strconv.Itoa(value) + " "
	}
	// Three goroutines wait in system calls, each holding one of these for a while.
	return []string{role, "GOMAXPROCS=4"}
}

// Close ends the keeper and all that it confines, and leaves no zombie.
func (p *Process) Close() {
	p.hangUp()
	p.Wait()
}

// retiring counts the keepers that [Process.Retire] has left to end. It does so
// only in a process that willSettle.
var (
	retiring   sync.WaitGroup
	willSettle atomic.Bool
)

// Retire is [Process.Close] for a keeper that has reported the end of all its
// processes. The kernel takes a while over its mounts, for which only [Settle] waits.
func (p *Process) Retire() {
	if p.hangUp(); willSettle.Load() {
		retiring.Go(func() { p.Wait() })
	} else {
		p.Wait()
	}
}

// Release leaves the background processes of a command that has ended to the
// keeper. It takes the place of [Process.Close].
func (p *Process) Release() {
	_ = p.Control.Send(&Order{Release: true})
	p.startWatcher()
	p.hangUp()
	go p.Wait()
}

func (p *Process) hangUp() {
	unix.Close(int(p.Control))
	unix.Close(int(p.Checks))
}

// Wait returns how the keeper has ended, the first time that it is called.
func (p *Process) Wait() (status syscall.WaitStatus) {
	for !p.reaped {
		_, err := syscall.Wait4(p.pid, &status, 0, nil)
		p.reaped = err != syscall.EINTR
	}
	return status
}
