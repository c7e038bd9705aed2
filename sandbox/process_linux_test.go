package sandbox

import (
	"debug/elf"
	"encoding/binary"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/sandboxtest"
)

// onTerminal gives cmd a new terminal, and returns the other end of it.
func (w *world) onTerminal(cmd *exec.Cmd) (keyboard, terminal *os.File) {
	w.Helper()
	keyboard, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		w.Fatal(err)
	}
	w.Cleanup(func() { keyboard.Close() })
	_ = unix.IoctlSetPointerInt(int(keyboard.Fd()), unix.TIOCSPTLCK, 0)
	number, _ := unix.IoctlGetInt(int(keyboard.Fd()), unix.TIOCGPTN)
	if terminal, err = os.OpenFile("/dev/pts/"+strconv.Itoa(number), os.O_RDWR|unix.O_NOCTTY, 0); err != nil {
		w.Fatal(err)
	}
	w.Cleanup(func() { terminal.Close() })
	if os.Geteuid() == 0 {
		_ = terminal.Chown(sandboxtest.UID, -1)
	}
	cmd.Stdin, cmd.Stdout, cmd.Stderr = terminal, terminal, terminal
	cmd.SysProcAttr.Setctty = true
	return keyboard, terminal
}

func (w *world) atTerminal(cmd *exec.Cmd, input string) string {
	w.Helper()
	keyboard, terminal := w.onTerminal(cmd)
	_, _ = keyboard.WriteString(input)
	_ = cmd.Run()
	terminal.Close()
	screen, _ := io.ReadAll(keyboard)
	return string(screen)
}

func TestTerminalPassesThrough(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.need("python3")
		w.superviseAll()
		screen := w.atTerminal(w.command(`[ -t 0 ] && tty && read line < /dev/tty && echo "got $line" > /dev/tty &&
			python3 -c 'import pty; pty.spawn(["echo", "inner" + "pty"])' < /dev/null`), "typed\n")
		for _, want := range []string{"/dev/pts/", "got typed", "innerpty"} {
			if !strings.Contains(screen, want) {
				w.Errorf("no %q on the screen:\n%s", want, screen)
			}
		}
	})
}

func TestCtrlCArrivesOnce(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		cmd := w.command("trap 'echo x >> interrupts' INT; trap exit TERM; echo x > ready; while :; do :; done")
		keyboard, _ := w.onTerminal(cmd)
		w.background(cmd)
		_, _ = keyboard.WriteString("\x03")
		w.eventually("the command is interrupted", func() bool { return w.exists("interrupts") })
		// runok passes signals on in order, so a second SIGINT would come first.
		_ = cmd.Process.Signal(unix.SIGTERM)
		if _ = cmd.Wait(); w.text("interrupts") != "x" {
			w.Errorf("interrupts: %q", w.text("interrupts"))
		}
	})
}

func TestInterruptIsForwardedFromAFullScreenProgram(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		cmd := w.command("stty -isig; trap 'exit 42' INT; echo x > ready; " + untilGo)
		w.onTerminal(cmd)
		_ = w.background(cmd).Process.Signal(unix.SIGINT)
		if _ = cmd.Wait(); cmd.ProcessState.ExitCode() != 42 {
			w.Errorf("ended with %v", cmd.ProcessState)
		}
	})
}

func TestSpareKeeper(t *testing.T) {
	t.Parallel()
	const open = "ls /proc/$$/fd; true"
	onEachSystem(t, func(w *world) {
		w.Spare = true
		w.supervise()
		w.Policy.Network, w.Hostname = Network{Off: true}, "neutral"
		w.works("echo x > new; uname -n", "neutral")
		w.refuses("echo x > runok.local.yml")
		w.refuses("try dial tcp " + w.listen("tcp", "127.0.0.1:0"))
		// More descriptors than the spare has room for take another keeper.
		for count, want := range map[int]string{0: "0 1 2", 2: "0 1 2 3 4", 12: "0 1 10 11 12 13 14 2 3 4 5 6 7 8 9"} {
			w.Files = count
			if got := strings.Fields(w.confinedWithin("%s 3>&1 4>&1 5>&1 6>&1 7>&1 8>&1 9>&1 10>&1 11>&1 12>&1 13>&1 14>&1", open)); strings.Join(got, " ") != want {
				w.Errorf("with %d extra descriptors, these are open: %q", count, got)
			}
		}
	})
}

