package sandbox

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

func init() {
	actions["knock"] = func(a []string) error {
		door, err := OpenDoor()
		if err == nil {
			_, err = fmt.Fprintln(door, a[0])
		}
		return err
	}
	actions["attach"] = func(a []string) error {
		pid, _ := strconv.Atoi(a[0])
		return unix.PtraceSeize(pid)
	}
}

// withDoor runs a line, and returns all that came through the door until its end.
func (w *world) withDoor(line string) (output, knocks string) {
	w.Helper()
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		w.Fatal(err)
	}
	ours, theirs := os.NewFile(uintptr(pair[0]), "ours"), os.NewFile(uintptr(pair[1]), "theirs")
	defer ours.Close()
	w.Door = true
	cmd := w.command(line)
	w.Door, cmd.ExtraFiles = false, []*os.File{theirs}
	got := w.outcome(cmd)
	theirs.Close()
	var text strings.Builder
	_, _ = ours.WriteTo(&text)
	return got.output, text.String()
}

func TestDoor(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.supervise()
		nested := "confine '" + w.String() + "' try knock nested 2> /dev/null"
		output, knocks := w.withDoor("ls /proc/$$/fd; env -i $(command -v try) knock one; " + nested + "; (sleep .1; try knock late) &> /dev/null &")
		if output != "0\n1\n2\n" || knocks != "one\nlate\n" {
			w.Errorf("output %q, knocks %q", output, knocks)
		}
		w.expect("try knock none", 1, "no sandbox that has a door")
	})
	w := newWorld(t, noSupervisor)
	nested := "confine '" + w.String() + "' try knock nested"
	if output, knocks := w.withDoor("try knock one; " + nested); knocks != "one\n" || !strings.Contains(output, "no sandbox that has a door") {
		t.Errorf("with no supervisor: output %q, knocks %q", output, knocks)
	}
}

func TestShieldedShell(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.supervise()
		// Yama lets a process trace only its descendants.
		const shell = "mkfifo f; (read -t 3 <> f; :) &> /dev/null & exec try attach $!"
		const program = "sleep 1 &> /dev/null & until [ /proc/$!/exe -ef $(command -v sleep) ]; do :; done; exec try attach $!"
		w.works(strings.ReplaceAll(shell, " f", " g"))
		w.ShieldShell = true
		w.expect(shell, 1, "not permitted")
		w.works(program)
	})
}

func TestRootsThatMustHoldNoLink(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.bare("ln -s $OUT door")
		w.Policy.Write.Roots = w.in("door")
		w.works("echo x > $OUT/new")
		w.LiteralRoots = true
		w.expect("echo x > $OUT/new", statusRefused, "link")
	})
}

func TestCallerSeesTheEnvironmentAndSendsSignals(t *testing.T) {
	t.Parallel()
	needSystem(t, noNamespaces)
	signals := make(chan unix.Signal, 1)
	var seen []string
	result, err := Run(Policy{Env: Names{Deny: []string{"HIDDEN"}}}, Command{Args: []string{"sleep", "100"}, Env: []string{"HIDDEN=x", "SHOWN=y"}},
		Options{Signals: signals, Started: func(env []string) { seen = env; signals <- unix.SIGKILL }})
	if err != nil || result.Signal != unix.SIGKILL || getenv(seen, "SHOWN") != "y" || getenv(seen, "HIDDEN") != "" {
		t.Errorf("%+v, %v, with %q", result, err, seen)
	}
}
