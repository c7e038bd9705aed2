package keeper

import (
	"strconv"
	"strings"
	"sync"

	"golang.org/x/sys/unix"
)

func asError(errno unix.Errno) error {
	if errno == 0 {
		return nil
	}
	return errno
}

func errnoOf(err error) unix.Errno {
	if errno, ok := err.(unix.Errno); ok || err == nil { //nolint:errorlint // nothing here wraps errors
		return errno
	}
	return unix.EIO
}

func ownFD(fd int) string { return "/proc/self/fd/" + strconv.Itoa(fd) }

// ownDescriptors is /proc/self/fd, kept open because each step in /proc is slow.
var ownDescriptors = sync.OnceValue(func() int {
	fd, _ := unix.Open("/proc/self/fd", unix.O_PATH|unix.O_CLOEXEC, 0)
	return fd
})

// readFile returns "" for a file that can't be read.
func readFile(path string) string {
	fd, err := unix.Open(path, unix.O_RDONLY|unix.O_CLOEXEC, 0)
	if err != nil {
		return ""
	}
	defer unix.Close(fd)
	var text strings.Builder
	var chunk [2048]byte
	for {
		n, _ := unix.Read(fd, chunk[:])
		if n <= 0 {
			return text.String()
		}
		text.Write(chunk[:n])
	}
}

func readlinkAt(dir int, name string) (string, error) {
	var target [unix.PathMax]byte
	n, err := unix.Readlinkat(dir, name, target[:])
	if err != nil {
		return "", err
	}
	return string(target[:n]), nil
}

func readlink(path string) (string, error) { return readlinkAt(unix.AT_FDCWD, path) }

// openFolder opens a folder and lists it. The caller closes fd.
func openFolder(dir int, name string) (fd int, names []string, err error) {
	fd, err = unix.Openat(dir, name, unix.O_RDONLY|unix.O_DIRECTORY|unix.O_NOFOLLOW|unix.O_CLOEXEC, 0)
	if err != nil {
		return -1, nil, err
	}
	var chunk [8192]byte
	for {
		n, err := unix.Getdents(fd, chunk[:])
		if err != nil {
			unix.Close(fd)
			return -1, nil, err
		}
		if n == 0 {
			return fd, names, nil
		}
		_, _, names = unix.ParseDirent(chunk[:n], -1, names)
	}
}

// numbersIn lists the entries of a folder in /proc that are numbers.
func numbersIn[T ~int](path string) ([]T, error) {
	fd, names, err := openFolder(unix.AT_FDCWD, path)
	if err != nil {
		return nil, err
	}
	unix.Close(fd)
	return numbers[T](names), nil
}

func numbers[T ~int](words []string) []T {
	var found []T
	for _, word := range words {
		if n, err := strconv.Atoi(word); err == nil {
			found = append(found, T(n))
		}
	}
	return found
}

// fieldText returns the text after "key:" in a status file of /proc.
func fieldText(status, key string) string {
	_, rest, _ := strings.Cut(status, "\n"+key+":")
	line, _, _ := strings.Cut(rest, "\n")
	return strings.TrimSpace(line)
}

// field returns the number that the text starts with, or -1.
func field(status, key string, base int) int64 {
	word, _, _ := strings.Cut(fieldText(status, key), " ")
	n, err := strconv.ParseInt(word, base, 64)
	if err != nil {
		return -1
	}
	return n
}

func kind(stat *unix.Stat_t) uint32 { return stat.Mode & unix.S_IFMT }

// RemoveTree removes path and all below it, read-only folders too. It follows
// no link.
func RemoveTree(path string) { removeAt(unix.AT_FDCWD, path) }

func removeAt(dir int, name string) {
	if unix.Unlinkat(dir, name, 0) != unix.EISDIR {
		return
	}
	_ = unix.Fchmodat(dir, name, 0o700, 0)
	if fd, names, err := openFolder(dir, name); err == nil {
		for _, entry := range names {
			removeAt(fd, entry)
		}
		unix.Close(fd)
	}
	_ = unix.Unlinkat(dir, name, unix.AT_REMOVEDIR)
}

// blockSignals blocks every signal on the calling thread.
func blockSignals(previous *unix.Sigset_t) error {
	var all unix.Sigset_t
	for i := range all.Val {
		all.Val[i] = ^all.Val[i]
	}
	return unix.PthreadSigmask(unix.SIG_SETMASK, &all, previous)
}
