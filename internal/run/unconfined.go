package run

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"syscall"

	"github.com/runok/runok/internal/keeper/headstart"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/sandbox"
)

// runUnconfined becomes the command, if it may and there are no pipes to it to be served.
func runUnconfined(c sandbox.Command, mayExec bool, signals <-chan syscall.Signal) (result sandbox.Result, err error) {
	headstart.Dismiss()
	program, err := exec.LookPath(c.Args[0])
	// A shell would honour "." on PATH too.
	if err != nil && !errors.Is(err, exec.ErrDot) {
		return result, err
	}
	if mayExec && len(c.Files) == 0 && c.Dir == "" {
		return result, fmt.Errorf("can't run %s: %w", program, syscall.Exec(program, c.Args, c.Env))
	}

	process, err := os.StartProcess(program, c.Args, &os.ProcAttr{Dir: c.Dir, Env: c.Env, Files: c.Descriptors()})
	if err != nil {
		return result, err
	}
	defer passSignals(process, signals)()
	return waitFor(process)
}

// passSignals sends a process those that this one gets, and those of more.
func passSignals(process *os.Process, more <-chan syscall.Signal) (stop func()) {
	caught := make(chan os.Signal, 8)
	for _, sig := range []os.Signal{syscall.SIGHUP, syscall.SIGINT, syscall.SIGQUIT, syscall.SIGTERM} {
		if !signal.Ignored(sig) {
			signal.Notify(caught, sig)
		}
	}
	stopped := make(chan struct{})
	go func() {
		for {
			select {
			case sig := <-caught:
				// A terminal has already sent these to the command.
				if fromKeys := sig == syscall.SIGINT || sig == syscall.SIGQUIT; !fromKeys || !terminal.Is(os.Stdin) {
					_ = process.Signal(sig)
				}
			case sig := <-more:
				_ = process.Signal(sig)
			case <-stopped:
				return
			}
		}
	}()
	return func() {
		signal.Stop(caught)
		close(stopped)
	}
}

func waitFor(process *os.Process) (sandbox.Result, error) {
	state, err := process.Wait()
	if err != nil {
		return sandbox.Result{}, err
	}
	if wait := state.Sys().(syscall.WaitStatus); wait.Signaled() {
		return sandbox.Result{Status: 128 + int(wait.Signal()), Signal: wait.Signal()}, nil
	}
	return sandbox.Result{Status: state.ExitCode()}, nil
}
