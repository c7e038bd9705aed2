// Package relay carries a command out of a sandbox, to the runok process that
// starts it in another, and carries its streams, signals and status. It holds no
// policy: it tells who is asking, and leaves the answer to its caller.
package relay

import (
	"encoding/binary"
	"errors"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

const (
	// maxRequest is above what a kernel passes to a program.
	maxRequest = 8 << 20
	// maxFiles bounds the count of a request's descriptors, and maxDescriptor their numbers.
	maxFiles, maxDescriptor = 64, 1024
)

var errMalformed = errors.New("the request to the relay is malformed or too long")

// Kind says what a request is for.
type Kind string

// The kinds of request.
const (
	// Command is one that the line holds. Its Key comes from [Shell].
	Command Kind = "command"
	// GitHook is a hook of git's, for the sandbox that hooks get.
	GitHook Kind = "git-hook"
	// Narrower wants less than its sandbox has. Its Key is a policy.
	Narrower Kind = "narrower"
)

// Request is a command as the asking process would have started it.
type Request struct {
	Kind      Kind
	Key       string
	Dir       string
	Umask     int
	Args, Env []string
	// Files are its descriptors by their numbers; a closed one is nil.
	Files []*os.File
}

// Reply is how a request ended.
type Reply struct {
	Status int
	// InPlace leaves it to the asking process to run the command where it is.
	InPlace bool
}

// send writes the length with the descriptors, and then the fields, each ended by NUL.
func (r *Request) send(conn *os.File) error {
	var numbers []string
	var fds []int
	for number, file := range r.Files {
		if file != nil {
			numbers, fds = append(numbers, strconv.Itoa(number)), append(fds, int(file.Fd()))
		}
	}
	if len(fds) > maxFiles || len(r.Files) > maxDescriptor {
		return errMalformed
	}
	head := []string{string(r.Kind), r.Key, r.Dir, strconv.Itoa(r.Umask), strings.Join(numbers, " "), strconv.Itoa(len(r.Args))}
	body := strings.Join(slices.Concat(head, r.Args, r.Env), "\x00")
	if err := sendFiles(conn, binary.BigEndian.AppendUint32(nil, uint32(len(body))), fds...); err != nil {
		return err
	}
	_, err := conn.WriteString(body)
	return err
}

func receive(conn *os.File) (r *Request, err error) {
	length := make([]byte, 4)
	files, err := receiveFiles(conn, length)
	defer func() {
		if err != nil {
			closeAll(files)
		}
	}()
	if err != nil || binary.BigEndian.Uint32(length) > maxRequest {
		return nil, errMalformed
	}
	body := make([]byte, binary.BigEndian.Uint32(length))
	if _, err := io.ReadFull(conn, body); err != nil {
		return nil, errMalformed
	}
	return decode(strings.Split(string(body), "\x00"), files)
}

func decode(fields []string, files []*os.File) (*Request, error) {
	const head = 6
	if len(fields) < head {
		return nil, errMalformed
	}
	numbers, rest := strings.Fields(fields[4]), fields[head:]
	umask, umaskErr := strconv.Atoi(fields[3])
	count, countErr := strconv.Atoi(fields[5])
	hasArgs := countErr == nil && 0 < count && count <= len(rest)
	if umaskErr != nil || !hasArgs || len(numbers) != len(files) || !strings.HasPrefix(fields[2], "/") {
		return nil, errMalformed
	}
	r := &Request{Kind: Kind(fields[0]), Key: fields[1], Dir: fields[2], Umask: umask & 0o777, Args: rest[:count:count], Env: rest[count:]}
	for i, file := range files {
		number, err := strconv.Atoi(numbers[i])
		if err != nil || number < len(r.Files) || number >= maxDescriptor {
			return nil, errMalformed
		}
		r.Files = append(append(r.Files, make([]*os.File, number-len(r.Files))...), file)
	}
	// A missing stream would be taken for that of the process outside.
	if len(r.Files) < 3 || slices.Contains(r.Files[:3], nil) {
		return nil, errMalformed
	}
	return r, nil
}

// Pair returns the two ends of a new door, or of one request's connection.
func Pair() (ours, theirs *os.File, err error) {
	fds, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|socketCloseOnExec, 0)
	if err != nil {
		return nil, nil, os.NewSyscallError("socketpair", err)
	}
	return ownFile(fds[0]), ownFile(fds[1]), nil
}

func ownFile(fd int) *os.File {
	unix.CloseOnExec(fd)
	return os.NewFile(uintptr(fd), "relay")
}

func sendFiles(conn *os.File, data []byte, fds ...int) error {
	for {
		if err := unix.Sendmsg(int(conn.Fd()), data, unix.UnixRights(fds...), nil, 0); err != unix.EINTR {
			return err
		}
	}
}

// receiveFiles fills data, and returns the descriptors that came with it.
func receiveFiles(conn *os.File, data []byte) (files []*os.File, err error) {
	control := make([]byte, unix.CmsgSpace(4*maxFiles))
	var n, controlLength int
	for err = unix.EINTR; err == unix.EINTR; {
		n, controlLength, _, _, err = unix.Recvmsg(int(conn.Fd()), data, control, receiveCloseOnExec)
	}
	if err != nil {
		return nil, err
	}
	messages, _ := unix.ParseSocketControlMessage(control[:controlLength])
	for _, message := range messages {
		fds, _ := unix.ParseUnixRights(&message)
		for _, fd := range fds {
			files = append(files, ownFile(fd))
		}
	}
	if n < len(data) {
		return files, io.EOF
	}
	return files, nil
}

func closeAll(files []*os.File) {
	for _, file := range files {
		if file != nil {
			file.Close()
		}
	}
}
