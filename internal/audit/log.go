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

// Dir returns the absolute path of the log's folder, or "" if the environment
// names none.
func Dir(settings schema.Audit) string {
	path := settings.Path
	if path == "" {
		path = "~/.local/share/runok"
		if data := os.Getenv("XDG_DATA_HOME"); filepath.IsAbs(data) {
			path = filepath.Join(data, "runok")
		}
	}
	if path == "~" || strings.HasPrefix(path, "~/") {
		home := os.Getenv("HOME")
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
	e := newLine()
	e.record(r)
	return l.write(r.Time, e)
}

// AppendRefusedHost logs that the sandbox of line refused a connection.
func (l Log) AppendRefusedHost(at time.Time, line, cwd, hostPort, reason string) error {
	e := newLine()
	e.text(`{"kind":`, string(RefusedHost))
	e.time(`,"timestamp":`, at)
	e.text(`,"host":`, hostPort)
	e.textOrNull(`,"reason":`, reason)
	e.textOrNull(`,"cwd":`, cwd)
	e.text(`,"command":`, line)
	e.raw("}")
	return l.write(at, e)
}

// newLine starts with a line break, which is written only after a torn line.
func newLine() encoder {
	return append(make(encoder, 0, 2048), '\n')
}

func (l Log) file(at time.Time) string {
	return filepath.Join(l.Dir, at.UTC().Format(fileNameLayout))
}

// write appends a line that [newLine] began. It makes bare system calls: an
// os.File would first start the runtime's poller.
func (l Log) write(at time.Time, line encoder) error {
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
	if err := errors.Join(appendLine(fd, append(line, '\n')), syscall.Close(fd)); err != nil {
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

func appendLine(fd int, line []byte) error {
	locked := lock(fd)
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
	if endsWithWholeLine(fd, before.Size) {
		line = line[1:]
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

func endsWithWholeLine(fd int, size int64) bool {
	if size == 0 {
		return true
	}
	var last [1]byte
	_, err := syscall.Pread(fd, last[:], size-1)
	return err == nil && last[0] == '\n'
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
	entries, _ := os.ReadDir(l.Dir)
	for _, entry := range entries {
		date, err := time.Parse(fileNameLayout, entry.Name())
		if err == nil && int(now.Sub(date)/day) > l.RetentionDays {
			_ = syscall.Unlink(filepath.Join(l.Dir, entry.Name()))
		}
	}
}
