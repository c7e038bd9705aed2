package cli

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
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
	adjust func(*sandbox.Options)
}

func (j job) text() string {
	return gate.Input{Line: j.Line, Words: j.Words}.Text()
}

// run runs a job and returns its exit status. An error means that it did not
// start. Where nothing is left to do afterwards, the job replaces this process.
func (a *app) run(g *gate.Gate, j job) (status int, err error) {
	var options sandbox.Options
	if j.Sandbox != nil {
		if options, err = a.sandboxOptions(g, j); err != nil {
			return 0, err
		}
	}
	command := sandbox.Command{Args: j.Words, Env: withoutShellHooks(os.Environ())}
	var shell shellCall
	defer shell.close()
	if j.Words == nil {
		if command.Args, err = shell.prepare(j); err != nil {
			return 0, err
		}
		command.Files = shell.files
	}

	var result sandbox.Result
	if j.Sandbox == nil {
		result.Status, err = runUnconfined(command)
	} else {
		result, err = sandbox.Run(j.Sandbox.Policy, command, options)
	}
	if errors.Is(err, syscall.E2BIG) {
		err = fmt.Errorf("the command and its environment are longer than this system takes: %w", err)
	}
	if err != nil {
		return 0, err
	}
	if j.CwdFile != "" {
		if err := os.WriteFile(j.CwdFile, []byte(shell.lastDirectory()+"\n"), 0o600); err != nil {
			a.warnf("can't pass on the working directory: %v", err)
		}
	}
	if j.Sandbox != nil && !j.steps.stopped() {
		if note := failureNote(j.Sandbox, result); note != "" {
			a.notef("%s", note)
		}
	}
	return result.Status, nil
}

// failureNote tells whoever reads a failure that a sandbox may be its cause.
func failureNote(c *gate.Confinement, result sandbox.Result) string {
	if limit := result.LimitHit; limit != "" {
		return fmt.Sprintf("the command hit the %s limit of %s (%s)", limit, limitValue(c.Policy.Limits, limit), sandboxName(c))
	}
	// Ctrl-C and a closed pipe are not the sandbox's doing.
	if slices.Contains([]int{0, 128 + int(syscall.SIGINT), 128 + int(syscall.SIGPIPE)}, result.Status) {
		return ""
	}
	return fmt.Sprintf("exit %d in %s", result.Status, banner(c))
}

// sandboxName names the presets and flags from which a sandbox was made.
func sandboxName(c *gate.Confinement) string {
	return "sandbox " + printable(strings.Join(c.Presets, " + "))
}

// banner states in one line how a command is confined.
func banner(c *gate.Confinement) string {
	if c == nil {
		return "no sandbox"
	}
	text := sandboxName(c) + ": " + postureLine(c.Policy)
	for _, sentence := range c.Narrowed {
		text += "; " + printable(strings.TrimSuffix(sentence, "."))
	}
	return text
}
