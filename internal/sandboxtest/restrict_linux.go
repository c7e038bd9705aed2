package sandboxtest

import (
	"fmt"
	"os"
	"runtime"
	"strconv"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

func init() {
	if len(os.Args) < 4 || os.Args[0] != shimName {
		return
	}
	runtime.LockOSThread()
	r, err := strconv.Atoi(os.Args[1])
	if err == nil {
		err = install(Restriction(r))
	}
	if err == nil {
		err = syscall.Exec(os.Args[2], os.Args[3:], os.Environ())
	}
	fmt.Fprintln(os.Stderr, shimName+":", err)
	os.Exit(125)
}

// refusal fails a call whose argument has one of bits set, or always if bits is 0.
type refusal struct {
	call, arg, bits uint32
	errno           unix.Errno
}

func (r Restriction) refusals() (list []refusal) {
	if r&NoNamespaces != 0 {
		list = append(list,
			refusal{unix.SYS_CLONE, 0, unix.CLONE_NEWUSER | unix.CLONE_NEWNS | unix.CLONE_NEWNET, unix.EPERM},
			refusal{call: unix.SYS_CLONE3, errno: unix.ENOSYS},
			refusal{call: unix.SYS_UNSHARE, errno: unix.EPERM},
			refusal{call: unix.SYS_PIDFD_GETFD, errno: unix.EPERM})
	}
	if r&NoMounts != 0 {
		list = append(list, refusal{call: unix.SYS_MOUNT, errno: unix.EACCES})
	}
	if r&NoLandlock != 0 {
		list = append(list, refusal{call: unix.SYS_LANDLOCK_CREATE_RULESET, errno: unix.ENOSYS})
	}
	if r&NoMemoryCalls != 0 {
		list = append(list, refusal{call: unix.SYS_PROCESS_VM_READV, errno: unix.EPERM})
	}
	if r&NoSupervisor != 0 {
		list = append(list, refusal{unix.SYS_SECCOMP, 1, unix.SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV, unix.EINVAL})
	}
	return list
}

func install(r Restriction) error {
	const load, jump, ret = unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, unix.BPF_JMP | unix.BPF_K, unix.BPF_RET | unix.BPF_K
	var program []unix.SockFilter
	for _, refused := range r.refusals() {
		test := unix.SockFilter{Code: jump | unix.BPF_JSET, K: refused.bits, Jf: 1}
		if refused.bits == 0 {
			test.Jf = 0
		}
		program = append(program,
			unix.SockFilter{Code: load},
			unix.SockFilter{Code: jump | unix.BPF_JEQ, K: refused.call, Jf: 3},
			unix.SockFilter{Code: load, K: 16 + 8*refused.arg},
			test,
			unix.SockFilter{Code: ret, K: unix.SECCOMP_RET_ERRNO | uint32(refused.errno)})
	}
	program = append(program, unix.SockFilter{Code: ret, K: unix.SECCOMP_RET_ALLOW})
	if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
		return err
	}
	var flags uintptr
	if r&ListenerTaken != 0 {
		flags = unix.SECCOMP_FILTER_FLAG_NEW_LISTENER
	}
	filter := unix.SockFprog{Len: uint16(len(program)), Filter: &program[0]}
	listener, _, errno := unix.RawSyscall(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER, flags, uintptr(unsafe.Pointer(&filter)))
	if errno != 0 {
		return errno
	}
	if flags == 0 {
		return nil
	}
	// It counts as taken only while it is open.
	_, err := unix.FcntlInt(listener, unix.F_SETFD, 0)
	return err
}
