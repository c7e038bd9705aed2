//go:build unix

package keeper

import (
	"encoding/binary"

	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/flat"
)

// Event is the kind of a [Report].
type Event int

// What a keeper tells its parent.
const (
	// Ended says that the command has ended.
	Ended Event = iota
	// Listening comes with the proxy's socket, and waits for an [Order].
	Listening
	// Resolving comes with the socket that gets the command's lookups.
	Resolving
	// Refused comes with a refusal.
	Refused
	// Downloaded says that the proxy has passed all that it may.
	Downloaded
	// Failed and the events after it say that the command did not run.
	Failed
	// NoNamespaces says that the new namespaces are of no use.
	NoNamespaces
	// NoSupervisor says that the kernel gave no seccomp listener.
	NoSupervisor
	// ExecFailed says that the sandbox stood, but the program did not start.
	ExecFailed
)

// Report is a message from the keeper to its parent.
type Report struct {
	Event Event
	// Status is the command's wait status.
	Status int
	Limit  Limit
	// Lingering says that confined processes live on, and the keeper with them.
	Lingering bool
	// Step is what failed, and Errno why.
	Step    string
	Errno   int
	Refusal Refusal
}

// Order is a message from the parent: a signal for the command, or 0 to go on.
type Order struct {
	Signal int
	// Release lets background processes outlive the parent.
	Release bool
}

// Question asks whether a program may start.
type Question struct {
	// Args begins with the path that the caller gave; Target is where it leads.
	Args        []string
	Target, Dir string
}

// Answer is the reply to a [Question].
type Answer struct {
	Allow  bool
	Reason string
}

// Message is what a keeper and its parent send each other.
type Message interface{ message() }

func (*Plan) message()     {}
func (*Report) message()   {}
func (*Order) message()    {}
func (*Question) message() {}
func (*Answer) message()   {}

// Conn is one end of a stream socket pair.
type Conn int

const (
	headerSize = 4
	maxMessage = 1 << 28
	// maxPassed is how many descriptors Linux passes with one message.
	maxPassed = 253
)

// Send writes m, and passes fds along with it.
func (c Conn) Send(m Message, fds ...int) error {
	room := 512
	if _, isPlan := m.(*Plan); isPlan {
		room = 64 << 10
	}
	data := flat.Append(make([]byte, headerSize, room), m)
	binary.LittleEndian.PutUint32(data, uint32(len(data)-headerSize))
	var rights []byte
	if len(fds) > 0 {
		rights = unix.UnixRights(fds...)
	}
	for len(data) > 0 {
		sent, err := unix.SendmsgN(int(c), data, rights, nil, 0)
		if err == unix.EINTR {
			continue
		}
		if err != nil {
			return err
		}
		data, rights = data[sent:], nil
	}
	return nil
}

// Receive reads the next message into m, and never past it. It fails with
// EPIPE once the other end is closed.
func (c Conn) Receive(m Message) (fds []int, err error) {
	var header [headerSize]byte
	if fds, err = c.fill(header[:]); err != nil {
		return nil, err
	}
	size := binary.LittleEndian.Uint32(header[:])
	if size > maxMessage {
		return nil, unix.EMSGSIZE
	}
	body := make([]byte, size)
	if _, err := c.fill(body); err != nil {
		return nil, err
	}
	if !flat.Decode(body, m) {
		return nil, unix.EBADMSG
	}
	return fds, nil
}

func (c Conn) fill(data []byte) (fds []int, err error) {
	rights := make([]byte, unix.CmsgSpace(4*maxPassed))
	for len(data) > 0 {
		n, rightsLen, _, _, err := unix.Recvmsg(int(c), data, rights, 0)
		switch {
		case err == unix.EINTR:
			continue
		case err == unix.ECONNRESET || err == nil && n == 0:
			return nil, unix.EPIPE
		case err != nil:
			return nil, err
		}
		if messages, _ := unix.ParseSocketControlMessage(rights[:rightsLen]); len(messages) > 0 {
			fds, _ = unix.ParseUnixRights(&messages[0])
			for _, fd := range fds {
				unix.CloseOnExec(fd)
			}
		}
		data = data[n:]
	}
	return fds, nil
}
