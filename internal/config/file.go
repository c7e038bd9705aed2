package config

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/runok/runok/schema"
)

// These call the system directly: package os adds several calls to each file,
// and all of this runs before each of an agent's commands.

// exists counts a dangling link and a path that can't be examined, so that
// reading it fails aloud and its rules don't vanish.
func exists(path string) bool {
	var stat syscall.Stat_t
	err := syscall.Lstat(path, &stat)
	for err == syscall.EINTR {
		err = syscall.Lstat(path, &stat)
	}
	return err != syscall.ENOENT && err != syscall.ENOTDIR
}

// usable reports whether there is a folder to read. One behind another user's
// closed door is not this user's, as when su or a container leaves HOME as it
// was. One that the user locked is, so that chmod can't make a config vanish.
func usable(dir string) bool {
	if dir == "" {
		return false
	}
	var stat syscall.Stat_t
	err := syscall.Lstat(dir, &stat)
	if err != syscall.EACCES {
		return err != syscall.ENOENT && err != syscall.ENOTDIR
	}
	for err != nil && dir != "/" {
		dir = filepath.Dir(dir)
		err = syscall.Stat(dir, &stat)
	}
	return int(stat.Uid) == os.Geteuid()
}

// fileID tells when two paths are one file.
type fileID struct{ device, inode uint64 }

var errNotRegular = errors.New("not a regular file")

// readFile reads a regular file, or as much as shows that it is too large.
// It refuses a pipe or a device, with which a repository could hang the hook.
func readFile(path string) ([]byte, fileID, error) {
	const flags = syscall.O_RDONLY | syscall.O_CLOEXEC | syscall.O_NONBLOCK | syscall.O_NOCTTY
	fd, err := syscall.Open(path, flags, 0)
	for err == syscall.EINTR {
		fd, err = syscall.Open(path, flags, 0)
	}
	if err != nil {
		return nil, fileID{}, err
	}
	defer syscall.Close(fd)
	var stat syscall.Stat_t
	if err := syscall.Fstat(fd, &stat); err != nil {
		return nil, fileID{}, err
	}
	id := fileID{uint64(stat.Dev), stat.Ino} //nolint:unconvert,nolintlint // Dev's type depends on the system
	switch stat.Mode & syscall.S_IFMT {
	case syscall.S_IFREG:
	case syscall.S_IFDIR:
		return nil, id, syscall.EISDIR
	default:
		return nil, id, errNotRegular
	}
	data := make([]byte, min(stat.Size, schema.MaxSize+1))
	for done := 0; done < len(data); {
		switch n, err := syscall.Read(fd, data[done:]); {
		case err == syscall.EINTR:
		case err != nil:
			return nil, id, err
		case n == 0:
			return data[:done], id, nil
		default:
			done += n
		}
	}
	return data, id, nil
}

// readNamed reads the file of -c, which may be a pipe such as <(...).
func readNamed(path string) ([]byte, fileID, error) {
	if info, err := os.Stat(path); err != nil || info.Mode().IsRegular() || info.IsDir() {
		return readFile(path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, fileID{}, errors.Unwrap(err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, schema.MaxSize+1))
	return data, fileID{}, err
}

func appendNew(list []string, items ...string) []string {
	for _, item := range items {
		if item != "" && !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
