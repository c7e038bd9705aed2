//go:build linux

package e2e

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/runok/runok/internal/sandboxtest"
	"github.com/runok/runok/internal/testenv"
	"github.com/runok/runok/sandbox"
)

// patience only ends a test that hangs; nothing is timed.
const patience = 3 * time.Minute

// A world is one user's machine: a home folder, a project in it, and runok.
type world struct {
	*testing.T
	mode sandboxtest.Mode
	// home and project lie outside /tmp, which presets often leave writable.
	home, project string
	// dir is where commands start.
	dir    string
	binary string
	env    []string
}

func inEachMode(t *testing.T, test func(w *world)) {
	t.Parallel()
	for _, mode := range sandboxtest.Modes() {
		t.Run(mode.Name, func(t *testing.T) {
			t.Parallel()
			test(newWorld(t, mode))
		})
	}
}

func newWorld(t *testing.T, mode sandboxtest.Mode) *world {
	support := sandbox.Probe()
	if support.Mode == sandbox.ModeNone || mode.Restriction == sandboxtest.None && support.Mode != sandbox.ModeNamespaces {
		testenv.Missing(t, "no sandbox in this mode: "+support.Cause)
	}
	home := filepath.Join(sandboxtest.DirIn(t, "/var/tmp"), "home")
	w := &world{T: t, mode: mode, home: home, project: home + "/project", dir: home + "/project", binary: testenv.Binary(t)}
	w.env = []string{"HOME=" + home, "LANG=C", "PATH=" + home + "/bin:" + filepath.Dir(w.binary) + ":" + publicPath()}
	w.write("README", "a project\n")
	return w
}

// oldKernel has neither user namespaces nor a supervisor, and so has gaps.
var oldKernel = sandboxtest.Mode{Name: "old", Restriction: sandboxtest.NoNamespaces | sandboxtest.NoSupervisor}

// publicPath is PATH without the folders that only root can enter.
func publicPath() string {
	private := func(dir string) bool {
		for ; dir != "/"; dir = filepath.Dir(dir) {
			if info, err := os.Stat(dir); err != nil || !filepath.IsAbs(dir) || info.Mode()&0o001 == 0 {
				return true
			}
		}
		return false
	}
	dirs := filepath.SplitList(os.Getenv("PATH"))
	if os.Geteuid() == 0 {
		dirs = slices.DeleteFunc(dirs, private)
	}
	return strings.Join(dirs, ":")
}

// need skips the test unless the user can run the programs.
func (w *world) need(programs ...string) {
	w.Helper()
	for _, program := range programs {
		if w.outside("command -v "+program).status != 0 {
			testenv.Missing(w, program+" is not installed for all users")
		}
	}
}

func (w *world) setenv(entries ...string) { w.env = append(w.env, entries...) }

// path places a name in the project, or in the home folder if it starts with "~/".
func (w *world) path(name string) string {
	if rest, ok := strings.CutPrefix(name, "~/"); ok {
		return filepath.Join(w.home, rest)
	}
	return filepath.Join(w.project, name)
}

// write makes a file that the user owns. A script is executable.
func (w *world) write(name, text string) {
	w.Helper()
	mode := os.FileMode(0o644)
	if strings.HasPrefix(text, "#!") {
		mode = 0o755
	}
	w.must(os.MkdirAll(filepath.Dir(w.path(name)), 0o755))
	// A child of another test that held the file open would keep it from running.
	syscall.ForkLock.RLock()
	err := os.WriteFile(w.path(name), []byte(text), mode)
	syscall.ForkLock.RUnlock()
	w.must(err)
	for path := w.path(name); os.Geteuid() == 0 && strings.HasPrefix(path, w.home); path = filepath.Dir(path) {
		w.must(os.Lchown(path, sandboxtest.UID, sandboxtest.UID))
	}
}

// read returns "" for a file that is missing.
func (w *world) read(name string) string {
	text, _ := os.ReadFile(w.path(name))
	return string(text)
}

func (w *world) exists(name string) bool {
	_, err := os.Lstat(w.path(name))
	return err == nil
}

func (w *world) wantFiles(names ...string) {
	w.Helper()
	for _, name := range names {
		if !w.exists(name) {
			w.Errorf("%s was not made", name)
		}
	}
}

func (w *world) wantNoFiles(names ...string) {
	w.Helper()
	for _, name := range names {
		if w.exists(name) {
			w.Errorf("%s was made", name)
		}
	}
}

