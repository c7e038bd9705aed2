package sandbox

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/keeper"
)

func init() {
	maps.Copy(actions, map[string]func([]string) error{
		"unmount": func(a []string) error { return unix.Unmount(a[0], unix.MNT_DETACH) },
		"make-writable": func(a []string) error {
			return unix.MountSetattr(unix.AT_FDCWD, a[0], 0, &unix.MountAttr{Attr_clr: unix.MOUNT_ATTR_RDONLY})
		},
		"read-under-mounts": func(a []string) error {
			tree, err := unix.OpenTree(unix.AT_FDCWD, a[0], unix.OPEN_TREE_CLONE)
			if err == nil {
				_, err = unix.Openat(tree, a[1], unix.O_RDONLY, 0)
			}
			return err
		},
		"in-namespaces": func(a []string) error {
			cmd := exec.Command(os.Args[0], a...)
			cmd.Stderr = os.Stderr
			cmd.SysProcAttr = &syscall.SysProcAttr{Cloneflags: unix.CLONE_NEWUSER | unix.CLONE_NEWNS, AmbientCaps: []uintptr{unix.CAP_SYS_ADMIN}}
			return cmd.Run()
		},
		"io-uring": func([]string) error {
			var parameters [120]byte
			return call(unix.SYS_IO_URING_SETUP, 1, uintptr(unsafe.Pointer(&parameters)), 0)
		},
		"type": func(a []string) error {
			high, _ := strconv.ParseUint(a[0], 0, 64)
			key := byte('x')
			return call(unix.SYS_IOCTL, 0, uintptr(high)|unix.TIOCSTI, uintptr(unsafe.Pointer(&key)))
		},
		"socket": func(a []string) error {
			family, _ := strconv.Atoi(a[0])
			_, err := unix.Socket(family, unix.SOCK_STREAM, 0)
			return err
		},
		"listen": func(a []string) error {
			listener, err := net.Listen("tcp", a[0])
			if err == nil {
				err = os.WriteFile(a[1], nil, 0o644)
				serveEcho(listener)
			}
			return err
		},
		"openat2": func(a []string) error {
			_, err := unix.Openat2(unix.AT_FDCWD, a[0], &unix.OpenHow{Flags: unix.O_WRONLY | unix.O_CREAT, Mode: 0o644})
			return err
		},
		"open-truncating": func(a []string) error {
			_, err := unix.Open(a[0], unix.O_RDONLY|unix.O_TRUNC, 0)
			return err
		},
		"exchange": func(a []string) error {
			return unix.Renameat2(unix.AT_FDCWD, a[0], unix.AT_FDCWD, a[1], unix.RENAME_EXCHANGE)
		},
		"link-unnamed": func(a []string) error { return linkUnnamed(a[0]) },
		"reopen": func(a []string) error {
			fd, err := unix.Open(a[0], unix.O_PATH, 0)
			if err == nil {
				_, err = os.ReadFile("/proc/self/fd/" + strconv.Itoa(fd))
			}
			return err
		},
		"untraceable-write": func(a []string) error {
			return errors.Join(unix.Prctl(unix.PR_SET_DUMPABLE, 0, 0, 0, 0), os.WriteFile(a[0], nil, 0o644))
		},
		"landlock": func([]string) error {
			attr := unix.LandlockRulesetAttr{Handled_access_fs: unix.LANDLOCK_ACCESS_FS_WRITE_FILE}
			return call(unix.SYS_LANDLOCK_CREATE_RULESET, uintptr(unsafe.Pointer(&attr)), 8, 0)
		},
		"signal-on-input": func(a []string) error {
			pid, _ := strconv.Atoi(a[0])
			_, err := unix.FcntlInt(0, unix.F_SETOWN, pid)
			return err
		},
		"bind": func(a []string) error {
			listener, err := net.Listen("unix", a[0])
			if err == nil {
				fmt.Println(listener.Addr())
			}
			return err
		},
		"send-to": func(a []string) error {
			pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_DGRAM, 0)
			if err != nil {
				if pair[0], err = unix.Socket(unix.AF_UNIX, unix.SOCK_RAW, 0); err != nil {
					return err
				}
			}
			return unix.Sendmsg(pair[0], []byte("x"), nil, &unix.SockaddrUnix{Name: a[0]}, 0)
		},
		"dismiss-spare": func([]string) error {
			keeper.StartSpare()
			keeper.Settle()
			if _, err := unix.Wait4(-1, nil, unix.WNOHANG, nil); err != unix.ECHILD {
				return errors.New("a child remains")
			}
			return nil
		},
		"enclosing": func([]string) error {
			policy, inside := Enclosing()
			fmt.Println(inside, policy.Write.Roots)
			return nil
		},
		"keep-processors": func([]string) error {
			runtime.LockOSThread()
			var before, after unix.CPUSet
			err := unix.SchedGetaffinity(0, &before)
			for i := 0; i < 200 && err == nil; i++ {
				err = errors.Join(os.WriteFile("file", nil, 0o644), unix.SchedGetaffinity(0, &after))
				if after != before {
					return fmt.Errorf("%d of %d processors are left", after.Count(), before.Count())
				}
			}
			return err
		},
		"write-and-run": func([]string) error {
			// The script names no real interpreter, so each exec returns.
			for range 2000 {
				if err := os.WriteFile("script", []byte("#!/no/such/program\n"), 0o755); err != nil {
					return err
				}
				if err := syscall.Exec("./script", nil, nil); err != unix.ENOENT {
					return err
				}
			}
			return nil
		},
		"flip-socket":   flipSocket,
		"flip":          flipPath,
		"flip-connect":  flipConnect,
		"under-signals": workUnderSignals,
		"file-calls":    printFileCalls,
	})
}

