package keeper

import (
	"strconv"
	"strings"
	"sync"

	"golang.org/x/sys/unix"
)

// process is the number of a process or thread in /proc. System calls may know
// it by another: some sandboxes keep the /proc of the PID namespace above theirs.
type process int

// noProcess has no files in /proc.
const noProcess process = -1

var self = sync.OnceValue(func() process {
	link, _ := readlink("/proc/self")
	number, _ := strconv.Atoi(link)
	return process(number)
})

// depth is how many PID namespaces the keeper's lies below that of /proc.
var depth = sync.OnceValue(func() int {
	return max(len(self().ids("NSpid"))-1, 0)
})

// processOf returns the confined process or thread that system calls know as id.
func processOf(id int) process {
	if depth() == 0 {
		return process(id)
	}
	// Linux takes the flag, which admits threads, from 6.9 on.
	const thread = unix.O_EXCL
	for _, flags := range []int{thread, 0} {
		if fd, err := unix.PidfdOpen(id, flags); err == nil {
			defer unix.Close(fd)
			return process(field(readFile("/proc/self/fdinfo/"+strconv.Itoa(fd)), "Pid", 10))
		}
	}
	return findThread(id)
}

func findThread(id int) process {
	for _, p := range descendants() {
		for _, thread := range p.threads() {
			if thread.id() == id {
				return thread
			}
		}
	}
	return noProcess
}

func (p process) path(entry string) string { return "/proc/" + strconv.Itoa(int(p)) + "/" + entry }

func (p process) read(entry string) string { return readFile(p.path(entry)) }

// ids returns a line of p's status that has a number for each PID namespace.
func (p process) ids(key string) []int {
	return numbers[int](strings.Fields(fieldText(p.read("status"), key)))
}

// local returns the keeper's number among ids, or 0 if p is gone.
func (p process) local(key string) int {
	if ids := p.ids(key); len(ids) > depth() {
		return ids[depth()]
	}
	return 0
}

// id returns the number by which system calls know p, or 0.
func (p process) id() int {
	if depth() == 0 {
		return max(int(p), 0)
	}
	return p.local("NSpid")
}

func (p process) signal(sig unix.Signal) error {
	id := p.id()
	if id == 0 {
		return unix.ESRCH
	}
	return unix.Kill(id, sig)
}

func (p process) threads() []process {
	threads, _ := numbersIn[process](p.path("task"))
	return threads
}

// Fields of /proc/PID/stat, counted from the one after the name.
const (
	statParent   = 1
	statGroup    = 2
	statTerminal = 4
)

// stat returns -1 for a process that is gone.
func (p process) stat(index int) int {
	stat := p.read("stat")
	fields := strings.SplitN(stat[strings.LastIndexByte(stat, ')')+1:], " ", index+3)
	if len(fields) < index+3 {
		return -1
	}
	n, _ := strconv.Atoi(fields[index+1])
	return n
}

func (p process) parent() process { return process(p.stat(statParent)) }

// group returns p's process group as system calls know it.
func (p process) group() int {
	if depth() == 0 {
		return p.stat(statGroup)
	}
	return p.local("NSpgid")
}

// confined says whether p descends from the keeper.
func (p process) confined() bool {
	for p > 0 {
		if p = p.parent(); p == self() {
			return true
		}
	}
	return false
}

var listsChildren = sync.OnceValue(func() bool {
	return unix.Access("/proc/thread-self/children", unix.F_OK) == nil
})

// descendants lists the confined processes, parents first.
func descendants() []process {
	children := process.children
	if !listsChildren() {
		children = scanChildren()
	}
	found := children(self())
	for i := 0; i < len(found); i++ {
		found = append(found, children(found[i])...)
	}
	return found
}

func (p process) children() []process {
	var children []process
	for _, thread := range p.threads() {
		list := p.read("task/" + strconv.Itoa(int(thread)) + "/children")
		children = append(children, numbers[process](strings.Fields(list))...)
	}
	return children
}

// scanChildren asks every process for its parent, on a kernel that keeps no lists.
func scanChildren() func(process) []process {
	children := map[process][]process{}
	all, _ := numbersIn[process]("/proc")
	for _, p := range all {
		parent := p.parent()
		children[parent] = append(children[parent], p)
	}
	return func(p process) []process { return children[p] }
}
