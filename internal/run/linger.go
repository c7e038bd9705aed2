package run

import (
	"io"
	"os"
	"slices"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/keeper/headstart"
	"github.com/runok/runok/internal/relay"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/shparse"
)

// A line's background jobs may ask the relay after its bash has ended, but runok
// must end with bash. So such a line is run by a second runok, which reports the
// status to the first and stays.

// OutlivesShell reports whether the job needs [Runner.HandOver].
func (j Job) OutlivesShell() bool {
	line := j.Sandboxes.Line()
	asks := j.Sandboxes.Relayed() != nil || line != nil && line.RelaysGitHooks()
	return asks && j.Words == nil && shparse.Background(j.Line) != nil
}

// Descriptors are those at which the second runok finds its files. Cwd may be 0.
type Descriptors struct{ Line, Status, Cwd int }

// HandOver has this program run the job, called with the arguments that call gives.
// That process must use [Runner.RunAndLinger].
func (r *Runner) HandOver(j Job, call func(Descriptors) []string) (status int, err error) {
	self, err := os.Executable()
	if err != nil {
		return 0, err
	}
	ours, theirs, err := relay.Pair()
	if err != nil {
		return 0, err
	}
	defer ours.Close()
	command := sandbox.Command{Env: os.Environ(), Files: slices.Clone(inheritedFiles())}
	pass := func(file *os.File) int {
		command.Files = append(command.Files, file)
		return firstFile + len(command.Files) - 1
	}
	fds := Descriptors{Line: pass(theirs), Status: pass(theirs)}
	if j.CwdFile != "" {
		cwd, err := os.OpenFile(j.CwdFile, os.O_WRONLY, 0)
		if err != nil {
			return 0, err
		}
		defer cwd.Close()
		fds.Cwd = pass(cwd)
	}
	command.Args = append([]string{self}, call(fds)...)
	headstart.Dismiss()
	second, err := os.StartProcess(self, command.Args, &os.ProcAttr{Env: command.Env, Files: command.Descriptors()})
	theirs.Close()
	if err != nil {
		return 0, err
	}
	defer passSignals(second, nil)()
	_, _ = io.WriteString(ours, j.Line+"\n")
	_ = unix.Shutdown(int(ours.Fd()), unix.SHUT_WR)
	report := make([]byte, 2)
	if _, err := io.ReadFull(ours, report); err != nil {
		// It did not get to run the line, and has said why.
		result, err := waitFor(second)
		return result.Status, err
	}
	r.EndedBy = syscall.Signal(report[1])
	return int(report[0]), nil
}

// RunAndLinger runs the job, reports its status, and returns when no process is
// left that could ask the relay.
func (r *Runner) RunAndLinger(j Job, fds Descriptors) error {
	unix.CloseOnExec(fds.Status)
	r.lingers = true
	status, err := r.Run(j)
	if err != nil {
		return err
	}
	// Whoever reads runok's output waits until these are closed.
	if null, err := os.OpenFile(os.DevNull, os.O_RDWR, 0); err == nil {
		held := []int{0, 1, 2, fds.Cwd}
		for _, file := range inheritedFiles() {
			if file != nil {
				held = append(held, int(file.Fd()))
			}
		}
		for _, fd := range held {
			_ = unix.Dup2(int(null.Fd()), fd)
		}
	}
	_, _ = unix.Write(fds.Status, []byte{byte(status), byte(r.EndedBy)})
	r.serving.Wait()
	return nil
}
