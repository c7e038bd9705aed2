package store

import (
	"errors"
	"io"
	"os"
	"strconv"

	"golang.org/x/sys/unix"
)

const (
	// maxCopy is the largest file that is copied. A link or a clone has no limit.
	maxCopy = 256 << 20
	// smallCopy is a size that is not worth asking the disk about.
	smallCopy = 1 << 20
)

var (
	errTooLarge = errors.New("it is larger than 256 MiB")
	errTooMuch  = errors.New("the command has passed the limit on what is copied")
)

// take saves a file that is about to lose the name file. Where that is its last
// name the store keeps the inode, and giveBack is for when the name stays after all.
func (r *Recorder) take(file string, s State) (giveBack func()) {
	before, isOld := r.unsaved[s.inode]
	// Through another name, the content of a kept inode could still change.
	mayKeep := isOld && s.Kind == File && (s.names == 1 || s.Size > maxCopy)
	if !mayKeep || r.disk.at(file, func(dir int, name string) error {
		return unix.Linkat(dir, name, r.entry, before.name(), 0)
	}) != nil {
		r.copy(file, s)
		return func() {}
	}
	delete(r.unsaved, s.inode)
	return func() {
		_ = unix.Unlinkat(r.entry, before.name(), 0)
		r.unsaved[s.inode] = before
	}
}

// copy saves the content at file, unless it is saved already or the command's own.
func (r *Recorder) copy(file string, s State) {
	r.copyWithin(file, s, MaxSize)
}

func (r *Recorder) copyWithin(file string, s State, budget int64) {
	before, isOld := r.unsaved[s.inode]
	if !isOld || s.Kind != File {
		return
	}
	delete(r.unsaved, s.inode)
	if r.has(before.stamp) {
		return
	}
	if err := r.copyTo(before.name(), file, s, budget); err != nil {
		before.word, before.Target = unsavedWord, cause(err)
		r.write(before.appendTo(nil))
	}
}

func (r *Recorder) has(content stamp) bool {
	_, err := stateAt(r.entry, content.name())
	return err == nil
}

// copyTo gives the copy its name only once it is whole.
func (r *Recorder) copyTo(name, file string, s State, budget int64) error {
	source, err := r.disk.open(file)
	if err != nil {
		return err
	}
	defer source.Close()
	var stat unix.Stat_t
	if err := unix.Fstat(int(source.Fd()), &stat); err != nil || stat.Ino != s.inode {
		return unix.ESTALE
	}
	partial := "partial-" + strconv.Itoa(os.Getpid())
	if err = clone(source, r.entry, partial); err != nil {
		if err = r.admit(s.Size, budget); err == nil {
			err = fill(r.entry, partial, source)
		}
	}
	if err == nil {
		err = unix.Renameat(r.entry, partial, r.entry, name)
	}
	if err != nil {
		_ = unix.Unlinkat(r.entry, partial, 0)
	}
	return err
}

// admit also refuses a copy that would leave the command no room for its own work.
func (r *Recorder) admit(size, budget int64) error {
	var fs unix.Statfs_t
	switch {
	case size > maxCopy:
		return errTooLarge
	case r.copied+size > budget:
		return errTooMuch
	case size > smallCopy && unix.Fstatfs(r.journal, &fs) == nil && fs.Bavail*uint64(fs.Bsize) < 2*uint64(size):
		return unix.ENOSPC
	}
	r.copied += size
	return nil
}

func fill(dir int, name string, source *os.File) error {
	file, err := openAt(dir, name, unix.O_WRONLY|unix.O_CREAT)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, source)
	return errors.Join(err, file.Close())
}

// cause leaves the names of the store's files out of an error.
func cause(err error) string {
	if errno, ok := errors.AsType[unix.Errno](err); ok {
		return errno.Error()
	}
	return err.Error()
}

// The limits on what is saved ahead of one command, which may change none of it.
const (
	aheadBytes = 512 << 20
	aheadFiles = 5000
)

// SaveAhead saves file, or all that lies below it, where nobody will tell of changes.
func (r *Recorder) SaveAhead(top string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.covers(top) {
		return
	}
	r.disk.walk(top, func(file string, s State) bool {
		if len(r.seen) >= aheadFiles || r.skips(file, s) || !r.noteAs(file, s) {
			return false
		}
		r.copyWithin(file, s, aheadBytes)
		return true
	})
}
