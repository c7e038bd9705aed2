package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"slices"
	"syscall"

	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/sandbox"
)

// A job is something to run that has already been judged.
type job struct {
	// Line is run by bash. Words, if set, are run directly instead.
	Line  string
	Words []string
	// Sandbox is nil to run unconfined.
	Sandbox *gate.Confinement
	// CwdFile, if set, is where the line's last directory is written.
	CwdFile string

	// fromExec says that the config was not loaded as the hook loads it.
	fromExec bool
	// steps, if set, asks before each top-level command of Line.
	steps *stepper
	// adjust has the last word on the options of the sandbox.
	adjust func(job, *sandbox.Options)
}

func (j job) text() string {
	return cmp.Or(j.Line, gate.Input{Words: j.Words}.Text())
}

// run runs a job and returns its exit status. An error means that it did not
// start. Where nothing is left to do afterwards, the job replaces this process.
func (a *app) run(g *gate.Gate, j job) (status int, err error) {
	var result sandbox.Result
	var notStarted *exec.Error
	for _, j = range j.forms() {
		if result, err = a.launch(g, j); !errors.As(err, &notStarted) {
			break
		}
	}
	switch {
	case errors.Is(err, syscall.E2BIG):
		return 0, fmt.Errorf("the command and its environment are longer than this system takes: %w", err)
	case j.Sandbox != nil && errors.As(err, &notStarted) && errors.Is(err, fs.ErrPermission):
		return 0, refusedStart(g, j, notStarted.Name)
	case err != nil:
		return 0, err
	}
	if j.Sandbox != nil && !j.steps.stopped() {
		if note := failureNote(g, j.Sandbox, result); note != "" {
			a.notef("%s", note)
		}
	}
	return result.Status, nil
}

// forms returns the ways to run a job, each for when the one before can't start.
// A confined line that only names a program and its arguments needs no bash.
func (j job) forms() []job {
	if j.Sandbox == nil || j.Words != nil || j.steps != nil {
		return []job{j}
	}
	direct := j
	if direct.Words = programWords(j.Line); direct.Words == nil {
		return []job{j}
	}
	// A sandbox trusts its first program in these three matters.
	if p := j.Sandbox.Policy; p.Exec.Check || p.Exec.Programs.Allow != nil || p.Read.Limited {
		return []job{j, direct}
	}
	return []job{direct, j}
}

func (a *app) launch(g *gate.Gate, j job) (result sandbox.Result, err error) {
	command := sandbox.Command{Args: j.Words, Env: withoutShellHooks(os.Environ())}
	var shell shellCall
	defer shell.close()
	if j.Words == nil {
		if command.Args, err = shell.prepare(j); err != nil {
			return result, err
		}
		command.Files = shell.files
	} else if j.Line != "" {
		command.Env = withTruePWD(command.Env)
	}
	if j.Sandbox == nil {
		result.Status, err = runUnconfined(command)
	} else {
		result, err = sandbox.Run(j.Sandbox.Policy, command, a.runOptions(g, j))
	}
	if err == nil && j.CwdFile != "" {
		if err := os.WriteFile(j.CwdFile, []byte(shell.lastDirectory()+"\n"), 0o600); err != nil {
			a.warnf("can't pass on the working directory: %v", err)
		}
	}
	return result, err
}

func refusedStart(g *gate.Gate, j job, program string) error {
	if j.Words == nil {
		program += ", which a line needs unless it is one plain command,"
	}
	return fmt.Errorf("permission to start %s was denied in %s", printable(program), describeSandbox(g, j.Sandbox))
}

// failureNote tells whoever reads a failure that a sandbox may be its cause.
func failureNote(g *gate.Gate, c *gate.Confinement, result sandbox.Result) string {
	if limit := result.LimitHit; limit != "" {
		return fmt.Sprintf("the command hit the %s limit of %s (%s)", limit, limitValue(c.Policy.Limits, limit), sandboxName(c))
	}
	// Ctrl-C and a closed pipe are not the sandbox's doing.
	if slices.Contains([]int{0, 128 + int(syscall.SIGINT), 128 + int(syscall.SIGPIPE)}, result.Status) {
		return ""
	}
	note := fmt.Sprintf("exit %d in %s", result.Status, describeSandbox(g, c))
	byFlag := slices.ContainsFunc(c.Presets, func(name string) bool { return name == "--no-network" || name == "--untrusted" })
	if c.Policy.Network.Off && !byFlag {
		note += "; run any download as a command of its own"
	}
	return note
}
