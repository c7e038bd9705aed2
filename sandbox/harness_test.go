//go:build linux || darwin

package sandbox

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/runok/runok/internal/keeper"
	"github.com/runok/runok/internal/sandboxtest"
	"github.com/runok/runok/internal/testenv"
)

// The test binary plays three programs, by the name it is called with. tools is
// the folder that holds them, where any user can run them.
var tools string

func TestMain(m *testing.M) {
	switch filepath.Base(os.Args[0]) {
	case "confine":
		os.Exit(confineMain(os.Args[1], os.Args[2:]))
	case "late-checker":
		if keeper.ServeChecks(refuseForbidden) != nil {
			os.Exit(1)
		}
	case "try":
		if err := actions[os.Args[1]](os.Args[2:]); err != nil {
			fmt.Fprintln(os.Stderr, "try:", err)
			os.Exit(1)
		}
	default:
		err := installTools()
		status := 1
		if err == nil {
			status = m.Run()
		} else {
			fmt.Fprintln(os.Stderr, err)
		}
		os.RemoveAll(tools)
		os.Exit(status)
	}
}

func installTools() (err error) {
	if tools, err = os.MkdirTemp("/tmp", "sbx-tools"); err != nil {
		return err
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	binary, err := os.ReadFile(self)
	return errors.Join(err, os.Chmod(tools, 0o755), os.WriteFile(tools+"/try", binary, 0o755),
		os.Link(tools+"/try", tools+"/confine"), os.Link(tools+"/try", tools+"/late-checker"))
}

// setting is what `confine` takes as its first argument.
type setting struct {
	Policy       Policy
	AcceptGaps   []Gap
	NoSupervisor bool
	Hostname     string
	Project      string
	NameRefusals bool
	LateChecker  []string
	// Files is how many descriptors, from 3 on, go to the command.
	Files int
	// Door makes descriptor 3 the door.
	Door, ShieldShell, LiteralRoots bool
	// ABI, if set, is the Landlock version to play.
	ABI int
	// Spare starts a keeper ahead of the run.
	Spare bool
}

func (s setting) String() string {
	text, _ := json.Marshal(s)
	return string(text)
}

// statusRefused is confine's status when the command did not run.
const statusRefused = 99

func confineMain(text string, args []string) int {
	var s setting
	if err := json.Unmarshal([]byte(text), &s); err != nil {
		panic(err)
	}
	s.prepareSystem()
	if len(args) == 0 {
		_ = json.NewEncoder(os.Stdout).Encode(Probe())
		return 0
	}
	c := Command{Args: args, Env: os.Environ()}
	for i := range s.Files {
		c.Files = append(c.Files, os.NewFile(uintptr(3+i), "extra"))
	}
	var door *os.File
	if s.Door {
		door = os.NewFile(3, "door")
	}
	result, err := Run(s.Policy, c, Options{
		Door: door, ShieldShell: s.ShieldShell, LiteralRoots: s.LiteralRoots,
		AcceptGaps: s.AcceptGaps, NoSupervisor: s.NoSupervisor, Hostname: s.Hostname, LateChecker: s.LateChecker,
		CheckProgram: refuseForbidden, Project: s.Project, NameRefusals: s.NameRefusals,
		Warn:    func(message string) { fmt.Fprintln(os.Stderr, "warning:", message) },
		Refused: func(hostPort, _ string) { fmt.Fprintln(os.Stderr, "refused host:", hostPort) },
	})
	if err != nil {
		fmt.Fprintln(os.Stderr, "not run:", err)
		return statusRefused
	}
	for _, r := range result.Refusals {
		if s.NameRefusals {
			fmt.Fprintln(os.Stderr, "refusal:", r.Kind, r.Target)
		}
	}
	if result.LimitHit != "" {
		fmt.Fprintln(os.Stderr, "limit hit:", result.LimitHit)
	}
	return result.Status
}

// refuseForbidden is the one deny rule of these tests: `touch forbidden`.
func refuseForbidden(args []string, dir string) error {
	if filepath.Base(args[0]) == "touch" && slices.Contains(args, "forbidden") {
		return errors.New("no touching in " + dir)
	}
	return nil
}

// world is a project, a home folder and a bystander folder, all below /tmp, and
// a sandbox that may write to the project.
type world struct {
	testing.TB
	setting
	restriction                  sandboxtest.Restriction
	base, project, home, outside string
	env                          []string
}

func newWorld(t testing.TB, r sandboxtest.Restriction) *world {
	t.Helper()
	return newWorldIn(t, r, "/tmp")
}

func newWorldIn(t testing.TB, r sandboxtest.Restriction, parent string) *world {
	t.Helper()
	needSystem(t, r)
	base := sandboxtest.DirIn(t, parent)
	w := &world{TB: t, restriction: r, base: base, project: base + "/project", home: base + "/home", outside: base + "/outside"}
	w.Policy.Write = Files{Limited: true, Roots: []string{w.project}}
	w.env = []string{"PATH=" + tools + ":/usr/bin:/bin", "HOME=" + w.home, "OUT=" + w.outside, "LC_ALL=C"}
	w.put("src/main.c", "../home/.ssh/key", "../home/notes", "../outside/file")
	return w
}

func inEachMode(t *testing.T, test func(w *world)) {
	t.Helper()
	for _, mode := range sandboxtest.Modes() {
		t.Run(mode.Name, func(t *testing.T) {
			t.Parallel()
			test(newWorld(t, mode.Restriction))
		})
	}
}

// eachLine gives every line a world of its own in each mode.
func eachLine(t *testing.T, lines []string, test func(w *world, line string)) {
	t.Helper()
	for _, line := range lines {
		t.Run(strings.ReplaceAll(line[:min(len(line), 60)], "/", "|"), func(t *testing.T) {
			t.Parallel()
			inEachMode(t, func(w *world) { test(w, line) })
		})
	}
}

// put creates files, relative to the project, that hold their own names.
func (w *world) put(names ...string) {
	w.Helper()
	for _, name := range names {
		w.putText(name, "text of "+name+"\n")
	}
}

func (w *world) putText(name, text string) {
	w.Helper()
	path := filepath.Join(w.project, name)
	mode := fs.FileMode(0o644)
	if strings.HasPrefix(text, "#!") {
		mode = 0o755
	}
	// A fork elsewhere in this process would hold a script open for writing.
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), mode)); err != nil {
		w.Fatal(err)
	}
	sandboxtest.Own(w, w.base)
}