func TestDismissedKeeperLeavesNoChild(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) { w.bare("try dismiss-spare") })
}

func TestCommandCannotTypeIntoTheTerminal(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		for _, line := range []string{"try type 0", "try type 0x100000000"} {
			// Newer kernels refuse it themselves, with another error.
			if screen := w.atTerminal(w.bareCommand(line), ""); strings.Contains(screen, "not permitted") {
				w.Fatalf("outside the sandbox: %s", screen)
			}
			if screen := w.atTerminal(w.command(line), ""); !strings.Contains(screen, "not permitted") {
				w.Errorf("%s: %q", line, screen)
			}
		}
	})
}

func TestNoWayAroundTheSocketFilter(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.Policy.Network.Off = true
		w.expect("try io-uring", 1, "not implemented")
		w.expect("try socket "+strconv.Itoa(unix.AF_VSOCK), 1, "permission denied")
	})
}

// Another architecture's calls have other numbers, and would pass the filter.
func TestForeignSystemCallsEndTheProgram(t *testing.T) {
	t.Parallel()
	if runtime.GOARCH != "amd64" {
		t.Skip("the test has a foreign program only for amd64")
	}
	const base, codeAt = 0x8048000, 52 + 32
	exitZero := []byte{0x31, 0xdb, 0xb8, 1, 0, 0, 0, 0xcd, 0x80}
	size := uint32(codeAt + len(exitZero))
	program, err := binary.Append(nil, binary.LittleEndian, struct {
		elf.Header32
		elf.Prog32
	}{
		elf.Header32{
			Ident: [16]byte{0x7f, 'E', 'L', 'F', 1, 1, 1}, Type: uint16(elf.ET_EXEC), Machine: uint16(elf.EM_386), Version: 1,
			Entry: base + codeAt, Phoff: 52, Ehsize: 52, Phentsize: 32, Phnum: 1,
		},
		elf.Prog32{Type: uint32(elf.PT_LOAD), Vaddr: base, Filesz: size, Memsz: size, Flags: uint32(elf.PF_R | elf.PF_X), Align: 4096},
	})
	if err != nil {
		t.Fatal(err)
	}
	inEachMode(t, func(w *world) {
		w.putText("i386", string(program)+string(exitZero))
		if w.outcome(w.bareCommand("chmod +x i386 && ./i386")).status != 0 {
			w.Skip("this kernel runs no 32-bit programs")
		}
		w.expect("ulimit -c 0; ./i386", 128+int(unix.SIGSYS))
	})
}

func TestProcessStateIsInherited(t *testing.T) {
	t.Parallel()
	inEachSetup(t, func(w *world) {
		const state = "ulimit -Sn; umask; trap -p HUP; grep SigBlk /proc/self/status; true"
		// Go raises the soft limit on open files, so the shell lowers it last.
		const setUp = "ulimit -Sn 300; umask 027; trap '' HUP; "
		if got, want := w.confinedWithin(setUp+"%s", state), w.bare(setUp+"bash -c '"+state+"'"); got != want {
			w.Errorf("got %q, want %q", got, want)
		}
	})
}

func TestHostname(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.Hostname = "neutral-host"
		w.works("uname -n", "neutral-host\n")
	})
}

