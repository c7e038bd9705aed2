// Package trust stores which versions of a project's config the user approved.
// It knows digests and text, and nothing of what a config means.
package trust

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"github.com/runok/runok/internal/fileedit"
)

const (
	formatVersion = 1
	// maxDigests bounds what every hook call reads. The oldest go first.
	maxDigests = 100
)

// Store is a folder with one file for each project. A file holds two lines of
// JSON: the [Record], then the [Snapshot], which is read only when needed.
type Store struct {
	Dir string
}

// Record is what the user approved for one project.
type Record struct {
	Version int `json:"version"`
	// Project is the folder of the config, in the repository's main worktree.
	Project string    `json:"project"`
	Time    time.Time `json:"time"`
	// Digests are the approved versions of its files, the oldest first.
	Digests []string `json:"digests"`
	// Files are the keys of the snapshot.
	Files []string `json:"files"`
}

// Snapshot is the version approved last: for each of the project's files, all
// that it extends and then itself.
type Snapshot map[string][]Source

// Source is one file's text. A built-in pack has a name only.
type Source struct {
	Name string `json:"name"`
	Text string `json:"text,omitempty"`
}

func (s Store) path(project string) string {
	sum := sha256.Sum256([]byte(project))
	return filepath.Join(s.Dir, hex.EncodeToString(sum[:16])+".jsonl")
}

// Record returns a project's record, or nil if it has none.
func (s Store) Record(project string) (*Record, error) {
	if s.Dir == "" {
		return nil, nil
	}
	return read(s.path(project), nil)
}

// Snapshot returns what was approved last, or nil if nothing was.
func (s Store) Snapshot(project string) (Snapshot, error) {
	if s.Dir == "" {
		return nil, nil
	}
	var snapshot Snapshot
	_, err := read(s.path(project), &snapshot)
	return snapshot, err
}

func read(path string, snapshot *Snapshot) (*Record, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return nil, nil
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read the trust store: %w", err)
	}
	defer file.Close()
	var record Record
	lines := json.NewDecoder(file)
	err = lines.Decode(&record)
	if record.Version > formatVersion {
		return nil, fmt.Errorf("the trust record %s was written by a newer runok", path)
	}
	if err == nil && snapshot != nil {
		err = lines.Decode(snapshot)
	}
	if err != nil || record.Version != formatVersion || len(record.Digests) == 0 {
		return nil, fmt.Errorf("the trust record %s is damaged", path)
	}
	return &record, nil
}

// Approve adds digests to a project's record, and replaces its snapshot.
func (s Store) Approve(project string, digests []string, snapshot Snapshot) error {
	if s.Dir == "" {
		return errors.New("there is no folder for the trust store; set HOME or XDG_DATA_HOME")
	}
	unlock, err := s.lock()
	if err != nil {
		return fmt.Errorf("cannot write the trust store: %w", err)
	}
	defer unlock()

	record := Record{Version: formatVersion, Project: project, Time: time.Now().UTC().Truncate(time.Second)}
	// Approving anew is how a record that can't be read is mended.
	if old, _ := s.Record(project); old != nil {
		record.Digests = slices.DeleteFunc(old.Digests, func(digest string) bool { return slices.Contains(digests, digest) })
	}
	record.Digests = append(record.Digests, digests...)
	record.Digests = record.Digests[max(len(record.Digests)-maxDigests, 0):]
	for name := range snapshot {
		record.Files = append(record.Files, name)
	}
	slices.Sort(record.Files)

	var content bytes.Buffer
	lines := json.NewEncoder(&content)
	lines.SetEscapeHTML(false)
	if err := errors.Join(lines.Encode(record), lines.Encode(snapshot)); err != nil {
		return err
	}
	return fileedit.Write(s.path(project), content.Bytes(), 0o600)
}

// lock keeps two approvals at once from losing one. Readers need no lock.
func (s Store) lock() (unlock func(), err error) {
	if err := os.MkdirAll(s.Dir, 0o700); err != nil {
		return nil, err
	}
	return fileedit.Lock(filepath.Join(s.Dir, "lock"))
}

// Revoke forgets a project, and reports whether there was anything to forget.
func (s Store) Revoke(project string) (bool, error) {
	if s.Dir == "" {
		return false, nil
	}
	err := os.Remove(s.path(project))
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	return err == nil, err
}

// List returns the records in the order of their folders. The error names
// those that can't be read; the others are still returned.
func (s Store) List() ([]Record, error) {
	paths, err := s.paths()
	var records []Record
	for _, path := range paths {
		record, readErr := read(path, nil)
		if err = errors.Join(err, readErr); record != nil {
			records = append(records, *record)
		}
	}
	slices.SortFunc(records, func(a, b Record) int { return cmp.Compare(a.Project, b.Project) })
	return records, err
}

// Clear forgets every project, and returns how many there were.
func (s Store) Clear() (int, error) {
	paths, err := s.paths()
	for _, path := range paths {
		err = errors.Join(err, os.Remove(path))
	}
	return len(paths), err
}

func (s Store) paths() ([]string, error) {
	entries, err := os.ReadDir(s.Dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var paths []string
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) == ".jsonl" {
			paths = append(paths, filepath.Join(s.Dir, entry.Name()))
		}
	}
	return paths, err
}
