package mask

import (
	"errors"
	"fmt"
	"os"
	"sync"
	"syscall"

	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// Streams stands between a line and its output. Any number of processes may
// write to Stdout and Stderr, also after [Streams.Close].
type Streams struct {
	// Stdout and Stderr are one file if their destinations are, which keeps
	// the order of what is written to the two.
	Stdout, Stderr *os.File

	// errors is the pump of Stderr, if that has one.
	errors *pump
	pumps  []*pump
	// ends are the line's ends of the pumps.
	ends []*os.File
	// stop is a pipe, which the pumps watch for its end.
	stopRead, stopWrite *os.File
	running             sync.WaitGroup
}

// Open starts to mask what is written to the streams, for these destinations.
// It calls find in the background, and the first output waits for it.
func Open(stdout, stderr *os.File, find func() *Secrets) (*Streams, error) {
	s := &Streams{Stdout: stdout, Stderr: stderr}
	var err error
	if s.stopRead, s.stopWrite, err = blockingPipe(); err != nil {
		return nil, err
	}
	secrets := sync.OnceValue(find)
	go secrets()
	s.Stdout, s.errors, err = s.filter(stdout, secrets)
	if s.Stderr = s.Stdout; err == nil && !sameFile(stdout, stderr) {
		s.Stderr, s.errors, err = s.filter(stderr, secrets)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// filter returns the file that stands for a destination.
func (s *Streams) filter(destination *os.File, secrets func() *Secrets) (end *os.File, p *pump, err error) {
	info, err := destination.Stat()
	if err != nil {
		return nil, nil, err
	}
	if null, err := os.Stat(os.DevNull); err == nil && os.SameFile(info, null) {
		return destination, nil, nil
	}
	p = &pump{secrets: secrets, stop: int(s.stopRead.Fd()), watchesReader: info.Mode()&(os.ModeNamedPipe|os.ModeSocket) != 0}
	if p.destination, err = duplicate(destination); err != nil {
		return nil, nil, err
	}
	if term.IsTerminal(p.destination) {
		p.source, end, p.terminal, err = openTerminal(p.destination)
	} else {
		p.source, end, err = blockingPipe()
	}
	if err != nil {
		return nil, nil, errors.Join(err, syscall.Close(p.destination))
	}
	s.pumps, s.ends = append(s.pumps, p), append(s.ends, end)
	s.running.Go(p.serve)
	return end, p, nil
}

// Outcome is what the filter saw of a line's output.
type Outcome struct {
	// LastErrors is the end of what went to Stderr, masked.
	LastErrors string
	// ChangedBinary says that a secret was masked in output that is no text.
	ChangedBinary bool
	// Err says why output was lost. A reader that left is no error.
	Err error
}

// Close passes on what the line has written, so that the caller's own output
// comes after it. If processes are left that can write more, a process of its own
// goes on masking that until they end.
func (s *Streams) Close() (outcome Outcome) {
	for _, end := range s.ends {
		end.Close()
	}
	s.stopWrite.Close()
	s.running.Wait()
	s.stopRead.Close()
	for _, p := range s.pumps {
		outcome.Err = errors.Join(outcome.Err, p.err)
		outcome.ChangedBinary = outcome.ChangedBinary || p.changedBinary
	}
	if s.errors != nil {
		outcome.LastErrors = string(s.errors.recent)
	}
	return outcome
}

func sameFile(a, b *os.File) bool {
	first, errFirst := a.Stat()
	second, errSecond := b.Stat()
	return errFirst == nil && errSecond == nil && os.SameFile(first, second)
}

// duplicate leaves the file's mode as it is, which Fd would not.
func duplicate(file *os.File) (fd int, err error) {
	raw, err := file.SyscallConn()
	if err != nil {
		return 0, err
	}
	failed := raw.Control(func(old uintptr) { fd, err = unix.FcntlInt(old, unix.F_DUPFD_CLOEXEC, 3) })
	return fd, errors.Join(failed, err)
}

// blockingPipe is os.Pipe without the runtime's poller.
func blockingPipe() (read, write *os.File, err error) {
	var ends [2]int
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	if err := syscall.Pipe(ends[:]); err != nil {
		return nil, nil, fmt.Errorf("making a pipe: %w", err)
	}
	syscall.CloseOnExec(ends[0])
	syscall.CloseOnExec(ends[1])
	return os.NewFile(uintptr(ends[0]), "|0"), os.NewFile(uintptr(ends[1]), "|1"), nil
}
