package store

import (
	"os"

	"golang.org/x/sys/unix"
)

const folderFlags = unix.O_PATH | unix.O_DIRECTORY | unix.O_NOFOLLOW | unix.O_CLOEXEC

func (d disk) folder(dir string) (int, error) {
	fd, err := unix.Openat2(int(d), "."+dir, &unix.OpenHow{Flags: folderFlags, Resolve: unix.RESOLVE_NO_SYMLINKS})
	// The path is too long for one call, or a filter around this process lacks the call.
	if err == unix.ENAMETOOLONG || err == unix.ENOSYS || err == unix.EPERM {
		return d.stepTo(dir, false, 0)
	}
	return fd, err
}

// clone makes a file that shares the blocks of source, where the file system can.
func clone(source *os.File, dir int, name string) error {
	file, err := openAt(dir, name, unix.O_WRONLY|unix.O_CREAT|unix.O_EXCL)
	if err != nil {
		return err
	}
	defer file.Close()
	return unix.IoctlFileClone(int(file.Fd()), int(source.Fd()))
}
