//go:build linux || darwin

package sandbox

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"golang.org/x/sys/unix"
)

const (
	// doorVariable holds the descriptor and the inode of an inherited door.
	doorVariable = "RUNOK_DOOR"
	// lowestDoor is above the descriptors that scripts use.
	lowestDoor = 100
)

// OpenDoor returns a copy of [Options.Door] of the sandbox that this process is in.
func OpenDoor() (*os.File, error) {
	fd, err := askForDoor()
	if err != nil {
		fd, err = inheritedDoor()
	}
	if err != nil {
		return nil, errors.New("this process is in no sandbox that has a door")
	}
	return os.NewFile(uintptr(fd), "door"), nil
}

func inheritedDoor() (int, error) {
	var fd int
	var inode uint64
	var stat unix.Stat_t
	if _, err := fmt.Sscan(os.Getenv(doorVariable), &fd, &inode); err != nil {
		return -1, err
	}
	// A process on the way may have closed it, and opened something else.
	if unix.Fstat(fd, &stat) != nil || stat.Mode&unix.S_IFMT != unix.S_IFSOCK || stat.Ino != inode {
		return -1, unix.EBADF
	}
	return unix.FcntlInt(uintptr(fd), unix.F_DUPFD_CLOEXEC, 0)
}

// inheritDoor adds door to the command's files, and returns the variable that names it.
func (c *Command) inheritDoor(door *os.File) (variable string) {
	const firstFile = 3
	gap := make([]*os.File, max(0, lowestDoor-firstFile-len(c.Files)))
	c.Files = slices.Concat(c.Files, gap, []*os.File{door})
	var stat unix.Stat_t
	_ = unix.Fstat(int(door.Fd()), &stat)
	return fmt.Sprintf("%s=%d %d", doorVariable, firstFile+len(c.Files)-1, stat.Ino)
}
