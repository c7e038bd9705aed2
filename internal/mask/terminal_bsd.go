//go:build !linux

package mask

import "golang.org/x/sys/unix"

const (
	getModes, setModes = unix.TIOCGETA, unix.TIOCSETA
	// A reader can't be noticed here, and had better fail than wait for ever.
	endAccess = unix.O_WRONLY
)

func (t *terminal) hasReader() bool { return false }
