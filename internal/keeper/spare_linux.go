package keeper

import (
	"sync"

	"golang.org/x/sys/unix"
)

// spareRoom is enough for runok's pipes to a shell, and for what scripts redirect.
const spareRoom = 10

// spare is a keeper that was started before anyone asked for it.
var spare struct {
	sync.Mutex
	process *Process
	// refused is why it has no namespaces.
	refused error
}

// StartSpare lets a keeper boot while the caller finds out what it should do.
// The next [Start] takes it. Call [Settle] before this process ends.
func StartSpare() {
	// In a sandbox, starting a program is itself something to be judged.
	if _, inside := ReadMark(); inside || !Supported {
		return
	}
	willSettle.Store(true)
	spare.Lock()
	go func() {
		defer spare.Unlock()
		if spare.process, spare.refused = spawn(true, spareRoom); spare.refused != nil {
			spare.process, _ = spawn(false, spareRoom)
		}
	}()
}

// Settle ends the spare keeper, if it has not been taken, and collects those that have retired.
func Settle() {
	spare.Lock()
	defer spare.Unlock()
	dismissSpare()
	retiring.Wait()
}

func dismissSpare() {
	if p := spare.process; p != nil {
		_ = unix.Kill(p.pid, unix.SIGKILL)
		p.Close()
	}
	spare.process, spare.refused = nil, nil
}

// takeSpare returns neither a keeper nor an error if the spare is of no help.
func takeSpare(namespaces bool, descriptors []int) (*Process, error) {
	spare.Lock()
	defer spare.Unlock()
	if namespaces && spare.refused != nil {
		return nil, spare.refused
	}
	defer dismissSpare()
	p := spare.process
	if p == nil || p.namespaces != namespaces || !fits(p.room, descriptors) {
		return nil, nil
	}
	spare.process = nil
	return p, nil
}
