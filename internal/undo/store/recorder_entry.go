package store

import (
	"cmp"
	"iter"
	"maps"
	"path"
	"slices"
	"time"

	"golang.org/x/sys/unix"
)

// quietTime is how long after its last change a background process's work counts as done.
const quietTime = 250 * time.Millisecond

// Detach takes a checkpoint now, and then whenever changes have stopped for a
// moment. It is for a command that has ended and left processes behind. The
// error says why something could not be recorded.
func (r *Recorder) Detach() error {
	return r.finish(func() {
		r.settled = map[string]State{}
		r.quiet = time.AfterFunc(time.Hour, func() { _ = r.finish(r.checkpoint) })
		r.checkpoint()
	})
}

// Close takes the last checkpoint. The error is that of [Recorder.Detach].
func (r *Recorder) Close() error {
	return r.finish(func() {
		r.checkpoint()
		r.release()
		r.closed = true
	})
}

func (r *Recorder) finish(step func()) error {
	if r == nil {
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	step()
	return r.failure
}

// checkpoint records how the command has left the paths that it touched. What
// differs from that later is someone else's work.
func (r *Recorder) checkpoint() {
	var records []byte
	for file, s := range r.disk.statesOf(slices.Sorted(maps.Keys(r.touched))) {
		records = record{afterWord, file, s}.appendTo(records)
		if r.settled != nil {
			r.settled[file] = s
		}
	}
	if clear(r.touched); records != nil && r.journal >= 0 {
		r.write(records)
	}
}

func (r *Recorder) startAnother() {
	r.checkpoint()
	r.release()
	r.spec.ID, r.known, r.read, r.copied, r.namesakes = NewID(), 0, 0, 0, nil
	clear(r.seen)
	clear(r.old)
	clear(r.unsaved)
	clear(r.settled)
}

func (r *Recorder) release() {
	for _, fd := range [...]*int{&r.journal, &r.entry} {
		if *fd >= 0 {
			unix.Close(*fd)
		}
		*fd = -1
	}
}

// same reports whether two states are alike. A file must be the very same one.
func (s State) same(other State) bool {
	return s.Kind == other.Kind && s.Mode == other.Mode && s.Target == other.Target && (s.Kind != File || s.stamp == other.stamp)
}

// follow opens the entry, and takes in what other recorders have added to it.
func (r *Recorder) follow() error {
	var stat unix.Stat_t
	for stat.Nlink == 0 {
		if r.journal < 0 {
			// The caller's thread may be confined, and unable to read the store.
			opened := make(chan error)
			go func() { opened <- r.open() }()
			if err := <-opened; err != nil {
				return err
			}
		}
		if err := unix.Fstat(r.journal, &stat); err != nil {
			return err
		}
		if stat.Nlink == 0 {
			r.startAnother()
		}
	}
	if stat.Size > r.known {
		news := make([]byte, stat.Size-r.read)
		n, _ := unix.Pread(r.journal, news, r.read)
		readJournal(news[:max(n, 0)], r.learn)
		r.known, r.read = stat.Size, stat.Size
	}
	return nil
}

func (r *Recorder) open() (err error) {
	if r.entry, err = r.disk.stepTo(r.spec.Dir+"/"+r.spec.ID, true, 0o700); err != nil {
		return err
	}
	r.journal, err = unix.Openat(r.entry, journalName, unix.O_RDWR|unix.O_APPEND|unix.O_CREAT|unix.O_CLOEXEC, 0o600)
	if err == nil {
		// The lock keeps the entry from being tidied or evicted.
		err = lock(r.journal, unix.LOCK_SH)
	}
	if err == nil && !r.write(r.spec.header()) {
		err = r.failure
	}
	if err != nil {
		r.release()
		return err
	}
	_ = unix.Unlinkat(r.entry, sizeName, 0)
	return nil
}

func lock(fd, how int) error {
	for {
		if err := unix.Flock(fd, how); err != unix.EINTR {
			return err
		}
	}
}

func (r *Recorder) write(records []byte) bool {
	n, err := unix.Write(r.journal, records)
	if r.known += int64(max(n, 0)); n < len(records) {
		r.failure = cmp.Or(r.failure, err, error(unix.ENOSPC))
	}
	return n == len(records)
}

// statesOf is stateOf for sorted files, and opens a folder once for a run of its own.
func (d disk) statesOf(files []string) iter.Seq2[string, State] {
	return func(yield func(string, State) bool) {
		dir, opened := -1, ""
		defer func() { unix.Close(dir) }()
		for _, file := range files {
			above, name := path.Split(file)
			if above != opened {
				unix.Close(dir)
				var err error
				if dir, err = d.folder(above); err != nil {
					dir = -1
				}
				opened = above
			}
			s, err := stateAt(dir, name)
			if err != nil {
				s = d.stateOf(file)
			}
			if !yield(file, s) {
				return
			}
		}
	}
}
