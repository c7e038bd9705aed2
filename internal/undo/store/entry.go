package store

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
)

// An Entry is what one command changed.
type Entry struct {
	Spec
	Time time.Time
	// Changes are in the order of their paths.
	Changes []*Change

	// paths has all that was recorded, changed or not.
	paths map[string]*Change
	saved map[string]bool
	// written is when the journal last grew.
	written time.Time
	// later are the project's newer entries.
	later []*Entry
}

// A Change is what happened to one path.
type Change struct {
	Path          string
	Before, After State
	// MovedTo is the change whose path now has this one's former content, and
	// MovedFrom the reverse.
	MovedTo, MovedFrom *Change
	// Unsaved says why the former content is not in the store, if it is gone.
	Unsaved string
	Undone  bool

	// restored is what an undo left.
	restored State
	// unsealed says that no checkpoint followed the change, so After is a guess,
	// and unsure that it may well be someone's later work.
	unsealed, unsure bool
}

// Undone reports whether nothing is left to revert.
func (e *Entry) Undone() bool {
	return !slices.ContainsFunc(e.Changes, func(c *Change) bool { return !c.Undone })
}

func (e *Entry) folder() string { return e.Dir + "/" + e.ID }

// Content returns the file that holds what c's path held, or "".
func (e *Entry) Content(c *Change) string { return e.content(c.Before) }

func (e *Entry) content(s State) string {
	if name := s.name(); s.Kind == File && e.saved[name] {
		return e.folder() + "/" + name
	}
	return ""
}

func timeOf(id string) (time.Time, bool) {
	micros, err := strconv.ParseInt(id, 36, 64)
	return time.UnixMicro(micros), err == nil && len(id) == len(NewID())
}

// idsIn lists the entries in a project's folder, oldest first.
func idsIn(dir string) (ids []string) {
	names, _ := os.ReadDir(dir)
	for _, name := range names {
		if _, ok := timeOf(name.Name()); ok {
			ids = append(ids, name.Name())
		}
	}
	return ids
}

// History returns the entries in projects' folders that changed something, newest
// first. The error names those that can't be read; the others are still returned.
func History(dirs ...string) (entries []*Entry, failure error) {
	d, err := openDisk()
	if err != nil {
		return nil, err
	}
	defer d.close()
	var specs []Spec
	for _, dir := range dirs {
		for _, id := range idsIn(dir) {
			specs = append(specs, Spec{Dir: dir, ID: id})
		}
	}
	slices.SortFunc(specs, func(a, b Spec) int { return cmp.Compare(b.ID, a.ID) })
	foundLater := map[string]State{}
	for _, spec := range specs {
		e, err := read(spec)
		if err != nil {
			if !errors.Is(err, fs.ErrNotExist) {
				failure = errors.Join(failure, err)
			}
			continue
		}
		e.guessEnds(d, foundLater)
		for file, c := range e.paths {
			foundLater[file] = c.Before
		}
		if e.findChanges(); len(e.Changes) > 0 {
			e.later, entries = slices.Clip(entries), append(entries, e)
		}
	}
	return entries, failure
}

func read(spec Spec) (*Entry, error) {
	e := &Entry{Spec: spec, paths: map[string]*Change{}, saved: map[string]bool{}}
	journal, err := os.ReadFile(e.folder() + "/" + journalName)
	if err != nil {
		return nil, err
	}
	unsaved := map[stamp]string{}
	header, version := readJournal(journal, func(r record) {
		switch c := e.paths[r.path]; {
		case r.word == unsavedWord:
			unsaved[r.stamp] = r.Target
		case r.word == beforeWord && c == nil:
			e.paths[r.path] = &Change{Path: r.path, Before: r.State, unsealed: true}
		case r.word == afterWord && c != nil:
			c.After, c.unsealed = r.State, r.Kind == Unknown
		case r.word == restoredWord && c != nil:
			c.restored, c.Undone = r.State, true
		}
	})
	if version > Version {
		return nil, fmt.Errorf("entry %s has format %d, and this runok reads %d; upgrade runok", e.ID, version, Version)
	}
	e.Root, e.Line, e.Undoes = header.Root, header.Line, header.Undoes
	e.Time, _ = timeOf(e.ID)
	if info, err := os.Stat(e.folder() + "/" + journalName); err == nil {
		e.written = info.ModTime()
	}
	names, err := namesIn(e.folder())
	for _, name := range names {
		e.saved[name] = true
	}
	for _, c := range e.paths {
		if reason, ok := unsaved[c.Before.stamp]; ok && e.Content(c) == "" {
			c.Unsaved = reason
		}
	}
	return e, err
}

