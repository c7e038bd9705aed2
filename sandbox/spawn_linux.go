package sandbox

import (
	"os"
	"runtime"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/keeper"
)

// keeperProcess is a running keeper, seen from its parent.
type keeperProcess struct {
	pid             int
	control, checks keeper.Conn
	// lingering says that the keeper outlives the command.
	lingering bool
	reaped    bool
}

func spawnKeeper(cloneFlags uintptr, files []*os.File) (*keeperProcess, error) {
	fds := []uintptr{os.Stdin.Fd(), os.Stdout.Fd(), os.Stderr.Fd()}
	for _, file := range files {
		fds = append(fds, file.Fd())
	}
	defer runtime.KeepAlive(files)
	attr := &syscall.ProcAttr{Env: keeper.Environment(len(fds), cloneFlags)}

	k := &keeperProcess{control: -1, checks: -1, reaped: true}
	for _, conn := range []*keeper.Conn{&k.control, &k.checks} {
		pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
		if err != nil {
			k.close()
			return nil, &setupError{keeper.Failed, "creating a socket pair", err}
		}
		defer unix.Close(pair[1])
		*conn, fds = keeper.Conn(pair[0]), append(fds, uintptr(pair[1]))
	}
	attr.Files = fds

	failure := &setupError{event: keeper.Failed, step: "starting /proc/self/exe"}
	if cloneFlags != 0 {
		failure = &setupError{event: keeper.NoNamespaces, step: "creating them"}
		attr.Sys = &syscall.SysProcAttr{
			Cloneflags:  cloneFlags,
			UidMappings: []syscall.SysProcIDMap{{ContainerID: os.Geteuid(), HostID: os.Geteuid(), Size: 1}},
			GidMappings: []syscall.SysProcIDMap{{ContainerID: os.Getegid(), HostID: os.Getegid(), Size: 1}},
			// Any but uid 0 would lose its capabilities at the exec.
			AmbientCaps: []uintptr{unix.CAP_SYS_ADMIN, unix.CAP_NET_ADMIN, unix.CAP_SETPCAP},
		}
	}
	if k.pid, failure.err = syscall.ForkExec("/proc/self/exe", []string{keeper.Name}, attr); failure.err != nil {
		k.close()
		return nil, failure
	}
	k.reaped = false
	return k, nil
}

// close ends a keeper whose command has not ended, and leaves no zombie.
func (k *keeperProcess) close() {
	unix.Close(int(k.control))
	unix.Close(int(k.checks))
	if k.lingering {
		go k.wait()
		return
	}
	k.wait()
}

func (k *keeperProcess) wait() (status syscall.WaitStatus) {
	for !k.reaped {
		_, err := syscall.Wait4(k.pid, &status, 0, nil)
		k.reaped = err != syscall.EINTR
	}
	return status
}
