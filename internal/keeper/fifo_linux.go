package keeper

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// errRestart is the kernel's ERESTARTSYS. It runs the caller's signal handler,
// and then repeats the call or fails it with EINTR, as that handler asks.
const errRestart = unix.Errno(512)

// The pause between two looks at the waiting opens grows from one to the other.
const (
	shortestPause = 100 * time.Microsecond
	longestPause  = 20 * time.Millisecond
)

// fifoOpen is an open that waits for a FIFO's other end. The supervisor never
// blocks in it: its own open would stand in for a caller that has been killed.
type fifoOpen struct {
	call  request
	flags int
	// held is an O_PATH descriptor of the FIFO, and fd the open one, or -1.
	held, fd    int
	closeOnExec bool
}

func waitsForOtherEnd(t *target, flags int) bool {
	return t.kind() == unix.S_IFIFO && t.path != "" && flags&unix.O_NONBLOCK == 0 && flags&unix.O_ACCMODE != unix.O_RDWR
}

func (s *supervisor) openFIFO(r *request, t *target, flags int, closeOnExec bool) reply {
	held, err := t.pin()
	if err != nil {
		return result(err)
	}
	if s.fifos == nil {
		s.fifos = make(chan *fifoOpen, 16)
		s.aside(r.id, s.serveFIFOs)
	}
	s.fifos <- &fifoOpen{call: *r, flags: flags &^ (unix.O_NOFOLLOW | unix.O_CREAT), held: held, fd: -1, closeOnExec: closeOnExec}
	return reply{sent: true}
}

// serveFIFOs never returns.
func (s *supervisor) serveFIFOs() reply {
	var waiting []*fifoOpen
	for pause := shortestPause; ; pause = min(pause+pause/4, longestPause) {
		var again <-chan time.Time
		if len(waiting) > 0 {
			again = time.After(pause)
		}
		select {
		case open := <-s.fifos:
			waiting, pause = append(waiting, open), shortestPause
		case <-again:
		}
		// Those that give up go first, so that no other takes one for its partner.
		waiting = slices.DeleteFunc(slices.DeleteFunc(waiting, s.givesUp), s.meets)
	}
}

func (s *supervisor) givesUp(o *fifoOpen) bool {
	if s.waiting(&o.call) && !o.call.interrupted() {
		return false
	}
	unix.Close(o.fd)
	s.finish(o, result(errRestart))
	return true
}

// meets answers o if the FIFO's other end is there.
func (s *supervisor) meets(o *fifoOpen) bool {
	if o.fd < 0 {
		fd, err := openAt(ownDescriptors(), strconv.Itoa(o.held), o.flags|unix.O_NONBLOCK, 0)
		if err == unix.ENXIO {
			return false
		}
		if err != nil {
			s.finish(o, result(err))
			return true
		}
		o.fd = fd
	}
	if o.flags&unix.O_ACCMODE == unix.O_RDONLY && !metWriter(o.fd) {
		return false
	}
	_, _ = unix.FcntlInt(uintptr(o.fd), unix.F_SETFL, o.flags)
	s.finish(o, s.hand(&o.call, o.fd, o.closeOnExec))
	return true
}

func (s *supervisor) finish(o *fifoOpen, answer reply) {
	unix.Close(o.held)
	s.send(o.call.id, answer)
}

// metWriter says whether a FIFO has a writer, or has had one since it was opened.
func metWriter(fifo int) bool {
	if ready, _ := unix.Poll([]unix.PollFd{{Fd: int32(fifo), Events: unix.POLLIN}}, 0); ready > 0 {
		return true
	}
	var scratch [2]int
	if unix.Pipe2(scratch[:], unix.O_CLOEXEC) != nil {
		return false
	}
	defer unix.Close(scratch[0])
	defer unix.Close(scratch[1])
	// tee takes nothing away, and tells a silent writer from none as read does.
	copied, err := unix.Tee(fifo, scratch[1], 1, unix.SPLICE_F_NONBLOCK)
	return copied > 0 || err == unix.EAGAIN
}

// interrupted says that a signal waits for the call to end. Once the supervisor
// has received a call, such a signal only turns the caller's sleep into a deep one.
func (r *request) interrupted() bool {
	status := r.process().read("status")
	signals := func(key string) uint64 {
		set, _ := strconv.ParseUint(fieldText(status, key), 16, 64)
		return set
	}
	pending := (signals("SigPnd") | signals("ShdPnd")) &^ signals("SigBlk")
	return pending != 0 && strings.HasPrefix(fieldText(status, "State"), "D")
}
