package keeper

import (
	"math/rand/v2"
	"slices"
	"syscall"

	"golang.org/x/sys/unix"
)

// A tag finds a sandbox's processes after their keeper has been killed, when
// they no longer descend from it. It is their hard limit on file locks, which
// every child inherits and which Linux has not enforced since 2.4.
type tag uint64

const tagLimit = unix.RLIMIT_LOCKS

// newTag returns 0 if the limit leaves too few values to be unique.
func newTag() tag {
	const fewest = 1 << 40
	var limit unix.Rlimit
	if unix.Getrlimit(tagLimit, &limit) != nil || limit.Max < fewest {
		return 0
	}
	// Shells print the limit as a signed number.
	half := min(limit.Max, 1<<62) / 2
	return tag(half + rand.Uint64N(half))
}

func (t tag) wear() error {
	if t == 0 {
		return nil
	}
	return unix.Setrlimit(tagLimit, &unix.Rlimit{Cur: uint64(t), Max: uint64(t)})
}

func (t tag) wornBy(p process) bool {
	var limit unix.Rlimit
	id := p.id()
	return t != 0 && id > 0 && unix.Prlimit(id, tagLimit, nil, &limit) == nil && tag(limit.Max) == t
}

// killAll ends the processes that wear t, and their descendants, as those in an
// inner sandbox wear another. It looks again until none has appeared meanwhile.
func (t tag) killAll() {
	killed := map[process]bool{}
	for known := -1; len(killed) > known; {
		known = len(killed)
		all, _ := numbersIn[process]("/proc")
		tree := slices.DeleteFunc(all, func(p process) bool { return killed[p] || !t.wornBy(p) })
		if len(tree) == 0 {
			return
		}
		children := scanChildren()
		for i := 0; i < len(tree); i++ {
			if p := tree[i]; !killed[p] {
				killed[p] = true
				_ = p.signal(unix.SIGKILL)
				tree = append(tree, children(p)...)
			}
		}
	}
}

// KillTree ends what a killed keeper has left.
func (p *Process) KillTree() { p.tag.killAll() }

// startWatcher leaves a process to do that once the parent has gone.
func (p *Process) startWatcher() {
	null, err := unix.Open("/dev/null", unix.O_RDWR|unix.O_CLOEXEC, 0)
	if err != nil {
		return
	}
	defer unix.Close(null)
	pid, err := syscall.ForkExec("/proc/self/exe", []string{watcherName}, &syscall.ProcAttr{
		Dir: "/", Env: roleEnvironment(int(p.tag)), Sys: &syscall.SysProcAttr{Setsid: true},
		Files: []uintptr{uintptr(p.Control), uintptr(null), uintptr(null)},
	})
	if err == nil {
		go (&Process{pid: pid}).Wait()
	}
}

// watch is a watcher's whole life. Its input is the keeper's control socket.
func (t tag) watch() {
	_ = closeStrays(standardStreams)
	var ignored [512]byte
	for {
		if n, err := unix.Read(0, ignored[:]); n <= 0 && err != unix.EINTR {
			break
		}
	}
	t.killAll()
	syscall.Exit(0)
}
