package keeper

import (
	"runtime"
	"strings"
	"sync"
	"syscall"

	landlock "github.com/landlock-lsm/go-landlock/landlock/syscall"
	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/undo/store"
)

type keeper struct {
	plan            Plan
	control, checks Conn
	// namespaces says that the keeper has its own.
	namespaces bool
	// outside is the root folder as it is without the keeper's mounts. It leads
	// around every read-only one, so the command must never get hold of it.
	outside int
	// enterNetwork moves the calling thread to a network namespace of its own.
	enterNetwork func() error
	// door is what [OpenDoor] gives, under [Filter.Door].
	door int
	// inherited are the descriptors that go to the command.
	inherited []int
	reopened  []reopened
	// outer is the Landlock ruleset of every thread that acts for the command.
	outer int
	// madeTemp says that plan.Temp is this keeper's to remove.
	madeTemp bool
	command  *child
	undo     *store.Recorder
	project  project

	mu sync.Mutex
	// ended says that the command's process id may be another's by now.
	ended    bool
	hit      Limit
	refusals Refusals
	// shared holds the entries that the command has made in plan.Files.Shared.
	shared map[string]bool
	// written holds the latest files opened for writing, under a size limit.
	written []string
}

func init() {
	role, ok := syscall.Getenv(roleVariable)
	if !ok {
		return
	}
	// The variable alone must not turn runok into something that runs a plan.
	values := numbers[int](strings.Fields(role))
	switch name := readFile("/proc/self/cmdline"); {
	case len(values) == 1 && name == watcherName+"\x00":
		tag(values[0]).watch()
	case len(values) < 3 || name != processName+"\x00":
		return
	}
	// Capabilities, Landlock and seccomp belong to a thread. Locking also has
	// the runtime make its other threads from one that stays unconfined.
	runtime.LockOSThread()
	setTimerSlack(values[2])
	first := values[1]
	k := &keeper{control: Conn(first), checks: Conn(first + 1), outside: first + 2, namespaces: len(values) == 5, outer: -1}
	if k.namespaces {
		k.check(NoNamespaces, "mapping the user", mapIDs(values[3], values[4]))
	}
	k.must("tagging the sandbox", tag(values[0]).wear())
	k.run()
}

// run never returns.
func (k *keeper) run() {
	for _, fd := range []int{int(k.control), int(k.checks), k.outside} {
		unix.CloseOnExec(fd)
	}
	if k.namespaces {
		k.enterNetwork = prepareNetwork()
	}
	k.must("closing stray descriptors", closeStrays(k.outside+1))
	passed, err := k.control.Receive(&k.plan)
	if err != nil {
		k.exit()
	}
	k.must("taking the command's descriptors", k.inherit(passed))
	k.prepare()
	k.confine()

	go k.obey()
	go k.enforceLimits()
	if k.command.listener < 0 {
		k.reap()
	}
	go k.reap()
	newSupervisor(k).serve()
	select {}
}

// prepare does all that needs the capabilities of the new namespaces.
func (k *keeper) prepare() {
	p := &k.plan
	k.joinProject()
	if p.Temp != "" {
		k.must("creating "+p.Temp, unix.Mkdir(p.Temp, 0o700))
		k.madeTemp = true
		k.must("creating "+p.Temp, unix.Chmod(p.Temp, 0o700))
	}
	if k.namespaces {
		k.isolate()
		k.cover(k.mount)
	}
	k.must("entering "+p.Dir, k.enterDir())
	if p.ProxyPort != 0 && k.namespaces && !p.Filter.GuardPorts {
		listener, err := ListenOnLoopback(p.ProxyPort)
		k.must("listening for the proxy", err)
		k.must("passing the proxy's socket", k.control.Send(&Report{Event: Listening}, listener))
		unix.Close(listener)
		if _, err := k.control.Receive(&Order{}); err != nil {
			k.exit()
		}
	}
}

// confine takes this thread's privileges and starts the command from it.
func (k *keeper) confine() {
	// The other threads keep their rights, so the command must not trace them.
	k.must("forbidding tracing", unix.Prctl(unix.PR_SET_DUMPABLE, 0, 0, 0, 0))
	k.must("adopting orphans", unix.Prctl(unix.PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0))
	k.must("limiting file size", limitFileSize(k.plan.Limits.FileSize))
	k.outer = k.ruleset(k.plan.Outer)
	k.prepareUndo()
	inner := k.ruleset(k.plan.Inner)
	k.must("dropping privileges", k.confineThread())
	k.command = k.start(inner)
	_ = unix.Chdir("/")
}

// confineThread leaves the calling thread no more rights than the policy gives.
func (k *keeper) confineThread() error {
	if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
		return err
	}
	// This ends at the last capability, or at once without CAP_SETPCAP, when
	// no_new_privs is enough to keep an exec from granting any.
	for capability := uintptr(0); unix.Prctl(unix.PR_CAPBSET_DROP, capability, 0, 0, 0) == nil; {
		capability++
	}
	var none [2]unix.CapUserData
	if err := unix.Capset(&unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, &none[0]); err != nil {
		return err
	}
	if k.outer < 0 {
		return nil
	}
	return landlock.LandlockRestrictSelf(k.outer, 0)
}

func (k *keeper) must(step string, err error) { k.check(Failed, step, err) }

// check ends the keeper if a step before the command's start has failed.
func (k *keeper) check(event Event, step string, err error) {
	if err == nil {
		return
	}
	// This thread may already lack the right to remove the temp folder.
	go func() {
		k.cleanUp()
		_ = k.control.Send(&Report{Event: event, Step: step, Errno: int(errnoOf(err))})
		syscall.Exit(0)
	}()
	select {}
}

func (k *keeper) exit() {
	k.endUndo(false)
	k.cleanUp()
	syscall.Exit(0)
}

func (k *keeper) cleanUp() {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.madeTemp {
		RemoveTree(k.plan.Temp)
	}
	for name := range k.shared {
		RemoveTree(k.plan.Files.Shared + "/" + name)
	}
}
