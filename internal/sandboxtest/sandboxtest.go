//go:build unix

// Package sandboxtest runs programs as an unprivileged user, and on a system
// that refuses what the sandbox would like to use.
//
//	dir := sandboxtest.Dir(t)
//	// ... write files ...
//	sandboxtest.Own(t, dir)
//	cmd := exec.Command(testenv.Binary(t), "exec", "--", "ls")
//	sandboxtest.Prepare(t, cmd, sandboxtest.NoNamespaces)
package sandboxtest

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"syscall"
	"testing"
)

// UID is the user and group that root's tests drop to. It is not nobody's,
// which a user namespace shows for every other user.
const UID = 54321

// Restriction is a set of things that a system refuses.
type Restriction int

// The restrictions. Only Linux has any.
const (
	None Restriction = 0
	// NoNamespaces refuses to create them, and what else Docker's filter does.
	NoNamespaces Restriction = 1 << iota
	// NoMounts lets namespaces be created but not used, as AppArmor does.
	NoMounts
	// NoLandlock plays a kernel without it.
	NoLandlock
	// NoSupervisor plays a kernel too old for the seccomp supervisor.
	NoSupervisor
	// ListenerTaken plays an enclosing sandbox with a supervisor of its own.
	ListenerTaken
	// NoMemoryCalls refuses process_vm_readv, as older versions of Docker do.
	NoMemoryCalls
	// KeepRoot does not drop to [UID].
	KeepRoot
)

// Mode is a kind of system that every guarantee is tested on.
type Mode struct {
	Name string
	Restriction
}

// Modes lists the modes of this platform.
func Modes() []Mode {
	if runtime.GOOS != "linux" {
		return []Mode{{runtime.GOOS, None}}
	}
	return []Mode{{"namespaces", None}, {"landlock", NoNamespaces}}
}

// Dir returns a new folder, with no link in its path, that [UID] can reach.
func Dir(t testing.TB) string { return DirIn(t, "/tmp") }

// DirIn is [Dir] below another folder than /tmp.
func DirIn(t testing.TB, parent string) string {
	t.Helper()
	dir, err := os.MkdirTemp(parent, "sbx")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
			if err == nil && entry.IsDir() {
				_ = os.Chmod(path, 0o700)
			}
			return nil
		})
		if err := os.RemoveAll(dir); err != nil {
			t.Error(err)
		}
	})
	real, err := filepath.EvalSymlinks(dir)
	if err != nil {
		t.Fatal(err)
	}
	Own(t, real)
	return real
}

// CacheDir returns a folder that [UID] can write and that stays from one run of
// the tests to the next, so that Go compiles its standard library only once. If
// someone else has taken its name, it is a new folder.
func CacheDir(t testing.TB) string {
	t.Helper()
	owner := os.Geteuid()
	if owner == 0 {
		owner = UID
	}
	tmp, _ := filepath.EvalSymlinks("/tmp")
	dir := tmp + "/runok-test-cache-" + strconv.Itoa(owner)
	if os.Mkdir(dir, 0o700) == nil {
		Own(t, dir)
	}
	if info, err := os.Lstat(dir); err != nil || !info.IsDir() || int(info.Sys().(*syscall.Stat_t).Uid) != owner {
		return Dir(t)
	}
	return dir
}

// Own gives a tree to the user that [Prepare] runs programs as.
func Own(t testing.TB, tree string) {
	t.Helper()
	if os.Geteuid() != 0 {
		return
	}
	err := filepath.WalkDir(tree, func(path string, _ fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		return os.Lchown(path, UID, UID)
	})
	if err != nil {
		t.Fatal(err)
	}
}

// Prepare makes cmd, which has its Env and SysProcAttr already, run as a user
// other than root and under r.
func Prepare(t testing.TB, cmd *exec.Cmd, r Restriction) {
	t.Helper()
	if os.Geteuid() == 0 && r&KeepRoot == 0 {
		if cmd.SysProcAttr == nil {
			cmd.SysProcAttr = &syscall.SysProcAttr{}
		}
		cmd.SysProcAttr.Credential = &syscall.Credential{Uid: UID, Gid: UID}
	}
	if r&^KeepRoot != None && runtime.GOOS != "linux" {
		t.Skip("only Linux has restrictions to play")
	}
	Restrict(cmd, r)
}

// Restrict makes cmd run under r, as whichever user it would have.
func Restrict(cmd *exec.Cmd, r Restriction) {
	if r &^= KeepRoot; r == None {
		return
	}
	// This binary installs the filter, then becomes the program.
	cmd.Args = append([]string{shimName, strconv.Itoa(int(r)), cmd.Path}, cmd.Args...)
	cmd.Path = "/proc/self/exe"
}

const shimName = "sandboxtest-restrict"
