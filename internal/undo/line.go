// Package undo brings back what a command destroyed. It opens and closes the
// entries of package store, asks git what it lacks, and is `runok undo`.
package undo

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/internal/undo/store"
)

// maxLine is how much of a command's text an entry keeps.
const maxLine = 4096

// A Line is the entry of one confined line, which all its sandboxes share.
type Line struct {
	text, dir string
	spec      store.Spec
	ahead     sync.Once

	mu      sync.Mutex
	failure error
}

// Begin stores nothing yet. dir is where the line starts; empty is this process's folder.
func Begin(root, dir, text string) *Line {
	dir, _ = filepath.Abs(dir)
	return &Line{text: text, dir: dir, spec: specOf(root, terminal.Shorten(text, maxLine))}
}

func specOf(root, text string) store.Spec {
	project := places.FindProject(fspath.Links{}, root, places.Home())
	spec := store.Spec{ID: store.NewID(), Root: project.Trees[0], Trees: project.Trees, Line: text}
	if project.GitDir != "" {
		spec.Trees = append(spec.Trees, project.GitDir)
	}
	spec.Dir = folderOf(spec.Root)
	return spec
}

// folderOf returns a project's folder in the store, or "" if there is no home.
func folderOf(root string) string {
	if dir := places.Undo.For(root); dir != "" {
		return fspath.Real(dir)
	}
	return ""
}

// Hidden returns the patterns that keep every sandbox out of the store. It makes
// the folder, since only what exists can be hidden.
func Hidden() (patterns []string) {
	home := places.Home()
	_ = os.MkdirAll(places.Undo.In(home), 0o700)
	for _, dir := range slices.Compact([]string{places.Undo.In(home), places.Undo.Usual(home)}) {
		if dir != "" {
			patterns = append(patterns, fspath.Escape(fspath.Real(dir)))
		}
	}
	return patterns
}

// Spec says what a supervisor is to record.
func (l *Line) Spec() store.Spec { return l.spec }

// Fail notes that some change could not be recorded.
func (l *Line) Fail(err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.failure = cmp.Or(l.failure, err)
}

// End closes the entry, and returns what the user must be told. Processes that
// the line left behind go on adding to it.
func (l *Line) End() (notes []string) {
	var e *store.Entry
	if l.spec.Dir != "" {
		var err error
		e, err = store.Finish(l.spec)
		l.Fail(err)
	}
	if e != nil {
		notes = slices.DeleteFunc([]string{lossNote(e), unsavedNote(e)}, func(note string) bool { return note == "" })
	}
	if l.failure != nil {
		notes = append(notes, failureNote(l.failure))
	}
	return notes
}

func failureNote(err error) string {
	return fmt.Sprintf("can't save changes for undo in %s: %v", terminal.Printable(cmp.Or(places.Undo.Dir(), "~")), err)
}

func unsavedNote(e *store.Entry) string {
	unsaved := slices.DeleteFunc(slices.Clone(e.Changes), func(c *store.Change) bool { return c.Unsaved == "" })
	if len(unsaved) == 0 {
		return ""
	}
	return fmt.Sprintf("not saved for undo: %s (%s)", someOf(pathsOf(e, unsaved), 3), terminal.Printable(unsaved[0].Unsaved))
}
