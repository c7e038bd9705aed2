package mask

import (
	"errors"

	"golang.org/x/sys/unix"
)

const (
	getModes, setModes = unix.TCGETS, unix.TCSETS
	endAccess          = unix.O_RDWR
)

// hasReader reports whether a process waits in a read of our terminal. It then
// holds a lock, on which even a read of no bytes fails.
func (t *terminal) hasReader() bool {
	const flags = unix.O_RDONLY | unix.O_NONBLOCK | unix.O_NOCTTY | unix.O_CLOEXEC
	end, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(t.ours), unix.TIOCGPTPEER, flags)
	if errno != 0 {
		return false
	}
	defer unix.Close(int(end))
	_, err := unix.Read(int(end), nil)
	return errors.Is(err, unix.EAGAIN)
}