func (w *world) must(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

const userConfig = "~/.config/runok/runok.yml"

// allowAll writes a config that allows every line, with more keys after that.
func (w *world) allowAll(more string) {
	w.write(userConfig, "defaults: {action: allow}\n"+more)
}

// preset writes a config that allows every line in the preset "box".
func (w *world) preset(keys string) {
	w.write(userConfig, "defaults: {action: allow, sandbox: box}\ndefinitions:\n  sandbox:\n    box: {"+keys+"}\n")
}

// command starts a session of its own, so that it never finds the tester's terminal.
func (w *world) command(args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	w.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Dir, cmd.Env, cmd.WaitDelay = w.dir, slices.Concat(w.env, []string{"PWD=" + w.dir}), 10*time.Second
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	sandboxtest.Prepare(w, cmd, w.mode.Restriction)
	return cmd
}

func (w *world) execCommand(line string, flags ...string) *exec.Cmd {
	return w.command(slices.Concat([]string{w.binary, "exec"}, flags, []string{"--", line})...)
}

func (w *world) run(cmd *exec.Cmd) result {
	w.Helper()
	var stdout, stderr strings.Builder
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		w.Fatal(err)
	}
	return resultOf(w.T, cmd, stdout.String(), stderr.String())
}

func (w *world) runok(args ...string) result {
	w.Helper()
	return w.run(w.command(append([]string{w.binary}, args...)...))
}

// exec gives a line to "runok exec".
func (w *world) exec(line string, flags ...string) result {
	w.Helper()
	return w.run(w.execCommand(line, flags...))
}

// outside runs a line without runok.
func (w *world) outside(line string) result {
	w.Helper()
	return w.run(w.command("/bin/bash", "-c", line))
}

// setUp runs a line that the rest of the test depends on.
func (w *world) setUp(line string) {
	w.Helper()
	if r := w.outside("set -e; " + line); r.status != 0 {
		w.Fatal(r)
	}
}

// closed shows that a line starts and fails in its sandbox, and then that it
// works outside. It returns the failure.
func (w *world) closed(line string, flags ...string) result {
	w.Helper()
	inside := w.exec(line, flags...).failsConfined()
	w.outside(line).exits(0)
	return inside
}

func (w *world) eventually(what string, holds func() bool) {
	w.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			w.Fatal("it never happened that " + what)
		}
	}
}

// auditLog returns the log as it is stored.
func (w *world) auditLog() string {
	return w.outside("cat ~/.local/share/runok/audit-*.jsonl").stdout
}

// A result is how a command ended. Its checks take regular expressions.
type result struct {
	t              *testing.T
	args           []string
	status         int
	signal         syscall.Signal
	stdout, stderr string
}

func resultOf(t *testing.T, cmd *exec.Cmd, stdout, stderr string) result {
	ending := cmd.ProcessState.Sys().(syscall.WaitStatus)
	return result{t, cmd.Args, ending.ExitStatus(), ending.Signal(), stdout, stderr}
}

func (r result) String() string {
	return fmt.Sprintf("%q\nexit %d\nstdout: %.2000s\nstderr: %.2000s", r.args, r.status, r.stdout, r.stderr)
}

func (r result) check(holds bool, want string) result {
	r.t.Helper()
	if !holds {
		r.t.Errorf("want %s from %s", want, r)
	}
	return r
}

// endsBy is how runok ends when a signal has ended its command.
func (r result) endsBy(signal syscall.Signal) result {
	r.t.Helper()
	return r.check(r.signal == signal, "an end by "+signal.String())
}

func (r result) exits(status int) result {
	r.t.Helper()
	return r.check(r.status == status, fmt.Sprint("exit ", status))
}

// failsConfined tells a failure of the command from a refusal to run it.
func (r result) failsConfined() result {
	r.t.Helper()
	notes := regexp.MustCompile(`(?m)^runok: (refused: |the hook would |--no-subprocess: |the command (hit|wants) |sandbox |denied: ).*`)
	// On a terminal, what comes before an answer is a question.
	afterPrompts := regexp.MustCompile(`(?s)^.*Run it\? `).ReplaceAllString(r.stderr, "")
	ownError := matches(`(?m)^runok: `, notes.ReplaceAllString(afterPrompts, ""))
	return r.check(r.status != 0 && r.status != 3 && !ownError, "a failure in a sandbox")
}

func (r result) prints(pattern string) result {
	r.t.Helper()
	return r.check(matches(pattern, r.stdout), "stdout to match "+pattern)
}

func (r result) says(pattern string) result {
	r.t.Helper()
	return r.check(matches(pattern, r.stderr), "stderr to match "+pattern)
}

func (r result) never(pattern string) result {
	r.t.Helper()
	return r.check(!matches(pattern, r.stdout+r.stderr), "no output that matches "+pattern)
}

func matches(pattern, text string) bool {
	return regexp.MustCompile(pattern).MatchString(text)
}
