// Package run turns a decision into a process: it calls bash, confines it, and
// says what went wrong.
package run

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"slices"
	"sync"
	"syscall"

	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/mask"
	"github.com/runok/runok/internal/relay"
	"github.com/runok/runok/internal/report"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/internal/undo"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/shparse"
)

// StatusRefused is the exit status of a line that was not let run.
const StatusRefused = 3

// A Runner runs lines that its gate has judged.
type Runner struct {
	Gate    *gate.Gate
	Console terminal.Console
	// Person, if set, is asked about the hosts of an untrusted line.
	Person *terminal.Person
	// MayExec lets a job replace this process where nothing is left to do afterwards.
	// It also passes this process's open descriptors on.
	MayExec bool
	// EndedBy is the signal that ended the latest job, if one did.
	EndedBy syscall.Signal

	// serving counts the doors through which requests may still come.
	serving sync.WaitGroup
	// lingers says that this process will stay for them.
	lingers bool
}

// A Job is something to run that has already been judged.
type Job struct {
	// Line is run by bash. Words, if set, are run directly instead.
	Line  string
	Words []string
	// Dir is the working directory; empty keeps this process's.
	Dir string
	// Sandboxes is empty to run unconfined.
	Sandboxes gate.Sandboxes
	// CwdFile, if set, is where the line's last directory is written.
	CwdFile string
	// Steps, if set, asks before each top-level command.
	Steps *Stepper

	// notes serves all the sandboxes of the line.
	notes *report.Notes
	undo  *undo.Line
	// output is the filter of a line that is masked.
	masked bool
	output *mask.Streams
	// sandbox is the one that this job starts in, or nil.
	sandbox *gate.Confinement
	// call is set for a job that a process in another sandbox has asked for. env is
	// then its environment, and lineEnv all that the line would have given it.
	call         *relay.Call
	env, lineEnv []string
}

func (j Job) text() string {
	return cmp.Or(j.Line, gate.Input{Words: j.Words}.Text())
}

// Run runs a job and returns its exit status. An error means that it did not start.
func (r *Runner) Run(j Job) (status int, err error) {
	j.sandbox, j.masked = j.Sandboxes.Line(), r.masks(j)
	if j.sandbox != nil && j.sandbox.Limits().NoShell && j.Words == nil {
		j.Line, j.Words = "", shparse.PlainWords(j.Line)
	}
	if j.Steps != nil && j.Words != nil {
		switch j.Steps.decide(0) {
		case stepSkip:
			return 0, nil
		case stepQuit:
			return StatusRefused, nil
		}
	}
	if j.sandbox != nil && r.Person != nil {
		// Where the proxy can't be made the only way out, the network stays off.
		proxied := j
		if proxied.sandbox = j.sandbox.BehindProxy(); proxied.sandbox != nil {
			status, err := r.runSomeForm(proxied)
			if _, isGap := errors.AsType[*sandbox.GapError](err); !isGap {
				return status, err
			}
		}
	}
	return r.runSomeForm(j)
}

func (r *Runner) runSomeForm(j Job) (status int, err error) {
	j.notes = &report.Notes{Log: r.log(), Line: j.text(), Dir: j.Dir}
	if err := r.maskOutput(&j); err != nil {
		return 0, fmt.Errorf("can't mask the line's output, so it did not run: %w", err)
	}
	logEnding := func(int) {}
	if j.masked || len(j.Sandboxes.All()) > 0 {
		logEnding = r.log().Started(j.text(), j.workingDir())
	}
	defer r.beginUndo(&j)()
	var result sandbox.Result
	var notStarted *exec.Error
	for _, j = range r.forms(j) {
		if result, err = r.launch(j); !errors.As(err, &notStarted) {
			break
		}
	}
	r.endOutput(j, &result)
	switch {
	case sandbox.Unenforceable(err) && j.Sandboxes.MayRunBare():
		r.Console.Warnf("this system can't confine the line; it only reads, so it runs with no sandbox (see `runok doctor`)")
		j.Sandboxes, j.sandbox = gate.Sandboxes{}, nil
		return r.runSomeForm(j)
	case errors.Is(err, syscall.E2BIG):
		return 0, fmt.Errorf("the command and its environment are longer than this system takes: %w", err)
	case j.sandbox != nil && errors.As(err, &notStarted) && errors.Is(err, fs.ErrPermission):
		return 0, r.refusedStart(j, notStarted.Name)
	case err != nil:
		return 0, err
	}
	logEnding(result.Status)
	if len(j.Sandboxes.All()) > 0 && !j.Steps.stopped() {
		j.notes.Finish(result.Status)
	}
	r.EndedBy = result.Signal
	return result.Status, nil
}

// forms returns the ways to run a job, each for when the one before can't start.
// A confined line that only names a program and its arguments needs no bash.
func (r *Runner) forms(j Job) []Job {
	needsShell := j.Steps != nil || j.Sandboxes.Relayed() != nil || len(j.Line) > maxArgument
	if j.sandbox == nil || j.Words != nil || needsShell {
		return []Job{j}
	}
	direct := j
	if direct.Words = shparse.ProgramWords(j.Line); direct.Words == nil {
		return []Job{j}
	}
	// A sandbox trusts its first program in these three matters.
	if p := j.sandbox.Policy(); p.Exec.Programs.Allow != nil || p.Read.Limited || p.Exec.Check && !r.passesExecCheck(direct) {
		return []Job{j, direct}
	}
	return []Job{direct, j}
}

func (r *Runner) launch(j Job) (result sandbox.Result, err error) {
	command := sandbox.Command{Args: j.Words, Env: withoutShellHooks(os.Environ()), Dir: j.Dir}
	if j.output != nil {
		command.Stdout, command.Stderr = j.output.Stdout, j.output.Stderr
	}
	var shell shellCall
	defer shell.close()
	// A job that replaces this process has them anyway.
	if r.MayExec && (len(j.Sandboxes.All()) > 0 || j.masked || j.CwdFile != "" || j.Steps != nil) {
		shell.inherited = inheritedFiles()
	}
	var relayed *lineRelay
	if j.Words == nil {
		if command.Args, relayed, err = r.callShell(j, &shell); err != nil {
			return result, err
		}
	} else if j.Line != "" {
		command.Env = withTruePWD(command.Env, j.Dir)
	}
	command.Files = slices.Concat(shell.inherited, shell.files)
	result, err = r.start(j, command, relayed)
	if relayed != nil && r.MayExec && !r.lingers {
		relayed.wait()
	}
	if err == nil && j.CwdFile != "" {
		if err := os.WriteFile(j.CwdFile, []byte(shell.lastDirectory()+"\n"), 0o600); err != nil {
			r.Console.Warnf("can't pass on the working directory: %v", err)
		}
	}
	return result, err
}

func (r *Runner) refusedStart(j Job, program string) error {
	if j.Words == nil {
		program += ", which a line needs unless it is one plain command,"
	}
	return fmt.Errorf("permission to start %s was denied in %s", terminal.Printable(program), report.Sandbox(r.Gate, j.sandbox))
}
