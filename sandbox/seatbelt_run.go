//go:build linux || darwin

package sandbox

import (
	"bytes"
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/proxy"
)

// seatbelt runs commands on macOS. It builds on Linux too, so that all but the
// kernel's part is tested there.
type seatbelt struct {
	// launcher is the path of sandbox-exec.
	launcher string
	killTree func(pid int)
}

func (s seatbelt) run(p Policy, c Command, o Options) (result Result, err error) {
	gaps := seatbeltGaps(p, o)
	if err := o.refuseGaps(gaps); err != nil {
		return Result{}, err
	}
	program, dir, err := c.locate()
	if err != nil {
		return Result{}, err
	}
	plan, err := newSeatbeltPlan(p, c, o, program, dir)
	if err != nil {
		return Result{}, err
	}
	env := p.environment(c.Env)
	if temp, _ := filepath.EvalSymlinks(cmp.Or(getenv(env, "TMPDIR"), "/tmp")); !fspath.Dirs(plan.writable).Hold(temp) ||
		p.Read.Limited && !fspath.Dirs(p.Read.Roots).Hold(temp) {
		if temp, err = os.MkdirTemp("", "runok-"); err != nil {
			return Result{}, fmt.Errorf("making a private temp folder: %w", err)
		}
		defer removeTemp(temp)
		plan.temp, env = seatbeltRealPath(temp), setenv(env, "TMPDIR="+temp)
	}
	if p.needsProxy() || p.Network.hasGateway() {
		way, err := startSeatbeltProxy(p, c.Env, o)
		if err != nil {
			return Result{}, fmt.Errorf("starting the proxy: %w", err)
		}
		defer way.stop(&result)
		plan.proxyPort, env = way.port, setenv(env, proxy.Env(way.port, p.Network.Off)...)
		if p.Network.Off {
			env = withJavaProxy(env, way.port)
		}
	}
	profile, err := plan.compile()
	if err != nil {
		return Result{}, err
	}

	args := slices.Concat([]string{s.launcher}, profile.arguments(), []string{program}, c.Args[1:])
	if size := p.Limits.FileSize; size > 0 {
		// A limit set in this process would bind the audit log too.
		args = append([]string{"/bin/bash", "-p", "-c", `ulimit -f "$0" && exec "$@"`, strconv.FormatInt(size/1024, 10)}, args...)
	}
	o.warnOfGaps(gaps)
	if o.Door != nil {
		env = setenv(env, c.inheritDoor(o.Door))
	}
	if o.Started != nil {
		o.Started(env)
	}
	if c.Dir == "" {
		dir = "" // The caller's own folder may have been removed.
	}
	result, err = s.wait(args, &os.ProcAttr{Dir: dir, Env: withIPv4Java(env, p), Files: c.Descriptors()}, p.Limits, o.Signals)
	if err == nil {
		err = s.launchError(profile, result.Status)
	}
	if err != nil {
		return Result{}, err
	}
	return result, nil
}

func newSeatbeltPlan(p Policy, c Command, o Options, program, dir string) (plan seatbeltPlan, err error) {
	plan = seatbeltPlan{policy: p, programs: seatbeltPrograms(p.Exec.Programs, program, c.Env, dir)}
	// The launcher's refusal would look like an exit status of the command.
	if !plan.mayStart(seatbeltRealPath(program)) {
		return plan, &exec.Error{Name: c.Args[0], Err: syscall.EACCES}
	}
	words := strings.FieldsFunc(strings.Join(c.Args, " "), func(r rune) bool { return strings.ContainsRune(" \t\n;&|()`", r) })
	plan.namesPS = slices.Contains(words, "ps") || slices.Contains(words, "/bin/ps")
	if plan.writable, err = p.writeRoots(o); err != nil {
		return plan, err
	}
	if plan.policy.Read.Deny, err = seatbeltDenies(p.Read.Deny, plan.writable, true); err != nil {
		return plan, err
	}
	plan.policy.Write.Deny, err = seatbeltDenies(p.Write.Deny, plan.writable, false)
	return plan, err
}

// The statuses of sandbox-exec when a profile can't be compiled, and can't be applied.
const (
	seatbeltCompileFailed = 65
	seatbeltLaunchFailed  = 71
)

// launchError tells the launcher's own failure from the same status of the command.
func (s seatbelt) launchError(profile *seatbeltProfile, status int) error {
	switch status {
	case seatbeltCompileFailed:
		if output, again := s.try(profile); again == seatbeltCompileFailed {
			return &UnavailableError{Cause: "macOS could not compile the sandbox's profile: " + output, Fix: seatbeltCompileFix}
		}
	case seatbeltLaunchFailed:
		if support := s.probe(); support.Mode == ModeNone {
			return &UnavailableError{Cause: support.Cause, Fix: support.Fix}
		}
	}
	return nil
}

