package relay

import (
	"errors"
	"io"
	"os"
	"os/signal"
	"strconv"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// Mark, as a program's first argument, makes it ask the relay to run the rest:
//
//	Mark DOOR KEY CALLER WORD...
const Mark = "--runok-relay"

// StatusFailed is the exit status of a command that the relay did not start.
const StatusFailed = 126

var errClosed = errors.New("the runok process that would start it has ended")

// It takes over in init: a relayed command should not wait for the rest of runok
// to start, and a program that links runok needs no subcommand for it.
func init() {
	if len(os.Args) < 6 || os.Args[1] != Mark {
		return
	}
	number, _ := strconv.Atoi(os.Args[2])
	caller, _ := strconv.Atoi(os.Args[4])
	go endWithCaller(caller)
	Become(ownFile(number), Command, os.Args[3], os.Args[5:])
}

// Become has the relay run a command in this process's place, and exits as it does.
func Become(door *os.File, kind Kind, key string, args []string) {
	reply, err := Ask(door, &Request{Kind: kind, Key: key, Args: args, Env: os.Environ(), Files: inherited()})
	if err == nil && reply.InPlace && kind != Command {
		err = errors.New("its sandbox has no such way out")
	} else if err == nil && reply.InPlace {
		err = syscall.Exec("/usr/bin/env", append([]string{"env", "--"}, args...), os.Environ())
	}
	if err != nil {
		_, _ = os.Stderr.WriteString("runok: can't run " + strconv.Quote(args[0]) + ": " + err.Error() + "\n")
		os.Exit(StatusFailed)
	}
	os.Exit(reply.Status)
}

// Ask sends a request, from this process's folder unless it names one, and passes
// signals on until the command has ended.
func Ask(door *os.File, r *Request) (reply Reply, err error) {
	if r.Dir == "" {
		if r.Dir, err = os.Getwd(); err != nil {
			return reply, err
		}
	}
	r.Umask = Umask()
	conn, theirs, err := Pair()
	if err != nil {
		return reply, err
	}
	defer conn.Close()
	err = sendFiles(door, []byte{0}, int(theirs.Fd()))
	theirs.Close()
	if err != nil {
		return reply, errClosed
	}
	if err := r.send(conn); err != nil {
		return reply, err
	}
	defer passSignals(conn)()
	message := make([]byte, 2)
	if _, err := io.ReadFull(conn, message); err != nil {
		return reply, errClosed
	}
	return Reply{Status: int(message[0]), InPlace: message[1] == 1}, nil
}

// Umask returns this process's. For a moment it is the strictest.
func Umask() int {
	mask := unix.Umask(0o077)
	unix.Umask(mask)
	return mask
}

func passSignals(conn *os.File) (stop func()) {
	caught := make(chan os.Signal, 8)
	for _, sig := range []os.Signal{syscall.SIGHUP, syscall.SIGINT, syscall.SIGQUIT, syscall.SIGTERM, syscall.SIGUSR1, syscall.SIGUSR2} {
		if !signal.Ignored(sig) {
			signal.Notify(caught, sig)
		}
	}
	go func() {
		for sig := range caught {
			if fromKeys := sig == syscall.SIGINT || sig == syscall.SIGQUIT; !fromKeys || !inForeground() {
				_, _ = conn.Write([]byte{byte(sig.(syscall.Signal))})
			}
		}
	}()
	return func() {
		signal.Stop(caught)
		close(caught)
	}
}

// inForeground says whether a terminal sends its signals to this process, and so
// to the command as well.
func inForeground() bool {
	tty, err := unix.Open("/dev/tty", unix.O_RDONLY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return false
	}
	defer unix.Close(tty)
	foreground, err := unix.IoctlGetInt(tty, unix.TIOCGPGRP)
	return err == nil && foreground == unix.Getpgrp()
}

// endWithCaller makes `kill $!` work: that ends the shell which waits for this
// process, where it would have ended the command.
func endWithCaller(caller int) {
	parent := os.Getppid()
	for os.Getppid() == parent && (caller <= 0 || unix.Kill(caller, 0) != unix.ESRCH) {
		time.Sleep(50 * time.Millisecond)
	}
	_ = unix.Kill(os.Getpid(), unix.SIGTERM)
}

// inherited returns the descriptors that a program started from here would get.
func inherited() []*os.File {
	files := []*os.File{os.Stdin, os.Stdout, os.Stderr}
	open, _ := os.ReadDir("/dev/fd")
	for _, entry := range open {
		fd, _ := strconv.Atoi(entry.Name())
		if flags, err := unix.FcntlInt(uintptr(fd), unix.F_GETFD, 0); fd > 2 && err == nil && flags&unix.FD_CLOEXEC == 0 {
			files = append(files, make([]*os.File, max(0, fd+1-len(files)))...)
			files[fd] = os.NewFile(uintptr(fd), "inherited")
		}
	}
	return files
}
