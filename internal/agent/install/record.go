package install

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"path/filepath"

	"github.com/runok/runok/internal/fileedit"
	"github.com/runok/runok/internal/places"
)

const recordVersion = 1

// record is what init did to one file, kept so that an uninstall can undo it.
type record struct {
	Version int    `json:"version"`
	Path    string `json:"path"`
	// Before is the text that init found, or nil if it made the file.
	Before *string `json:"before"`
	// Written is the SHA-256 of the text that it left.
	Written string `json:"written"`
	// Moved holds the permissions that it took out, by the name of their list.
	Moved map[string][]string `json:"moved,omitempty"`
	// Folders are those that it made.
	Folders []string `json:"folders,omitempty"`
}

func digest(data []byte) string { return fmt.Sprintf("%x", sha256.Sum256(data)) }

func recordPath(home, path string) string {
	return filepath.Join(places.Installed.In(home), digest([]byte(path))[:16]+".json")
}

func loadRecord(home, path string) (*record, error) {
	data, _, err := readText(recordPath(home, path))
	if data == nil {
		return nil, err
	}
	var r record
	if err := json.Unmarshal(data, &r); err != nil {
		return nil, fmt.Errorf("%w; remove this file, which only `runok init --uninstall` needs", err)
	}
	if r.Version > recordVersion {
		return nil, fmt.Errorf("format %d is from a later release of runok; use that one", r.Version)
	}
	return &r, nil
}

// save keeps the record private, since settings can hold keys.
func (r *record) save(home string) error {
	data, err := json.MarshalIndent(r, "", "  ")
	if err != nil {
		return err
	}
	return fileedit.Write(recordPath(home, r.Path), append(data, '\n'), 0o600)
}

func (c *Change) asInitLeftIt() bool {
	return c.record != nil && c.Before != nil && c.record.Written == digest(c.Before)
}

func (c *Change) createdByInit() bool { return c.record != nil && c.record.Before == nil }

// nextRecord adds this change to what earlier runs recorded.
func (c *Change) nextRecord() *record {
	r := &record{Version: recordVersion, Path: c.Path, Written: digest(c.After), Moved: map[string][]string{}}
	if c.record != nil {
		r.Before, r.Folders = c.record.Before, c.record.Folders
		for list, entries := range c.record.Moved {
			r.Moved[list] = entries
		}
	}
	for list, entries := range c.moved {
		r.Moved[list] = append(r.Moved[list], entries...)
	}
	if !c.asInitLeftIt() {
		if r.Before = nil; c.Before != nil {
			r.Before = new(string(c.Before))
		}
	}
	for dir := filepath.Dir(c.Path); !isDir(dir) && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		r.Folders = append(r.Folders, dir)
	}
	return r
}
