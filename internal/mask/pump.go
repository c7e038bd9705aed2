package mask

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// holdTime keeps the wait of a tail that could start a secret under 50 ms.
	holdTime = 40 * time.Millisecond
	// exitGrace lets the helpers of a command that has ended close their copies
	// of the stream, before that is taken to have writers left.
	exitGrace = 10 * time.Millisecond
	// A pipe holds less than maxBacklog, so what comes past it after the
	// command's end was written by a process that is left.
	maxBacklog = 1<<20 + chunkSize
	chunkSize  = 64 << 10
	recentSize = 8 << 10
)

// A pump masks one stream on its way to a destination. It reads only when it has
// written, so a slow reader slows the writers as it would without it.
type pump struct {
	source      *os.File
	destination int
	// stop is a pipe that ends when the command has; -1 is none.
	stop int
	// watchesReader says that the destination can be closed from its other end.
	watchesReader bool
	terminal      *terminal
	secrets       func() *Secrets

	scanner   scanner
	in, out   []byte
	heldSince time.Time

	recent        []byte
	changedBinary bool
	err           error
}

var errWritersLeft = errors.New("the stream has writers left")

func (p *pump) serve() {
	err := p.run()
	p.terminal.follow()
	switch {
	case errors.Is(err, errWritersLeft):
		if err := p.handOver(); err != nil {
			p.err = fmt.Errorf("the output of what is left running can't be masked, so it is cut off: %w", err)
		}
	case err != nil && !errors.Is(err, syscall.EPIPE) && !errors.Is(err, syscall.ECONNRESET):
		p.err = fmt.Errorf("writing the output: %w", err)
	}
	// The writers now get SIGPIPE, as they would have from the destination.
	p.source.Close()
	syscall.Close(p.destination)
}

// run returns nil at the end of the stream.
func (p *pump) run() error {
	const sourceAt, stopAt, readerAt = 0, 1, 2
	watched := []unix.PollFd{{Fd: int32(p.source.Fd()), Events: unix.POLLIN}, {Fd: int32(p.stop), Events: unix.POLLIN}, {Fd: -1}}
	if p.watchesReader {
		watched[readerAt].Fd = int32(p.destination)
	}
	var leaveAt time.Time
	for backlog := 0; ; {
		if _, err := unix.Poll(watched, p.patience(leaveAt)); errors.Is(err, syscall.EINTR) {
			continue
		} else if err != nil {
			return err
		}
		p.terminal.follow()
		if watched[readerAt].Revents&(unix.POLLERR|unix.POLLHUP) != 0 {
			return syscall.EPIPE
		}
		if watched[stopAt].Revents != 0 {
			watched[stopAt].Fd, leaveAt = -1, time.Now().Add(exitGrace)
			continue // The source may have been looked at before the command's last write.
		}
		readable := watched[sourceAt].Revents != 0
		n, err := p.step(readable)
		if errors.Is(err, io.EOF) {
			return p.send(p.scanner.flush(p.out[:0]))
		} else if err != nil {
			return err
		}
		if backlog += n; leaveAt.IsZero() {
			backlog = 0
		} else if backlog > maxBacklog || !readable && !time.Now().Before(leaveAt) {
			return errWritersLeft
		}
	}
}

// patience returns how many milliseconds the next wait may take; -1 is no limit.
func (p *pump) patience(leaveAt time.Time) int {
	wait := time.Duration(-1)
	shorten := func(limit time.Duration) {
		if limit = max(limit, 0); wait < 0 || limit < wait {
			wait = limit
		}
	}
	if p.terminal != nil {
		shorten(p.terminal.check)
	}
	if p.scanner.held() > 0 {
		shorten(holdTime - time.Since(p.heldSince))
	}
	if !leaveAt.IsZero() {
		shorten(time.Until(leaveAt))
	}
	if wait < 0 {
		return -1
	}
	return int((wait + time.Millisecond - 1) / time.Millisecond)
}

// step passes on what has come, and a tail that has waited long enough.
func (p *pump) step(readable bool) (n int, err error) {
	p.out = p.out[:0]
	if readable {
		if n, err = p.read(); err != nil {
			return 0, err
		}
		p.scanner.secrets = p.secrets()
		before := p.scanner.markers
		if p.out = p.scanner.feed(p.out, p.in[:n]); p.scanner.held() <= n {
			p.heldSince = time.Now()
		}
		p.changedBinary = p.changedBinary || p.scanner.markers > before && isBinary(p.out)
	}
	if p.scanner.held() > 0 && time.Since(p.heldSince) >= holdTime {
		p.out = p.scanner.flush(p.out)
	}
	return n, p.send(p.out)
}

// isBinary tells an archive from names that NUL bytes keep apart.
func isBinary(data []byte) bool { return bytes.Contains(data, []byte{0, 0, 0}) }

func (p *pump) read() (int, error) {
	if p.in == nil {
		p.in = make([]byte, chunkSize)
	}
	n, err := p.source.Read(p.in)
	if errors.Is(err, syscall.EIO) {
		return 0, io.EOF // How a terminal says that its last writer has gone.
	}
	return n, err
}

func (p *pump) send(data []byte) error {
	kept := data[max(len(data)-recentSize, 0):]
	p.recent = append(p.recent[:copy(p.recent, p.recent[max(len(p.recent)+len(kept)-recentSize, 0):])], kept...)
	for len(data) > 0 {
		n, err := syscall.Write(p.destination, data)
		if errors.Is(err, syscall.EAGAIN) {
			_, err = unix.Poll([]unix.PollFd{{Fd: int32(p.destination), Events: unix.POLLOUT}}, -1)
		}
		if err != nil && !errors.Is(err, syscall.EINTR) {
			return err
		}
		data = data[max(n, 0):]
	}
	return nil
}
