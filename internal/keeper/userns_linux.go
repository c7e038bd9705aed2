package keeper

import (
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// openAsMember opens a file from inside the user namespace of p. The kernel takes
// an id map only from one who opened it in that namespace or in its parent, and
// browsers nest theirs. A program with threads can't join one, so a child does.
func openAsMember(p process, dir int, name string, flags int) (int, error) {
	text, err := unix.BytePtrFromString(name)
	if err != nil {
		return -1, err
	}
	namespace, err := openAt(unix.AT_FDCWD, p.path("ns/user"), unix.O_RDONLY|unix.O_CLOEXEC, 0)
	if err != nil {
		return -1, err
	}
	// The child puts the file in the namespace's place.
	forkAndOpen(uintptr(namespace), uintptr(dir), text, uintptr(flags))
	var fs unix.Statfs_t
	if unix.Fstatfs(namespace, &fs) != nil || fs.Type != unix.PROC_SUPER_MAGIC {
		unix.Close(namespace)
		return -1, unix.EPERM
	}
	return namespace, nil
}

// forkAndOpen returns when its child has ended, which the keeper's reaper collects.
// The child has one thread and no runtime, so the stack must not grow in it.
//
//go:nosplit
//go:norace
func forkAndOpen(namespace, dir uintptr, name *byte, flags uintptr) {
	pid, _, errno := syscall.RawSyscall6(unix.SYS_CLONE, unix.CLONE_FILES|unix.CLONE_VFORK|uintptr(unix.SIGCHLD), 0, 0, 0, 0, 0)
	if errno != 0 || pid != 0 {
		return
	}
	// It fails if the keeper is a member already.
	_, _, _ = syscall.RawSyscall(unix.SYS_SETNS, namespace, unix.CLONE_NEWUSER, 0)
	if fd, _, errno := syscall.RawSyscall(unix.SYS_OPENAT, dir, uintptr(unsafe.Pointer(name)), flags); errno == 0 {
		_, _, _ = syscall.RawSyscall(unix.SYS_DUP3, fd, namespace, unix.O_CLOEXEC)
		_, _, _ = syscall.RawSyscall(unix.SYS_CLOSE, fd, 0, 0)
	}
	_, _, _ = syscall.RawSyscall(unix.SYS_EXIT_GROUP, 0, 0, 0)
}
