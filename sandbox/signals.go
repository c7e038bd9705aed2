//go:build linux || darwin

package sandbox

import (
	"os"
	"os/signal"
	"sync"
	"syscall"

	"golang.org/x/sys/unix"
)

// A catcher takes this process's signals. Go changes each by a round trip to
// another thread, so it starts and stops in the background.
type catcher struct {
	caught chan os.Signal
	ready  sync.WaitGroup
}

func catchSignals() *catcher {
	c := &catcher{caught: make(chan os.Signal, 8)}
	c.ready.Go(func() {
		for _, sig := range []os.Signal{syscall.SIGTERM, syscall.SIGINT, syscall.SIGHUP, syscall.SIGQUIT, syscall.SIGUSR1, syscall.SIGUSR2} {
			// Catching a signal that nohup ignores would switch it on again.
			if !signal.Ignored(sig) {
				signal.Notify(c.caught, sig)
			}
		}
	})
	return c
}

func (c *catcher) release() {
	go func() {
		c.ready.Wait()
		signal.Stop(c.caught)
	}()
}

// interrupted returns the result of a command that is not to start, as a signal came first.
func (c *catcher) interrupted() (Result, bool) {
	c.ready.Wait()
	select {
	case sig := <-c.caught:
		return resultOf(syscall.WaitStatus(sig.(syscall.Signal))), true
	default:
		return Result{}, false
	}
}

// forward hands the signals that are caught, and more, to send, until stop is called.
func (c *catcher) forward(more <-chan syscall.Signal, send func(syscall.Signal)) (stop func()) {
	stopping, done := make(chan struct{}), make(chan struct{})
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
			case <-stopping:
				return
			case sig := <-c.caught:
				// The terminal has sent Ctrl-C to the command too, and many
				// programs take a second one as "quit without cleaning up".
				if fromKeys := sig == syscall.SIGINT || sig == syscall.SIGQUIT; !fromKeys || !keysSendSignals() {
					send(sig.(syscall.Signal))
				}
			}
		}
	}()
	return func() {
		close(stopping)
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