const seatbeltCompileFix = "shorten the preset's deny lists if they are very long; otherwise report this, with the version of macOS"

// try runs nothing much under a profile.
func (s seatbelt) try(profile *seatbeltProfile) (output string, status int) {
	launch := exec.Command(s.launcher, append(profile.arguments(), "/usr/bin/true")...)
	text, err := launch.CombinedOutput()
	if err == nil {
		return "", 0
	}
	return cmp.Or(string(bytes.TrimSpace(text)), err.Error()), launch.ProcessState.ExitCode()
}

// seatbeltDenies adds what only the disk shows to patterns, since Seatbelt sees
// just real paths: the links on the way, where they lead, and the matches in the
// write roots, whose folders must stay in place.
func seatbeltDenies(patterns, writable []string, secrets bool) ([]string, error) {
	found, err := search{secrets: secrets, descend: func(dir string) bool { return secrets && touchesAny(dir, writable) }}.find(patterns)
	onDisk := slices.DeleteFunc(slices.Concat(found.links, found.matches), func(path string) bool {
		return !fspath.Dirs(writable).Hold(path) || slices.Contains(systemLinks, path)
	})
	all := slices.Concat(found.patterns, escapeAll(onDisk))
	slices.Sort(all)
	return slices.Compact(all), err
}

func (s seatbelt) wait(args []string, attr *os.ProcAttr, limits Limits, signals <-chan syscall.Signal) (Result, error) {
	catcher := catchSignals()
	defer catcher.release()
	if result, interrupted := catcher.interrupted(); interrupted {
		return result, nil
	}
	process, err := os.StartProcess(args[0], args, attr)
	if err != nil {
		return Result{}, fmt.Errorf("starting the sandbox: %w", err)
	}
	defer catcher.forward(signals, func(sig syscall.Signal) { _ = process.Signal(sig) })()
	var timer *time.Timer
	killed := make(chan struct{})
	if limits.Runtime > 0 {
		timer = time.AfterFunc(limits.Runtime, func() {
			s.killTree(process.Pid)
			close(killed)
		})
	}
	state, err := process.Wait()
	if timer != nil && !timer.Stop() {
		<-killed
		return Result{Status: statusTimeout, LimitHit: LimitRuntime}, nil
	}
	if err != nil {
		return Result{}, fmt.Errorf("waiting for the command: %w", err)
	}
	result := resultOf(state.Sys().(syscall.WaitStatus))
	if limits.FileSize > 0 && result.Status == 128+int(syscall.SIGXFSZ) {
		result.LimitHit = LimitFileSize
	}
	return result, nil
}

func (s seatbelt) probe() Support {
	profile, err := seatbeltPlan{}.compile()
	if err != nil {
		return Support{Mode: ModeNone, Cause: err.Error()}
	}
	if output, status := s.try(profile); status != 0 {
		fix := "macOS allows no sandbox inside another, so run this outside the agent's own sandbox"
		if status == seatbeltCompileFailed {
			fix = seatbeltCompileFix
		}
		return Support{Mode: ModeNone, Cause: "sandbox-exec failed: " + output, Fix: fix}
	}
	everything := Policy{Exec: Exec{Check: true}, Limits: Limits{Memory: 1, Processes: 1}}
	return Support{Mode: ModeSeatbelt, Gaps: seatbeltGaps(everything, Options{Hostname: "any"})}
}

// seatbeltPrograms replaces names by every file that PATH gives for them. The
// shell that runs a line needs no entry in an allow list.
func seatbeltPrograms(names Names, first string, env []string, dir string) Names {
	files := func(list []string) (found []string) {
		for _, name := range list {
			candidates := []string{name}
			if !strings.Contains(name, "/") {
				candidates = onPath(name, env, dir)
			}
			for _, candidate := range candidates {
				matches, _ := filepath.Glob(candidate)
				for _, match := range append(matches, candidate) {
					if real, err := filepath.EvalSymlinks(match); err == nil && !slices.Contains(found, real) {
						found = append(found, real)
					}
				}
			}
		}
		return found
	}
	var shell []string
	if isShell(first) {
		shell = []string{seatbeltRealPath(first)}
	}
	programs := Names{Deny: files(names.Deny)}
	for _, list := range names.Allow {
		programs.Allow = append(programs.Allow, append(files(list), shell...))
	}
	return programs
}

func seatbeltRealPath(path string) string {
	if real, err := filepath.EvalSymlinks(path); err == nil {
		return real
	}
	return path
}

// removeTemp removes read-only folders too, such as Go's module cache has.
func removeTemp(dir string) {
	if os.RemoveAll(dir) == nil {
		return
	}
	_ = filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() {
			_ = os.Chmod(path, 0o700)
		}
		return nil
	})
	_ = os.RemoveAll(dir)
}
