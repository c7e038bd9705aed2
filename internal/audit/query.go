package audit

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/runok/runok/schema"
)

// maxWarnings is how many corrupt lines a query names before it only counts.
const maxWarnings = 10

// Query reads a log in constant memory, however long that is.
type Query struct {
	Filter
	// Warn, if set, is told of each file and line that is skipped.
	Warn func(message string)
}

// Each calls visit with every record that the query takes, in the order in
// which they were written.
func (l Log) Each(q Query, visit func(*Entry)) error {
	files, err := l.files(q)
	if err != nil {
		return err
	}
	return scan(files, q.Warn, func(e *Entry, _ place) error {
		if q.takes(e) {
			visit(e)
		}
		return nil
	})
}

// Newest calls visit with the newest records that the query takes, at most
// limit of them, oldest first. An error from visit ends it.
func (l Log) Newest(q Query, limit int, visit func(*Entry) error) error {
	files, err := l.files(q)
	if err != nil || limit <= 0 {
		return err
	}
	// Up to maxWindow records, the window ends up holding the answer. Past
	// that the answer streams through it, once it is known where it starts.
	skip := -1
	if limit > maxWindow {
		total := 0
		err := scan(files, nil, func(e *Entry, _ place) error {
			if q.takes(e) {
				total++
			}
			return nil
		})
		if err != nil {
			return err
		}
		skip = max(total-limit, 0)
	}
	reader := &rereader{files: files}
	defer reader.close()
	emit := func(s slot) error {
		if skip > 0 {
			skip--
			return nil
		}
		entry, err := reader.entryAt(s.place)
		if err != nil {
			return err
		}
		// An ask that ran was approved, whether or not its client says so.
		entry.Approved, entry.Ending = s.approved || entry.Action == schema.Ask && s.ending != nil, s.ending
		return visit(entry)
	}
	w := newWindow(min(limit, maxWindow))
	err = scan(files, q.Warn, func(e *Entry, at place) error {
		w.notice(e)
		if !q.takes(e) {
			return nil
		}
		if oldest, full := w.add(e, at); full && skip >= 0 {
			return emit(oldest)
		}
		return nil
	})
	for err == nil && w.Len() > 0 {
		err = emit(w.takeOldest())
	}
	return err
}

// snapshot is a file and its size when the query began. Every pass stops there.
type snapshot struct {
	path string
	size int64
}

// place is where a record is, among the files of a query.
type place struct {
	file, size int32
	offset     int64
}

func (l Log) files(q Query) ([]snapshot, error) {
	if l.Dir == "" {
		return nil, errNoFolder
	}
	entries, err := os.ReadDir(l.Dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var files []snapshot
	for _, entry := range entries {
		date, err := time.Parse(fileNameLayout, entry.Name())
		if !strings.HasSuffix(entry.Name(), ".jsonl") || (err == nil && !date.Add(day).After(q.Since)) {
			continue
		}
		path := filepath.Join(l.Dir, entry.Name())
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			files = append(files, snapshot{path, info.Size()})
		} else if q.Warn != nil {
			q.Warn("skipping " + path + ": " + errNotRegular.Error())
		}
	}
	return files, nil
}

func scan(files []snapshot, warn func(string), visit func(*Entry, place) error) error {
	var entry Entry
	corrupt := 0
	for index, snap := range files {
		f, err := openFile(snap.path)
		if errors.Is(err, fs.ErrNotExist) {
			continue // Past retention since the query began.
		} else if err != nil {
			return err
		}
		f.size = snap.size
		number := 0
		err = f.eachLine(0, func(line []byte, offset int64) error {
			number++
			if entry.decode(line) {
				return visit(&entry, place{int32(index), int32(len(line)), offset})
			}
			if warn != nil && len(bytes.TrimSpace(line)) > 0 {
				if corrupt++; corrupt <= maxWarnings {
					warn(fmt.Sprintf("skipping a corrupt record at %s:%d", snap.path, number))
				}
			}
			return nil
		})
		f.Close()
		if err != nil {
			return err
		}
	}
	if corrupt > maxWarnings {
		warn(fmt.Sprintf("skipped %d more corrupt records", corrupt-maxWarnings))
	}
	return nil
}

// rereader fetches records again, so that a window need not hold their text.
type rereader struct {
	files []snapshot
	open  file
	line  []byte
	entry Entry
}

func (r *rereader) entryAt(at place) (*Entry, error) {
	path := r.files[at.file].path
	if r.open.File == nil || r.open.Name() != path {
		r.close()
		var err error
		if r.open, err = openFile(path); err != nil {
			return nil, err
		}
	}
	r.line = append(r.line[:0], make([]byte, at.size)...)
	if _, err := r.open.ReadAt(r.line, at.offset); err != nil || !r.entry.decode(r.line) {
		return nil, errors.Join(fmt.Errorf("%s was rewritten while it was read", path), err)
	}
	return &r.entry, nil
}

func (r *rereader) close() {
	if r.open.File != nil {
		r.open.Close()
	}
}