func TestRuntimeLimitEndsDaemons(t *testing.T) {
	t.Parallel()
	const daemon = `(setsid bash -c 'trap "" TERM; echo $$ > ready; while :; do sleep 1; done' >/dev/null 2>&1 &); until [ -s ready ]; do :; done`
	inEachMode(t, func(w *world) {
		w.Policy.Limits.Runtime = 2 * time.Second
		w.expect(daemon+"; sleep 100", 124, "limit hit: runtime")
		if w.text("ready") == "" || !gone(w.text("ready")) {
			w.Error("the daemon is alive, or never started")
		}
		w.works("rm ready; " + daemon)
		w.eventually("the daemon of a finished command has ended", func() bool { return gone(w.text("ready")) })
	})
}

func TestMemoryLimit(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.need("node")
		w.Policy.Limits.Memory = 100 << 20
		w.works("try hold 20 50ms && node -e 0")
		w.expect("try hold 300 100s", 137, "limit hit: memory")
		w.expect("for i in 1 2 3 4; do try hold 40 100s & done; wait", 137, "limit hit: memory")
	})
}

func TestProcessLimit(t *testing.T) {
	t.Parallel()
	const forks = `python3 -c '
import os, time
for i in range(20):
    if os.fork() == 0:
        os.close(1); os.close(2); time.sleep(1); os._exit(0)
os.wait()'`
	inEachMode(t, func(w *world) {
		w.need("python3")
		w.Policy.Limits.Processes = 4
		w.works("for i in {1..20}; do try hold 1 0s; done | cat")
		w.expect(forks, 1, "limit hit: processes", "temporarily unavailable")
		w.bare(forks)
	})
	w := newWorld(t, sandboxtest.NoSupervisor)
	w.Policy.Limits.Processes = 4
	w.expect("for i in {1..20}; do sleep 100 & done; wait", 137, "limit hit: processes")
}

func TestFileSizeLimitIsNamedWithoutItsSignal(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.supervise()
		w.Policy.Limits.FileSize = 64 << 10
		w.expect("try fill large", 1, "limit hit: file_size")
	})
}

func TestDeniedProgramCannotBeCopied(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.Policy.Exec.Programs.Deny = []string{"awk"}
		w.refuses("cat /usr/bin/awk > /dev/null")
	})
}

func TestLoaderStartsNoUnlistedProgram(t *testing.T) {
	t.Parallel()
	loader := loaderOf("/bin/ls")
	if loader == "" {
		t.Skip("ls is a static program here")
	}
	inEachMode(t, func(w *world) {
		w.Policy.Exec.Programs.Allow = [][]string{{"cat"}}
		w.works("cat src/main.c")
		w.refuses("true; " + loader + " /bin/ls")
		if got := w.outcome(w.start(tools+"/confine", w.String(), loader, "/bin/ls")); got.status != statusRefused {
			w.Errorf("as the first program: %+v", got)
		}
	})
}

func TestReadDeniedProgramCannotStart(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.bare("cp /bin/ls secret && cp /bin/ls open && cp /bin/ls ~/.ssh/")
		w.Policy.Read.Deny = w.in("secret", "../home/.ssh")
		w.works("./open")
		w.refuses("./secret")
		w.refuses("~/.ssh/ls")
	})
}

func TestAllowedToolsFindTheirHelpers(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.need("git")
		w.Policy.Exec.Programs.Allow = [][]string{{"git"}}
		w.works("git init -q && git -c user.name=a -c user.email=a@example.com commit -q --allow-empty -m first && git gc -q")
	})
}

func TestNoInstallScripts(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.need("npm")
		w.putText("package.json", `{"scripts": {"postinstall": "touch ran"}}`)
		w.Policy.Network.Off = true
		const install = "npm install --offline --no-audit --no-update-notifier --cache .cache"
		w.Policy.Exec.NoInstallScripts = true
		w.works(install + " && test ! -e ran")
		w.Policy.Exec.NoInstallScripts = false
		w.works(install + " && test -e ran")
	})
}
