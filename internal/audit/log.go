package audit

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/schema"
)

const (
	defaultRetentionDays = 7
	day                  = 24 * time.Hour
	fileNameLayout       = "audit-2006-01-02.jsonl"
	// lockPatience is how long a writer waits for the lock before it appends
	// without. A stopped process that holds the lock must not stop every hook.
	lockPatience = 500 * time.Millisecond
)

var errNoFolder = errors.New("no folder for it: set HOME, XDG_DATA_HOME or audit.path")

// Log is a folder of daily files.
type Log struct {
	Dir string
	// RetentionDays is how many days before today's are kept.
	RetentionDays int
}

// New returns the log that the settings describe. It touches no file.
func New(settings schema.Audit) Log {
	log := Log{Dir: Dir(settings), RetentionDays: defaultRetentionDays}
	if settings.RetentionDays != nil {
		log.RetentionDays = max(*settings.RetentionDays, 0)
	}
	return log
}

// Dir returns the absolute path of the log's folder, or "" if it lies in a home
// folder that is not known.
func Dir(settings schema.Audit) string {
	path := settings.Path
	if path == "" {
		return places.Audit.Dir()
	}
	if path == "~" || strings.HasPrefix(path, "~/") {
		home := places.Home()
		if home == "" {
			return ""
		}
		path = filepath.Join(home, path[1:])
	}
	path, _ = filepath.Abs(path)
	return path
}

// Append logs a decision.
func (l Log) Append(r *Record) error {
	e := newEncoder(r.Command, r.Metadata.Cwd, r.Evaluations)
	return l.write(r.Time, e.encodeQuickly(e.decision(r)))
}

// append logs one of the records of format.go.
func (l Log) append(at time.Time, e *encoder, record any) error {
	line, err := e.encode(record)
	if err != nil {
		return err
	}
	return l.write(at, line)
}

func (l Log) file(at time.Time) string {
	return filepath.Join(l.Dir, at.UTC().Format(fileNameLayout))
}

// write appends a line. It makes bare system calls: an
// os.File would first start the runtime's poller.
func (l Log) write(at time.Time, line []byte) error {
	if l.Dir == "" {
		return errNoFolder
	}
	// First, as it may be what makes room on a full disk.
	l.prune(at)
	path := l.file(at)
	fd, err := openToAppend(path)
	if errors.Is(err, fs.ErrNotExist) {
		if err := os.MkdirAll(l.Dir, 0o700); err != nil {
			return err
		}
		fd, err = openToAppend(path)
	}
	if err != nil {
		return &fs.PathError{Op: "open", Path: path, Err: err}
	}
	if err := errors.Join(appendLine(fd, append(line, '\n'), lock(fd)), syscall.Close(fd)); err != nil {
		return &fs.PathError{Op: "write", Path: path, Err: err}
	}
	return nil
}

// openToAppend neither follows a link nor waits for a FIFO in the file's place.
func openToAppend(path string) (int, error) {
	const flags = syscall.O_RDWR | syscall.O_APPEND | syscall.O_CREAT | syscall.O_CLOEXEC | syscall.O_NOFOLLOW | syscall.O_NONBLOCK
	for {
		fd, err := syscall.Open(path, flags, 0o600)
		if err != syscall.EINTR {
			return fd, err
		}
	}
}

func appendLine(fd int, line []byte, locked bool) error {
	var before syscall.Stat_t
	if err := syscall.Fstat(fd, &before); err != nil {
		return err
	}
	if before.Mode&syscall.S_IFMT != syscall.S_IFREG {
		return errNotRegular
	}
	if before.Mode&0o777 != 0o600 {
		// It fails on another user's file, whose mode is then theirs to choose.
		_ = syscall.Fchmod(fd, 0o600)
	}
	if endsTorn(fd, &before) {
		line = append([]byte{'\n'}, line...)
	}
	written, err := writeAll(fd, line)
	if err != nil && locked {
		takeBack(fd, before.Size, written)
	}
	return err
}

// lock takes the file's lock, which closing it releases, and reports whether
// it got it in time.
func lock(fd int) bool {
	deadline := time.Now().Add(lockPatience)
	for pause := 50 * time.Microsecond; ; pause = min(2*pause, 5*time.Millisecond) {
		err := syscall.Flock(fd, syscall.LOCK_EX|syscall.LOCK_NB)
		if (err != syscall.EWOULDBLOCK && err != syscall.EINTR) || time.Now().After(deadline) {
			return err == nil
		}
		time.Sleep(pause)
	}
}

// endsTorn reports whether the file ends in a line that nobody will finish.
func endsTorn(fd int, before *syscall.Stat_t) bool {
	var last [1]byte
	if _, err := syscall.Pread(fd, last[:], before.Size-1); before.Size == 0 || err == nil && last[0] == '\n' {
		return false
	}
	// A writer that gave up on the lock may be half way through its record. The
	// kernel makes a change of mode wait for that write.
	_ = syscall.Fchmod(fd, 0o600)
	var after syscall.Stat_t
	return syscall.Fstat(fd, &after) != nil || after.Size == before.Size
}

func writeAll(fd int, data []byte) (written int, err error) {
	for written < len(data) {
		n, err := syscall.Write(fd, data[written:])
		switch {
		case err == syscall.EINTR:
		case err != nil:
			return written, err
		case n == 0:
			return written, io.ErrShortWrite
		default:
			written += n
		}
	}
	return written, nil
}

// takeBack removes the part of a record that fitted on a full disk, unless a
// writer that gave up on the lock has appended since. If the part stays, the
// next writer starts a new line after it.
func takeBack(fd int, size int64, written int) {
	var now syscall.Stat_t
	if written > 0 && syscall.Fstat(fd, &now) == nil && now.Size == size+int64(written) {
		_ = syscall.Ftruncate(fd, size)
	}
}

// prune deletes the files past retention. The next write retries a failure.
func (l Log) prune(now time.Time) {
	for _, name := range fspath.Names(l.Dir) {
		date, err := time.Parse(fileNameLayout, name)
		if err == nil && int(now.Sub(date)/day) > l.RetentionDays {
			_ = syscall.Unlink(filepath.Join(l.Dir, name))
		}
	}
}