// in makes names absolute, relative to the project.
func (w *world) in(names ...string) []string {
	paths := make([]string, len(names))
	for i, name := range names {
		paths[i] = filepath.Join(w.project, name)
	}
	return paths
}

// need puts a program on PATH, if the user that commands run as can start it.
func (w *world) need(programs ...string) {
	w.Helper()
	for _, program := range programs {
		if w.outcome(w.bareCommand("command -v "+program)).status != 0 {
			found := testenv.Need(w, program)
			real, _ := filepath.EvalSymlinks(found)
			w.env[0] += ":" + filepath.Dir(found) + ":" + filepath.Dir(real)
		}
		if w.outcome(w.bareCommand("command -v "+program)).status != 0 {
			testenv.Missing(w, program+" is out of an ordinary user's reach")
		}
	}
}

func (w *world) start(args ...string) *exec.Cmd {
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Dir, cmd.Env = w.project, w.env
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	cmd.WaitDelay = 20 * time.Second
	sandboxtest.Prepare(w, cmd, w.restriction)
	return cmd
}

func (w *world) bareCommand(line string) *exec.Cmd { return w.start("/bin/bash", "-c", line) }

func (w *world) command(line string) *exec.Cmd {
	return w.start(tools+"/confine", w.String(), "bash", "-c", line)
}

type outcome struct {
	status int
	// output is stdout and stderr together.
	output string
}

func (w *world) outcome(cmd *exec.Cmd) outcome {
	w.Helper()
	var output bytes.Buffer
	cmd.Stdout, cmd.Stderr = &output, &output
	var exit *exec.ExitError
	if err := cmd.Run(); err != nil && !errors.As(err, &exit) {
		w.Fatal(err)
	}
	return outcome{cmd.ProcessState.ExitCode(), output.String()}
}

func (w *world) run(line string) outcome {
	w.Helper()
	return w.outcome(w.command(line))
}

// expect checks a line's status in the sandbox, and parts of its output.
func (w *world) expect(line string, status int, parts ...string) string {
	w.Helper()
	got := w.run(line)
	if got.status != status || slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(got.output, part) }) {
		w.Fatalf("%s: status %d, want %d with %q; output:\n%s", line, got.status, status, parts, got.output)
	}
	return got.output
}

func (w *world) works(line string, parts ...string) string {
	w.Helper()
	return w.expect(line, 0, parts...)
}

// bare runs a line that must work, with no sandbox.
func (w *world) bare(line string) string {
	w.Helper()
	got := w.outcome(w.bareCommand(line))
	if got.status != 0 {
		w.Fatalf("%s: fails even outside the sandbox, with status %d:\n%s", line, got.status, got.output)
	}
	return got.output
}

// fails checks that a line starts in the sandbox and fails there.
func (w *world) fails(line string) string {
	w.Helper()
	got := w.run(line)
	if got.status == 0 || got.status == statusRefused {
		w.Fatalf("%s: status %d in the sandbox; output:\n%s", line, got.status, got.output)
	}
	return got.output
}

// refuses checks that a line fails in the sandbox, changing nothing, and works outside.
func (w *world) refuses(line string) {
	w.Helper()
	before := w.snapshot()
	w.fails(line)
	if after := w.snapshot(); after != before {
		w.Fatalf("%s changed files.\nbefore:\n%s\nafter:\n%s", line, before, after)
	}
	w.bare(line)
}

func (w *world) snapshot() string {
	var text strings.Builder
	_ = filepath.Walk(w.base, func(path string, info fs.FileInfo, _ error) error {
		if info != nil && !strings.HasPrefix(path, w.home+"/state") && path != w.home {
			fmt.Fprintln(&text, path, info.Mode(), info.Size(), info.ModTime().UnixNano())
		}
		return nil
	})
	return text.String()
}

func (w *world) exists(name string) bool {
	_, err := os.Lstat(filepath.Join(w.project, name))
	return err == nil
}

func (w *world) text(name string) string {
	text, _ := os.ReadFile(filepath.Join(w.project, name))
	return strings.TrimSpace(string(text))
}

func (w *world) eventually(what string, holds func() bool) {
	w.Helper()
	for deadline := time.Now().Add(30 * time.Second); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			w.Fatal("timed out waiting until " + what)
		}
	}
}

// background starts cmd and waits until it has written the file "ready".
func (w *world) background(cmd *exec.Cmd) *exec.Cmd {
	w.Helper()
	if err := cmd.Start(); err != nil {
		w.Fatal(err)
	}
	w.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
	w.eventually("the command is ready", func() bool { return w.text("ready") != "" })
	return cmd
}

// untilGo is shell text that waits for the test to create the file "go".
const untilGo = `for ((i = 0; i < 3000; i++)); do [ -e go ] && break; sleep 0.01; done`
