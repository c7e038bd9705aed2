package mask

import (
	"errors"
	"fmt"
	"os"
	"syscall"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
)

// How often the two terminals are compared while nothing is printed, and how
// often once a program has waited for keys on ours.
const terminalCheck, keyCheck = 50 * time.Millisecond, 10 * time.Millisecond

// A terminal is a second one that takes only a line's output. The real one stays
// its input and its controlling terminal, so keys, job control and password
// prompts need no relay.
type terminal struct {
	real, ours int
	modes      unix.Termios
	size       unix.Winsize
	// translates is the real terminal's own choice for line ends.
	translates bool
	check      time.Duration
}

// openTerminal returns the pump's end and the line's end of a terminal like real.
func openTerminal(real int) (source, end *os.File, t *terminal, err error) {
	modes, err := unix.IoctlGetTermios(real, getModes)
	if err != nil {
		return nil, nil, nil, err
	}
	source, named, err := pty.Open()
	if err != nil {
		return nil, nil, nil, fmt.Errorf("opening a terminal: %w", err)
	}
	defer named.Close()
	t = &terminal{real: real, ours: int(source.Fd()), modes: *modes, translates: modes.Oflag&unix.OPOST != 0, check: terminalCheck}
	t.modes.Oflag &^= unix.OPOST
	fd, err := syscall.Open(named.Name(), endAccess|syscall.O_NOCTTY|syscall.O_CLOEXEC, 0)
	if err != nil {
		return nil, nil, nil, errors.Join(err, source.Close())
	}
	end = os.NewFile(uintptr(fd), named.Name())
	// A pager that can't open it to read turns to /dev/tty.
	if err := errors.Join(end.Chmod(0o200), unix.IoctlSetTermios(fd, setModes, &t.modes)); err != nil {
		return nil, nil, nil, errors.Join(err, source.Close(), end.Close())
	}
	if set, err := unix.IoctlGetTermios(fd, getModes); err == nil {
		t.modes = *set
	}
	t.copySize()
	return source, end, t, nil
}

// follow gives the real terminal the modes that a program set on its output, as
// curses does, and gives ours the real one's size and keys. A nil t does nothing.
func (t *terminal) follow() {
	if t == nil {
		return
	}
	if modes, err := unix.IoctlGetTermios(t.ours, getModes); err == nil && *modes != t.modes {
		if t.modes = *modes; t.translates {
			modes.Oflag |= unix.OPOST
		}
		_ = unix.IoctlSetTermios(t.real, setModes, modes)
	}
	if t.copySize() {
		// The line has had this signal, but may have looked too early.
		_ = syscall.Kill(0, syscall.SIGWINCH)
	}
	if t.hasReader() {
		t.check = keyCheck
		t.passKeys()
	}
}

// passKeys serves a program that reads its keys from stderr, as more does.
func (t *terminal) passKeys() {
	if ready, _ := unix.Poll([]unix.PollFd{{Fd: int32(t.real), Events: unix.POLLIN}}, 0); ready <= 0 {
		return
	}
	var keys [256]byte
	if n, _ := unix.Read(t.real, keys[:]); n > 0 {
		_, _ = unix.Write(t.ours, keys[:n])
	}
}

func (t *terminal) copySize() (changed bool) {
	size, err := unix.IoctlGetWinsize(t.real, unix.TIOCGWINSZ)
	if err != nil || *size == t.size {
		return false
	}
	t.size = *size
	return unix.IoctlSetWinsize(t.ours, unix.TIOCSWINSZ, size) == nil
}
