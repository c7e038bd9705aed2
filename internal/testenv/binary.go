package testenv

import (
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"syscall"
	"testing"
)

var built struct {
	sync.Once
	path string
	err  error
}

// Binary builds cmd/runok, once per test process, and returns its path. Any
// user may run it. Test processes share the file: copy it before changing it.
func Binary(t testing.TB) string {
	t.Helper()
	root := RepoRoot(t)
	built.Do(func() { built.path, built.err = build(root) })
	if built.err != nil {
		t.Fatalf("building runok: %v", built.err)
	}
	return built.path
}

// build keeps one binary per user and checkout. Nothing piles up, and the go
// command skips the link when another package's tests have already done it.
func build(root string) (string, error) {
	dir := filepath.Join("/tmp", fmt.Sprintf("runok-test-%d-%08x", os.Getuid(), crc32.ChecksumIEEE([]byte(root))))
	lock, err := lockOwnFolder(dir)
	if err != nil {
		return "", err
	}
	defer lock.Close()
	if err := dependOnSources(root); err != nil {
		return "", err
	}
	path := filepath.Join(dir, "runok")
	cmd := exec.Command("go", "build", "-buildvcs=false", "-o", path, "./cmd/runok")
	cmd.Dir, cmd.Env = root, startEnv
	if output, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w\n%s", err, output)
	}
	return path, os.Chmod(path, 0o755)
}

func lockOwnFolder(dir string) (*os.File, error) {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, err
	}
	info, err := os.Lstat(dir)
	if err != nil {
		return nil, err
	}
	if !info.IsDir() || int(info.Sys().(*syscall.Stat_t).Uid) != os.Getuid() {
		return nil, fmt.Errorf("%s is not a folder of this user; remove it", dir)
	}
	if err := os.Chmod(dir, 0o755); err != nil {
		return nil, err
	}
	lock, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	if err := syscall.Flock(int(lock.Fd()), syscall.LOCK_EX); err != nil {
		lock.Close()
		return nil, err
	}
	return lock, nil
}

// dependOnSources reads every folder of the module. "go test" notes the size
// and time of their entries, and so never reuses the result of an older binary.
func dependOnSources(root string) error {
	return filepath.WalkDir(root, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && entry.Name() == ".git" {
			return filepath.SkipDir
		}
		return err
	})
}
