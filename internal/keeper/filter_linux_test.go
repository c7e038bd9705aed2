package keeper

import (
	"encoding/binary"
	"math/rand/v2"
	"reflect"
	"testing"

	"golang.org/x/net/bpf"
	"golang.org/x/sys/unix"
)

// These tests need no kernel, so they run for another processor too:
//
//	GOARCH=arm64 go test -exec qemu-aarch64-static ./internal/keeper -run Filter

// machine runs a filter in x/net/bpf, which also checks each of its jumps.
func machine(t *testing.T, f Filter) func(arch, number uint32, args ...uint64) uint32 {
	t.Helper()
	if !Supported {
		t.Skip("there is no filter for this processor")
	}
	var program []bpf.Instruction
	for _, i := range f.compile() {
		program = append(program, bpf.RawInstruction{Op: i.Code, Jt: i.Jt, Jf: i.Jf, K: i.K}.Disassemble())
	}
	vm, err := bpf.NewVM(program)
	if err != nil {
		t.Fatalf("%+v: %v", f, err)
	}
	return func(arch, number uint32, args ...uint64) uint32 {
		// The machine reads words as the network orders them, and seccomp as the processor does.
		words := [16]uint32{number, arch}
		for i, arg := range args {
			words[4+2*i], words[5+2*i] = uint32(arg), uint32(arg>>32)
		}
		data, _ := binary.Append(nil, binary.BigEndian, words)
		action, err := vm.Run(data)
		if err != nil {
			t.Fatal(err)
		}
		return uint32(action)
	}
}

const (
	allowed    = unix.SECCOMP_RET_ALLOW
	supervised = unix.SECCOMP_RET_USER_NOTIF
)

func refused(errno unix.Errno) uint32 { return unix.SECCOMP_RET_ERRNO | uint32(errno) }

func TestFilterVerdicts(t *testing.T) {
	type args = []uint64
	writes, reads := Filter{Writes: true}, Filter{Writes: true, Reads: true}
	metadata := Filter{Writes: true, Metadata: true}
	for _, c := range []struct {
		name   string
		filter Filter
		call   uint32
		args   args
		want   uint32
	}{
		{"an ordinary call", metadata, unix.SYS_READ, nil, allowed},
		{"a write that Landlock judges", Filter{}, unix.SYS_OPENAT, args{0, 0, unix.O_WRONLY}, allowed},
		{"an open to read", writes, unix.SYS_OPENAT, args{0, 0, unix.O_RDONLY}, allowed},
		{"an open to write", writes, unix.SYS_OPENAT, args{0, 0, unix.O_WRONLY}, supervised},
		{"an open that only creates", writes, unix.SYS_OPENAT, args{0, 0, unix.O_CREAT}, supervised},
		{"an open that only truncates", writes, unix.SYS_OPENAT, args{0, 0, unix.O_TRUNC}, supervised},
		{"an open of a mere path", reads, unix.SYS_OPENAT, args{0, 0, unix.O_PATH | unix.O_RDWR}, allowed},
		{"an open beside a secret", reads, unix.SYS_OPENAT, args{0, 0, unix.O_RDONLY}, supervised},
		{"an open of a folder", reads, unix.SYS_OPENAT, args{0, 0, unix.O_DIRECTORY}, allowed},
		{"an unnamed file", reads, unix.SYS_OPENAT, args{0, 0, unix.O_TMPFILE | unix.O_RDWR}, supervised},
		{"flags in memory", writes, unix.SYS_OPENAT2, nil, refused(unix.ENOSYS)},
		{"the older rename", writes, unix.SYS_RENAMEAT, nil, supervised},
		{"a mode that mounts guard", writes, unix.SYS_FCHMODAT, nil, allowed},
		{"a mode", metadata, unix.SYS_FCHMODAT2, nil, supervised},
		{"an owner", metadata, unix.SYS_FCHOWNAT, nil, supervised},
		{"a file's flags", metadata, unix.SYS_IOCTL, args{0, unix.FS_IOC_SETFLAGS}, refused(unix.EPERM)},
		{"a call of a later kernel", writes, lastKnownCall + 1, nil, refused(unix.ENOSYS)},
		{"a program", Filter{Exec: true}, unix.SYS_EXECVEAT, nil, supervised},
		{"a process", Filter{Forks: true}, unix.SYS_CLONE, args{uint64(unix.SIGCHLD)}, supervised},
		{"a thread", Filter{Forks: true}, unix.SYS_CLONE, args{unix.CLONE_THREAD}, allowed},
		{"one's own limits", writes, unix.SYS_PRLIMIT64, args{0, 0, 1}, allowed},
		{"reading another's limits", writes, unix.SYS_PRLIMIT64, args{7, 0, 0, 1}, allowed},
		{"setting another's limits", writes, unix.SYS_PRLIMIT64, args{7, 0, 1 << 32}, supervised},
		{"the same with no supervisor", Filter{}, unix.SYS_PRLIMIT64, args{7, 0, 1}, refused(unix.EPERM)},
		{"a second listener", writes, unix.SYS_SECCOMP, args{1, unix.SECCOMP_FILTER_FLAG_NEW_LISTENER}, refused(unix.EBUSY)},
		{"a byte of the mark", Filter{Mark: Mark{3: 0xab}}, unix.SYS_PRCTL, args{markOption, 3}, refused(markBase | 0xab)},
		{"a socket with no network", Filter{Sockets: LocalSockets}, unix.SYS_SOCKET, args{unix.AF_INET6}, refused(unix.EACCES)},
		{"a local socket", Filter{Sockets: LocalSockets}, unix.SYS_SOCKET, args{unix.AF_UNIX, unix.SOCK_STREAM}, allowed},
		{"a family that no namespace holds", Filter{Sockets: NamespacedSockets}, unix.SYS_SOCKET, args{unix.AF_VSOCK}, refused(unix.EACCES)},
	} {
		if got := machine(t, c.filter)(auditArch, c.call, c.args...); got != c.want {
			t.Errorf("%s: got %#x, want %#x", c.name, got, c.want)
		}
	}
}

func TestEveryFilterHoldsTheBasics(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for round := range 200 {
		f := Filter{Sockets: Sockets(random.IntN(int(LocalSockets) + 1))}
		for _, field := range reflect.ValueOf(&f).Elem().Fields() {
			if field.Kind() == reflect.Bool {
				field.SetBool(random.IntN(200) < round)
			}
		}
		// The planner sets these only together with Writes.
		f.Metadata, f.Modes, f.Reads = f.Metadata && f.Writes, f.Modes && f.Writes, f.Reads && f.Writes
		run := machine(t, f)
		for name, holds := range map[string]bool{
			"another processor's call ends the process": run(unix.AUDIT_ARCH_I386, 0) == unix.SECCOMP_RET_KILL_PROCESS,
			"x32 is absent":                run(auditArch, x32Calls|unix.SYS_READ) == refused(unix.ENOSYS),
			"io_uring is absent":           run(auditArch, unix.SYS_IO_URING_SETUP) == refused(unix.ENOSYS),
			"the high half hides no ioctl": run(auditArch, unix.SYS_IOCTL, 0, 1<<32|unix.TIOCSTI) == refused(unix.EPERM),
		} {
			if !holds {
				t.Errorf("%+v: it is not so that %s", f, name)
			}
		}
		for call := uint32(0); call <= lastKnownCall && !f.Supervised(); call++ {
			if run(auditArch, call, 2, 2, 2) == supervised {
				t.Errorf("%+v: call %d waits for a supervisor that is not there", f, call)
			}
		}
	}
}
