package relay

import (
	"bytes"
	"os"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

const (
	socketCloseOnExec  = unix.SOCK_CLOEXEC
	receiveCloseOnExec = unix.MSG_CMSG_CLOEXEC

	// requestForm starts the request from a subshell that has no other child.
	// The second command keeps bash from replacing that subshell by the first.
	requestForm = `( %s && ((1)) ) 59</dev/null`

	// forkedWithoutExec is the kernel's PF_FORKNOEXEC.
	forkedWithoutExec = 0x40
	// maxSubshells is above the parser's limit on nesting.
	maxSubshells = 256
)

// image is the program that a process ran when it was met.
type image struct {
	pid int
	// maps is tied to that program's memory, and reads as empty after an exec.
	maps *os.File
}

func imageOf(pid int) *image {
	maps, err := os.Open(procFile(pid, "maps"))
	if err != nil {
		return nil
	}
	return &image{pid, maps}
}

func (m *image) close() {
	if m != nil {
		m.maps.Close()
	}
}

func (m *image) lives() bool {
	n, _ := m.maps.ReadAt(make([]byte, 1), 0)
	return n == 1
}

// started reports whether the process behind conn is the child of a witness that
// descends from m by forks alone. A background job has lost such a line of
// descent once its parent has ended, and then its key has to do.
func (m *image) started(conn *os.File, inBackground bool) bool {
	if inBackground {
		return true
	}
	peer, err := unix.GetsockoptUcred(int(conn.Fd()), unix.SOL_SOCKET, unix.SO_PEERCRED)
	if m == nil || err != nil {
		return false
	}
	pid, _ := parentOf(int(peer.Pid))
	if _, err := os.Lstat(procFile(pid, "fd/"+strconv.Itoa(witnessFD))); err != nil || pid == m.pid {
		return false
	}
	for range maxSubshells {
		parent, isFork := parentOf(pid)
		if !isFork {
			return false
		}
		if pid = parent; pid == m.pid {
			return m.lives()
		}
	}
	return false
}

// parentOf also says whether the process still runs the program that forked it.
func parentOf(pid int) (parent int, isFork bool) {
	stat, _ := os.ReadFile(procFile(pid, "stat"))
	const parentField, flagsField = 1, 6
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	if len(fields) <= flagsField {
		return 0, false
	}
	parent, _ = strconv.Atoi(fields[parentField])
	flags, _ := strconv.Atoi(fields[flagsField])
	return parent, flags&forkedWithoutExec != 0
}

func procFile(pid int, name string) string { return "/proc/" + strconv.Itoa(pid) + "/" + name }
