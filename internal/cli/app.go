// Package cli is runok's command line: flags, output and exit codes, with one
// file for each subcommand.
package cli

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"syscall"

	"github.com/runok/runok/internal/run"
	"github.com/runok/runok/internal/terminal"
)

// Exit codes that several subcommands share.
const (
	exitError   = 1
	exitUsage   = 2
	exitRefused = run.StatusRefused
)

// app is what every subcommand needs: the streams and the global flags.
type app struct {
	stdin  io.Reader
	stdout io.Writer
	stderr io.Writer
	// configFile is the value of -c.
	configFile string

	answers *bufio.Reader
}

// exitStatus ends the program with a code, after printing err if there is one.
// Any other error from a subcommand is printed and exits with [exitError].
type exitStatus struct {
	code int
	err  error
	// signal, if set, is how to end in place of the code.
	signal syscall.Signal
}

func (e *exitStatus) Error() string {
	if e.err == nil {
		return fmt.Sprintf("exit status %d", e.code)
	}
	return e.err.Error()
}

func (e *exitStatus) Unwrap() error { return e.err }

// exit ends the program with code and prints nothing. It is nil for 0.
func exit(code int) error {
	if code == 0 {
		return nil
	}
	return &exitStatus{code: code}
}

// exitAs ends the program as the job ended that runner has just run.
func exitAs(runner *run.Runner, status int) error {
	if runner.EndedBy == 0 {
		return exit(status)
	}
	return &exitStatus{code: status, signal: runner.EndedBy}
}

// exitWith prints err and ends the program with code. It is nil if err is.
func exitWith(code int, err error) error {
	if err == nil {
		return nil
	}
	return &exitStatus{code: code, err: err}
}

// configError words a failure to load the config as upstream does.
func configError(err error) error {
	return fmt.Errorf("config error: %w", err)
}

// finish prints err, if it has anything to say, and returns the exit code.
func (a *app) finish(err error) int {
	if err = cmp.Or(err, terminal.Failure(a.stdout)); err == nil {
		return 0
	}
	status := &exitStatus{code: exitError, err: err}
	errors.As(err, &status)
	if status.err != nil {
		a.notef("%s", strings.ReplaceAll(terminal.PrintableLines(status.err.Error()), "\n", "\n  "))
	}
	if status.signal != 0 {
		run.EndBy(status.signal)
	}
	return status.code
}

// printf writes to stdout, which carries only results.
func (a *app) printf(format string, args ...any) {
	_, _ = fmt.Fprintf(a.stdout, format, args...)
}

func (a *app) console() terminal.Console { return terminal.Console{Writer: a.stderr} }

func (a *app) notef(format string, args ...any) { a.console().Notef(format, args...) }
func (a *app) warnf(format string, args ...any) { a.console().Warnf(format, args...) }

// prompt asks on stderr and reads one line of stdin. It is false at the end
// of the input.
func (a *app) prompt(question string) (answer string, ok bool) {
	// Nobody can agree to what they could not be shown.
	if terminal.Failure(a.stdout) != nil {
		return "", false
	}
	if a.answers == nil {
		a.answers = bufio.NewReader(a.stdin)
	}
	_, _ = fmt.Fprintf(a.stderr, "%s ", question)
	line, err := a.answers.ReadString('\n')
	if err != nil && line == "" {
		_, _ = fmt.Fprintln(a.stderr)
		return "", false
	}
	return strings.TrimSpace(line), true
}

// confirm asks a question to which only "y" or "yes" agrees.
func (a *app) confirm(question string) bool {
	answer, _ := a.prompt(question + " [y/N]")
	return strings.EqualFold(answer, "y") || strings.EqualFold(answer, "yes")
}