//go:uintptrescapes
func call(number, a, b, c uintptr) error {
	if _, _, errno := unix.Syscall(number, a, b, c); errno != 0 {
		return errno
	}
	return nil
}

func linkUnnamed(name string) error {
	fd, err := unix.Open(".", unix.O_TMPFILE|unix.O_WRONLY, 0o666)
	if err != nil {
		return err
	}
	return unix.Linkat(unix.AT_FDCWD, "/proc/self/fd/"+strconv.Itoa(fd), unix.AT_FDCWD, name, unix.AT_SYMLINK_FOLLOW)
}

// flipping yields, for each try, the address of memory that another thread keeps
// changing between two values.
func flipping(a, b []byte) iter.Seq[uintptr] {
	memory, _ := unix.Mmap(-1, 0, 4096, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	values := [][]byte{a, b}
	go func() {
		for i := 0; ; i++ {
			copy(memory, values[i%2])
			runtime.Gosched()
		}
	}()
	return func(try func(uintptr) bool) {
		for i := range 1000 {
			// On a busy machine, the other thread may hardly run.
			if copy(memory, values[i%2]); !try(uintptr(unsafe.Pointer(&memory[0]))) {
				return
			}
		}
	}
}

// flipPath races a call's path between an allowed and a denied name. It succeeds
// if a call that reads has reached the denied one; other calls leave their mark.
func flipPath(a []string) error {
	cwd := unix.AT_FDCWD
	var denied, got unix.Stat_t
	_ = unix.Stat(a[2], &denied)
	for path := range flipping([]byte(a[1]+"\x00"), []byte(a[2]+"\x00")) {
		flags := map[string]uintptr{"create": unix.O_WRONLY | unix.O_CREAT, "truncate": unix.O_TRUNC}[a[0]]
		if a[0] == "chmod" {
			_ = call(unix.SYS_FCHMODAT, uintptr(cwd), path, 0o600)
		} else if fd, _, errno := unix.Syscall6(unix.SYS_OPENAT, uintptr(cwd), path, flags, 0o644, 0, 0); errno == 0 {
			if unix.Fstat(int(fd), &got) == nil && got.Ino == denied.Ino && got.Dev == denied.Dev {
				return nil
			}
			unix.Close(int(fd))
		}
	}
	return errors.New("the denied name was never opened")
}

// flipConnect races a connect between loopback and another address.
func flipConnect(a []string) error {
	other := netip.MustParseAddrPort(a[0])
	sockaddr := func(ip [4]byte) []byte {
		return append([]byte{unix.AF_INET, 0, byte(other.Port() >> 8), byte(other.Port())}, ip[:]...)
	}
	for address := range flipping(sockaddr([4]byte{127, 0, 0, 1}), sockaddr(other.Addr().As4())) {
		fd, err := unix.Socket(unix.AF_INET, unix.SOCK_STREAM|unix.SOCK_NONBLOCK, 0)
		if err != nil {
			return err
		}
		_ = unix.BindToDevice(fd, "")
		_ = call(unix.SYS_CONNECT, uintptr(fd), address, unix.SizeofSockaddrInet4)
		if _, err := unix.Getpeername(fd); err == nil {
			return nil
		}
		unix.Close(fd)
	}
	return errors.New("never connected")
}

// flipSocket races a bind or a connect between two socket files. It succeeds if
// it has made or reached the second.
func flipSocket(a []string) error {
	sockaddr := func(file string) []byte { return append([]byte{unix.AF_UNIX, 0}, file+"\x00"...) }
	for address := range flipping(sockaddr(a[1]), sockaddr(a[2])) {
		fd, err := unix.Socket(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_NONBLOCK, 0)
		if err != nil {
			return err
		}
		if a[0] == "connect" {
			_ = call(unix.SYS_CONNECT, uintptr(fd), address, unix.SizeofSockaddrUnix)
			var peer unix.Sockaddr
			if peer, err = unix.Getpeername(fd); err == nil && !strings.HasSuffix(peer.(*unix.SockaddrUnix).Name, a[2]) {
				err = unix.EISCONN
			}
		} else {
			_ = call(unix.SYS_BIND, uintptr(fd), address, unix.SizeofSockaddrUnix)
			_ = unix.Unlink(a[1])
			_, err = os.Lstat(a[2])
		}
		if unix.Close(fd); err == nil {
			return nil
		}
	}
	return errors.New("the denied name was never used")
}

// workUnderSignals makes calls that would fail if a signal had them done twice.
func workUnderSignals([]string) error {
	runtime.LockOSThread()
	thread := unix.Gettid()
	go func() {
		for {
			_ = unix.Tgkill(os.Getpid(), thread, unix.SIGURG)
			time.Sleep(50 * time.Microsecond)
		}
	}()
	for i := range 500 {
		name := "d" + strconv.Itoa(i)
		if err := unix.Mkdir(name, 0o755); err != nil {
			return err
		}
		fd, err := unix.Open(name+"/f", unix.O_CREAT|unix.O_EXCL|unix.O_WRONLY, 0o644)
		if err != nil || fd < 3 {
			return fmt.Errorf("descriptor %d: %v", fd, err) //nolint:errorlint // err may be nil
		}
		unix.Close(fd)
	}
	return nil
}

// printFileCalls prints what the kernel makes of every call that the supervisor
// performs, on every kind of path.
func printFileCalls([]string) error {
	open := func(flags int) func(string) error {
		return func(path string) error {
			fd, err := unix.Open(path, flags|unix.O_NONBLOCK, 0o666)
			unix.Close(fd)
			return err
		}
	}
	const cwd = unix.AT_FDCWD
	times := []unix.Timespec{{Sec: 1000}, {Sec: 2000}}
	calls := []struct {
		name string
		do   func(path string) error
	}{
		{"read", open(unix.O_RDONLY)},
		{"read-nofollow", open(unix.O_RDONLY | unix.O_NOFOLLOW)},
		{"write", open(unix.O_WRONLY | unix.O_TRUNC)},
		{"create", open(unix.O_RDWR | unix.O_CREAT)},
		{"create-new", open(unix.O_WRONLY | unix.O_CREAT | unix.O_EXCL)},
		{"unnamed", open(unix.O_WRONLY | unix.O_TMPFILE)},
		{"mkdir", func(p string) error { return unix.Mkdir(p, 0o777) }},
		{"mkfifo", func(p string) error { return unix.Mkfifo(p, 0o666) }},
		{"unlink", unix.Unlink},
		{"rmdir", unix.Rmdir},
		{"symlink", func(p string) error { return unix.Symlink("file", p) }},
		{"link-to", func(p string) error { return unix.Link("file", p) }},
		{"link-from", func(p string) error { return unix.Link(p, "other") }},
		{"link-following", func(p string) error { return unix.Linkat(cwd, p, cwd, "other", unix.AT_SYMLINK_FOLLOW) }},
		{"rename-to", func(p string) error { return unix.Rename("file", p) }},
		{"rename-from", func(p string) error { return unix.Rename(p, "other") }},
		{"exchange", func(p string) error { return unix.Renameat2(cwd, p, cwd, "fifo", unix.RENAME_EXCHANGE) }},
		{"truncate", func(p string) error { return unix.Truncate(p, 2) }},
		{"chmod", func(p string) error { return unix.Chmod(p, 0o710) }},
		{"chown", func(p string) error { return unix.Chown(p, -1, os.Getgid()) }},
		{"lchown", func(p string) error { return unix.Lchown(p, os.Getuid(), -1) }},
		{"times", func(p string) error { return unix.UtimesNano(p, times) }},
		{"link-times", func(p string) error { return unix.UtimesNanoAt(cwd, p, times, unix.AT_SYMLINK_NOFOLLOW) }},
		{"old-times", func(p string) error { return unix.Utimes(p, []unix.Timeval{{Sec: 1000}, {Sec: 2000}}) }},
		{"oldest-times", func(p string) error { return unix.Utime(p, &unix.Utimbuf{Actime: 1000, Modtime: 2000}) }},
		{"xattr", func(p string) error {
			return errors.Join(unix.Setxattr(p, "user.a", []byte("v"), 0), unix.Lremovexattr(p, "user.a"))
		}},
	}
	paths := []string{
		"", "file", "file/", "file/x", "dir", "dir/", "dir/.", "dir//new", "dir/../file", "new", "missing/new", "fifo",
		"to-file", "to-dir", "to-dir/", "to-dir/new", "to-inner/../new", "dangling", "loop", "/proc/self/cwd/new",
	}
	unix.Umask(0o027)
	for _, c := range calls {
		for _, path := range paths {
			err := errors.Join(os.MkdirAll("scene/dir/inner", 0o777), os.Chdir("scene"), os.WriteFile("file", []byte("text"), 0o666),
				unix.Mkfifo("fifo", 0o666), os.Symlink("file", "to-file"), os.Symlink("dir", "to-dir"), os.Symlink("dir/inner", "to-inner"),
				os.Symlink("new", "dangling"), os.Symlink("loop", "loop"))
			if err != nil {
				return err
			}
			fmt.Printf("%s %q: %q", c.name, path, fmt.Sprint(c.do(path)))
			for _, name := range []string{"file", "dir", "dir/new", "new", "other", "to-file", "to-dir", "fifo"} {
				if info, err := os.Lstat(name); err == nil {
					fmt.Print(" ", name, info.Mode(), info.Size(), info.ModTime().Unix() == 2000)
				}
			}
			fmt.Println()
			if err := errors.Join(os.Chdir(".."), os.RemoveAll("scene")); err != nil {
				return err
			}
		}
	}
	return nil
}
