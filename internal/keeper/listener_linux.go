package keeper

import (
	"runtime"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"
)

// CanSupervise returns why the kernel would give no listener, or nil.
func CanSupervise() error { return canSupervise() }

var canSupervise = sync.OnceValue(func() error {
	// The flags are checked before the missing program is noticed.
	if _, _, errno := unix.RawSyscall(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER, listenerFlags, 0); errno != unix.EFAULT {
		return errno
	}
	if filtered, _ := unix.PrctlRetInt(unix.PR_GET_SECCOMP, 0, 0, 0, 0); filtered == 0 {
		return nil
	}
	// Only asking for a listener shows whether a filter above has the one.
	answer := make(chan error)
	go func() {
		// Never unlocked, so the thread ends with the goroutine.
		runtime.LockOSThread()
		answer <- tryListener()
	}()
	return <-answer
})

func tryListener() error {
	if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
		return err
	}
	program := unix.SockFprog{Len: 1, Filter: &allow()[0]}
	listener, _, errno := unix.RawSyscall(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER, listenerFlags, uintptr(unsafe.Pointer(&program)))
	if errno != 0 {
		return errno
	}
	return unix.Close(int(listener))
}
