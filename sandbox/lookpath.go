package sandbox

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/internal/fspath"
)

// defaultPath is searched when a command's environment has no PATH.
const defaultPath = "/usr/local/bin:/usr/bin:/bin"

// locate returns the absolute paths of the command's program and working
// directory. A program that can't be found or run is an *exec.Error.
func (c Command) locate() (program, dir string, err error) {
	if len(c.Args) == 0 {
		return "", "", errors.New("no command to run")
	}
	if dir, err = c.workingDir(); err != nil {
		return "", "", err
	}
	name := c.Args[0]
	if strings.Contains(name, "/") {
		program = from(dir, name)
		if err := checkExecutable(program); err != nil {
			return "", "", &exec.Error{Name: name, Err: err}
		}
		return program, dir, nil
	}
	for _, candidate := range onPath(name, c.Env, dir) {
		if checkExecutable(candidate) == nil {
			return candidate, dir, nil
		}
	}
	return "", "", &exec.Error{Name: name, Err: exec.ErrNotFound}
}

// workingDir has no links. If the caller's own has been removed, it is where that was.
func (c Command) workingDir() (string, error) {
	dir, err := filepath.Abs(c.Dir)
	if c.Dir == "" && errors.Is(err, fs.ErrNotExist) {
		if former := os.Getenv("PWD"); filepath.IsAbs(former) {
			return fspath.Real(former), nil
		}
	}
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(dir)
}

// onPath lists the places where a shell in dir would look for name.
func onPath(name string, env []string, dir string) []string {
	list := getenv(env, "PATH")
	if list == "" {
		list = defaultPath
	}
	folders := filepath.SplitList(list)
	for i, folder := range folders {
		folders[i] = filepath.Join(from(dir, folder), name)
	}
	return folders
}

// from makes path absolute. It leaves ".." alone, which may follow a link.
func from(dir, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return strings.TrimSuffix(dir, "/") + "/" + path
}

func checkExecutable(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return errors.Unwrap(err)
	}
	if info.IsDir() || info.Mode()&0o111 == 0 {
		return fs.ErrPermission
	}
	return nil
}

// isShell says whether a command's first program needs no entry in an allow list.
func isShell(program string) bool {
	return slices.Contains([]string{"sh", "bash", "dash", "zsh"}, filepath.Base(program))
}
