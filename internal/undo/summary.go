package undo

import (
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/mask"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/internal/undo/store"
)

// A Summary is one command and what it did. Its paths start at Project, a folder's
// ends in a slash, and Command holds no secret.
type Summary struct {
	ID      string    `json:"id"`
	Time    time.Time `json:"time"`
	Project string    `json:"project"`
	Command string    `json:"command"`
	Undone  bool      `json:"undone"`
	// Undoes is set for an undo, which saves what it replaces.
	Undoes  string   `json:"undoes,omitempty"`
	Created []string `json:"created"`
	Changed []string `json:"changed"`
	Removed []string `json:"removed"`
	// Unsaved are those of Changed and Removed that can't be brought back.
	Unsaved []string `json:"unsaved"`
}

// history returns the entries of the project in which dir lies, newest first. It
// goes by the store, as the command to undo may have removed what marks the root.
func history(dir string) ([]*store.Entry, error) {
	if places.Home() == "" {
		return nil, places.ErrNoHome
	}
	dir = fspath.Real(dir)
	top := places.Top(dir)
	if top == "" {
		return store.History(foldersAbove(dir, "")...)
	}
	// An agent that started in the main tree also works in its worktrees.
	main := places.MainTree(fspath.Links{}, top)
	folders := slices.Concat(foldersAbove(dir, top), foldersAbove(main+dir[len(top):], main))
	entries, err := store.History(slices.Compact(slices.Sorted(slices.Values(folders)))...)
	here := fspath.Dir(top)
	return slices.DeleteFunc(slices.Clone(entries), func(e *store.Entry) bool {
		return !here.Holds(e.Root) && !slices.ContainsFunc(e.Changes, func(c *store.Change) bool { return here.Holds(c.Path) })
	}), err
}

// foldersAbove returns the store's folders for dir and the folders above it, up to
// top, or further while there is none. The home folder does not count as holding a project.
func foldersAbove(dir, top string) (folders []string) {
	for home := fspath.Real(places.Home()); ; dir = path.Dir(dir) {
		if folder := folderOf(dir); fspath.Exists(folder) {
			folders = append(folders, folder)
		}
		atTop := top != "" && fspath.Dir(dir).Holds(top)
		if atTop && len(folders) > 0 || fspath.Dir(path.Dir(dir)).Holds(home) {
			return folders
		}
	}
}

// Undoable lists the commands since a time whose changes can still be undone, newest
// first: those of the project in which dir lies, or of every project if dir is "".
func Undoable(dir string, since time.Time) (commands []Summary) {
	var entries []*store.Entry
	if dir != "" {
		entries, _ = history(dir)
	} else if top := places.Undo.Dir(); top != "" {
		entries, _ = store.History(store.Projects(fspath.Real(top))...)
	}
	var m masker
	for _, e := range entries {
		if !e.Undone() && e.Undoes == "" && !e.Time.Before(since) {
			commands = append(commands, m.summarize(e))
		}
	}
	return commands
}

// Usage describes the store for `runok doctor`.
func Usage() string {
	entries, size := store.Usage(places.Undo.Dir())
	return fmt.Sprintf("%s, %.1f MiB of %d GiB, in %s", terminal.Count(entries, "command"), float64(size)/(1<<20), store.MaxSize>>30, places.Undo.Dir())
}

// Writable returns why nothing could be saved, or nil. It makes nothing.
func Writable() error {
	dir := places.Undo.Dir()
	if dir == "" {
		return places.ErrNoHome
	}
	for !fspath.Exists(dir) {
		dir = path.Dir(dir)
	}
	return unix.Access(dir+"/.", unix.W_OK|unix.X_OK)
}

// masker finds each project's secrets once.
type masker struct{ known map[string]*mask.Secrets }

func (m *masker) of(root string) *mask.Secrets {
	if m.known == nil {
		m.known = map[string]*mask.Secrets{}
	}
	if m.known[root] == nil {
		m.known[root] = mask.Find(root, root)
	}
	return m.known[root]
}

func (m *masker) summarize(e *store.Entry) Summary {
	s := Summary{
		ID: e.ID, Time: e.Time, Project: e.Root, Undone: e.Undone(), Undoes: e.Undoes,
		Command: mask.InLine(e.Line, func() *mask.Secrets { return m.of(e.Root) }).Text(e.Line),
		Created: []string{}, Changed: []string{}, Removed: []string{}, Unsaved: []string{},
	}
	for _, c := range e.Changes {
		list := &s.Changed
		if c.Before.Kind == store.Absent {
			list = &s.Created
		} else if c.After.Kind == store.Absent {
			list = &s.Removed
		}
		if *list = append(*list, pathOf(e, c)); c.Unsaved != "" {
			s.Unsaved = append(s.Unsaved, pathOf(e, c))
		}
	}
	return s
}

func relative(root, file string) string {
	if fspath.Dir(root).Holds(file) {
		file, _ = filepath.Rel(root, file)
	}
	return file
}

func pathOf(e *store.Entry, c *store.Change) string {
	kind := c.Before.Kind
	if kind == store.Absent {
		kind = c.After.Kind
	}
	if kind == store.Folder || kind == store.Built {
		return relative(e.Root, c.Path) + "/"
	}
	return relative(e.Root, c.Path)
}

func pathsOf(e *store.Entry, changes []*store.Change) []string {
	paths := make([]string, len(changes))
	for i, c := range changes {
		paths[i] = pathOf(e, c)
	}
	return paths
}

// someOf names the first few paths, and counts the rest.
func someOf(paths []string, most int) string {
	text := terminal.Printable(strings.Join(paths[:min(len(paths), most)], ", "))
	if len(paths) > most {
		text += fmt.Sprintf(" and %d more", len(paths)-most)
	}
	return text
}

// outline lets a folder stand for what lies in it, and only counts git's own files.
func outline(paths []string) (shown []string) {
	inside, ofGit := map[string]int{}, 0
	for _, file := range paths {
		switch folder := enclosing(file, inside); {
		case folder != "":
			inside[folder]++
		case strings.Contains("/"+strings.TrimSuffix(file, "/"), "/.git/"):
			ofGit++
		default:
			if shown = append(shown, file); strings.HasSuffix(file, "/") {
				inside[file] = 0
			}
		}
	}
	for i, file := range shown {
		if inside[file] > 0 {
			shown[i] = fmt.Sprintf("%s (%s)", file, terminal.Count(inside[file], "path"))
		}
	}
	if ofGit > 0 {
		shown = append(shown, terminal.Count(ofGit, "path")+" in .git")
	}
	return shown
}

func enclosing(file string, folders map[string]int) string {
	for end := range len(file) - 1 {
		if _, found := folders[file[:end+1]]; file[end] == '/' && found {
			return file[:end+1]
		}
	}
	return ""
}