func namesIn(dir string) ([]string, error) {
	folder, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	defer folder.Close()
	return folder.Readdirnames(-1)
}

// clockSlack allows for file systems that keep times in whole seconds.
const clockSlack = 2 * time.Second

// guessEnds fills in what no checkpoint recorded: from what the next command to
// touch the path found there, or else from the disk.
func (e *Entry) guessEnds(d disk, foundLater map[string]State) {
	for file, c := range e.paths {
		if !c.unsealed {
			continue
		}
		var found bool
		if c.After, found = foundLater[file]; !found {
			c.After = d.stateOf(file)
		}
		c.unsure = c.After.ctime > e.written.Add(clockSlack).UnixNano()
	}
}

func (e *Entry) findChanges() {
	e.Changes = nil
	byInode := map[uint64]*Change{}
	for _, file := range slices.Sorted(maps.Keys(e.paths)) {
		if c := e.paths[file]; c.Undone || e.changed(c) && !e.isNewGitObject(c) {
			e.Changes = append(e.Changes, c)
		}
		if c := e.paths[file]; c.After.Kind == File || c.After.Kind == Folder {
			byInode[c.After.inode] = c
		}
	}
	for _, c := range e.Changes {
		stillExists := c.Before.Kind == Built || c.Before.Kind == File && c.Unsaved == "" && e.Content(c) == ""
		switch holder := byInode[c.Before.inode]; {
		case !stillExists, c.Undone, c.After.Kind == File && c.After.inode == c.Before.inode:
		case holder != nil:
			c.MovedTo, holder.MovedFrom = holder, c
		case c.Before.Kind == File:
			c.Unsaved = "it was changed where runok could not see it"
		}
	}
	e.Changes = slices.DeleteFunc(e.Changes, func(c *Change) bool { return c.Before.Kind == Built && c.MovedTo == nil && !c.Undone })
}

func (e *Entry) changed(c *Change) bool {
	before, after := c.Before, c.After
	switch {
	case before.Kind == Unknown:
		return false
	case before.Kind == Built:
		return after.Kind == Absent
	case before.Kind == Absent && after.Kind == Folder && builtByName(c.Path[strings.LastIndexByte(c.Path, '/')+1:]):
		return false
	case before.Kind != File || after.Kind != File || before.Mode != after.Mode:
		return !before.same(after)
	}
	return !e.sameContent(c)
}

// sameContent is for a path that held a file both before and after.
func (e *Entry) sameContent(c *Change) bool {
	before, after := c.Before, c.After
	if c.Unsaved == "" && e.Content(c) == "" {
		// It was never opened for writing.
		return before.inode == after.inode
	}
	coarse := before.mtime%int64(time.Second) == 0 && before.mtime > e.Time.Add(-clockSlack).UnixNano()
	return before.stamp == after.stamp && before.ctime == after.ctime && !coarse
}

// isNewGitObject finds what is harmless to keep, and what later commits may need.
func (e *Entry) isNewGitObject(c *Change) bool {
	above, within, inGit := strings.Cut(c.Path, "/.git/")
	if !inGit || c.Before.Kind != Absent || !strings.Contains("/"+within, "/objects/") || strings.Contains(within, "refs/") {
		return false
	}
	repository := e.paths[above+"/.git"]
	return repository == nil || repository.Before.Kind != Absent
}

// IsGitIndex reports whether c's path is a file that git rewrites on merely looking.
func (c *Change) IsGitIndex() bool {
	return strings.HasSuffix(c.Path, "/index") && strings.Contains(c.Path, "/.git/") && !strings.Contains(c.Path, "/refs/")
}
