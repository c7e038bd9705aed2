//go:build linux

package e2e

import (
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"time"

	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/sandboxtest"
)

// A terminal is a person who watches a command and types.
type terminal struct {
	*world
	cmd      *exec.Cmd
	keyboard *os.File
	screen   string
	// seen is how much of the screen earlier waits have used up.
	seen int
}

// atTerminal starts cmd with a new terminal as its own, and as each stream that
// it does not have yet.
func (w *world) atTerminal(cmd *exec.Cmd) *terminal {
	w.Helper()
	master, err := unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	w.must(err)
	t := &terminal{world: w, cmd: cmd, keyboard: os.NewFile(uintptr(master), "terminal")}
	w.Cleanup(func() { t.keyboard.Close() })
	w.must(unix.IoctlSetPointerInt(master, unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetInt(master, unix.TIOCGPTN)
	w.must(err)
	tty, err := os.OpenFile("/dev/pts/"+strconv.Itoa(number), os.O_RDWR|unix.O_NOCTTY, 0)
	w.must(err)
	defer tty.Close()
	if os.Geteuid() == 0 {
		w.must(tty.Chown(sandboxtest.UID, -1))
	}
	if cmd.Stdin == nil {
		cmd.Stdin = tty
	}
	cmd.Stdout, cmd.Stderr = tty, tty
	cmd.Env = append(cmd.Env, "NO_COLOR=1")
	cmd.SysProcAttr.Setctty, cmd.SysProcAttr.Ctty = true, 2
	w.must(cmd.Start())
	w.must(t.keyboard.SetReadDeadline(time.Now().Add(time.Minute)))
	return t
}

func (t *terminal) readMore() bool {
	buffer := make([]byte, 4096)
	n, err := t.keyboard.Read(buffer)
	t.screen += string(buffer[:n])
	return err == nil
}

// on waits for new text that matches pattern, and types keys.
func (t *terminal) on(pattern, keys string) *terminal {
	t.Helper()
	for wanted := regexp.MustCompile("(?s)" + pattern); ; {
		if at := wanted.FindStringIndex(t.screen[t.seen:]); at != nil {
			t.seen += at[1]
			break
		}
		if !t.readMore() {
			t.Fatalf("%q never showed %s:\n%s", t.cmd.Args, pattern, t.screen)
		}
	}
	_, err := t.keyboard.WriteString(keys)
	t.must(err)
	return t
}

// end waits for the command. The screen stands for both of its streams.
func (t *terminal) end() result {
	for t.readMore() {
	}
	_ = t.cmd.Wait()
	return resultOf(t.T, t.cmd, t.screen, t.screen)
}

// approved runs a line that asks, and says yes.
func (w *world) approved(line string) result {
	w.Helper()
	return w.atTerminal(w.execCommand(line, "--ask")).on(`Run it\? \[y/N\]`, "y\n").end()
}
