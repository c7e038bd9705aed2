//go:build linux || darwin

package sandbox

import (
	"os"
	"os/signal"
	"syscall"

	"golang.org/x/sys/unix"
)

// forwardSignals hands the signals that this process gets, and more, to send,
// until stop is called.
func forwardSignals(more <-chan syscall.Signal, send func(syscall.Signal)) (stop func()) {
	caught := make(chan os.Signal, 8)
	for _, sig := range []os.Signal{syscall.SIGTERM, syscall.SIGINT, syscall.SIGHUP, syscall.SIGQUIT, syscall.SIGUSR1, syscall.SIGUSR2} {
		// Catching a signal that nohup ignores would switch it on again.
		if !signal.Ignored(sig) {
			signal.Notify(caught, sig)
		}
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		for {
			select {
			case sig, open := <-more:
				if !open {
					more = nil
					continue
				}
				send(sig)
			case sig, open := <-caught:
				if !open {
					return
				}
				// The terminal has sent Ctrl-C to the command too, and many
				// programs take a second one as "quit without cleaning up".
				if fromKeys := sig == syscall.SIGINT || sig == syscall.SIGQUIT; !fromKeys || !keysSendSignals() {
					send(sig.(syscall.Signal))
				}
			}
		}
	}()
	return func() {
		signal.Stop(caught)
		close(caught)
		<-done
	}
}

// keysSendSignals says whether a key at the terminal would signal this process.
func keysSendSignals() bool {
	tty, err := unix.Open("/dev/tty", unix.O_RDONLY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return false
	}
	defer unix.Close(tty)
	foreground, err := unix.IoctlGetInt(tty, unix.TIOCGPGRP)
	own, _ := unix.Getpgid(0)
	if err != nil || foreground != own {
		return false
	}
	// An agent's full-screen interface takes Ctrl-C as a character.
	settings, err := unix.IoctlGetTermios(tty, getTerminalSettings)
	return err != nil || settings.Lflag&unix.ISIG != 0
}

// resultOf has the status that a shell would report.
func resultOf(status syscall.WaitStatus) Result {
	if status.Signaled() {
		return Result{Status: 128 + int(status.Signal()), Signal: status.Signal()}
	}
	return Result{Status: status.ExitStatus()}
}
