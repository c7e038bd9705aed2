package store

import (
	"os"

	"golang.org/x/sys/unix"
)

const folderFlags = unix.O_RDONLY | unix.O_DIRECTORY | unix.O_NOFOLLOW | unix.O_CLOEXEC

func (d disk) folder(dir string) (int, error) { return d.stepTo(dir, false, 0) }

// clone makes a file that shares the blocks of source, where the file system can.
func clone(source *os.File, dir int, name string) error {
	return unix.Fclonefileat(int(source.Fd()), dir, name, 0)
}
