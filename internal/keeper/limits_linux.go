package keeper

import (
	"time"

	"golang.org/x/sys/unix"
)

const (
	// measureEvery bounds how far the tree can overshoot a limit.
	measureEvery = 10 * time.Millisecond
	// grace is the time between SIGTERM and SIGKILL at the runtime limit.
	grace = 200 * time.Millisecond
	// writtenKept is how many files are looked at to explain a failure.
	writtenKept = 256
)

// enforceLimits measures memory rather than capping address space, which Go,
// node and Java reserve far more of than they use.
func (k *keeper) enforceLimits() {
	limits := k.plan.Limits
	if limits.Runtime > 0 {
		time.AfterFunc(time.Duration(limits.Runtime), func() {
			k.noteHit(RuntimeLimit)
			signalTree(unix.SIGTERM)
			time.Sleep(grace)
			killTree()
		})
	}
	mostProcesses := limits.Processes
	if k.plan.Filter.Forks {
		// The supervisor refuses forks, but lets simultaneous ones through.
		mostProcesses *= 2
	}
	for limits.Memory > 0 || limits.Processes > 0 {
		began := time.Now()
		tree := descendants()
		switch {
		case mostProcesses > 0 && int64(len(tree)) > mostProcesses:
			k.noteHit(ProcessLimit)
			killTree()
		case limits.Memory > 0 && usesMore(tree, limits.Memory):
			k.noteHit(MemoryLimit)
			killTree()
		}
		time.Sleep(max(measureEvery, 4*time.Since(began)))
	}
}

// usesMore says whether the processes hold more than limit bytes that no file
// on disk backs.
func usesMore(tree []process, limit int64) bool {
	rough := make([]int64, len(tree))
	var total int64
	for i, p := range tree {
		rough[i] = sumOf(p.read("status"), "RssAnon", "RssShmem", "VmSwap")
		total += rough[i]
	}
	if total <= limit {
		return false
	}
	// That counted pages shared after a fork once per process. The exact
	// figure is slow to get, and is hidden by a process that forbids tracing.
	total = 0
	for i, p := range tree {
		if exact := p.read("smaps_rollup"); exact != "" {
			total += sumOf(exact, "Pss_Anon", "Pss_Shmem", "SwapPss")
		} else {
			total += rough[i]
		}
	}
	return total > limit
}

func sumOf(status string, keys ...string) (bytes int64) {
	for _, key := range keys {
		bytes += max(field(status, key, 10), 0) << 10
	}
	return bytes
}

// noteHit keeps the limit that best explains the end: one that kills, else the first.
func (k *keeper) noteHit(limit Limit) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.hit == NoLimit || limit == RuntimeLimit || limit == MemoryLimit {
		k.hit = limit
	}
}

// limitFileSize binds the keeper too, which truncates files for the command.
func limitFileSize(size int64) error {
	if size <= 0 {
		return nil
	}
	var limit unix.Rlimit
	if err := unix.Getrlimit(unix.RLIMIT_FSIZE, &limit); err != nil {
		return err
	}
	limit.Cur, limit.Max = min(limit.Cur, uint64(size)), min(limit.Max, uint64(size))
	return unix.Setrlimit(unix.RLIMIT_FSIZE, &limit)
}

func (k *keeper) noteWritten(path string) {
	if k.plan.Limits.FileSize <= 0 {
		return
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	k.written = append(k.written[max(0, len(k.written)-writtenKept):], path)
}

// hitFileSize says whether the size limit explains a failure. Python, node and
// Go ignore its signal, but leave a file of exactly that size.
func (k *keeper) hitFileSize(status unix.WaitStatus) bool {
	limit := k.plan.Limits.FileSize
	if limit <= 0 {
		return false
	}
	if status.Signal() == unix.SIGXFSZ || status.ExitStatus() == 128+int(unix.SIGXFSZ) {
		return true
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	for _, path := range append(k.written, ownFD(1), ownFD(2)) {
		var stat unix.Stat_t
		if unix.Stat(path, &stat) == nil && stat.Size == limit {
			return true
		}
	}
	return false
}

// fork refuses a new process at the limit. RLIMIT_NPROC would count threads and
// the user's other processes, and does not bind root.
func (s *supervisor) fork(*request) reply {
	if int64(len(descendants())) < s.plan.Limits.Processes {
		return proceed
	}
	s.noteHit(ProcessLimit)
	return result(unix.EAGAIN)
}
