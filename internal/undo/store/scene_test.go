package store

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/internal/fspath"
)

// A scene is a project and a store. Its changes are announced as a supervisor would.
type scene struct {
	*testing.T
	root, top string
	*Recorder
}

func newScene(t *testing.T, files ...string) *scene {
	s := &scene{T: t, root: fspath.Real(t.TempDir()), top: fspath.Real(t.TempDir())}
	for _, name := range files {
		s.must(os.MkdirAll(filepath.Dir(s.path(name)), 0o755))
		s.must(os.WriteFile(s.path(name), []byte("first "+name), 0o644))
	}
	return s
}

func (s *scene) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s *scene) path(name string) string { return s.root + "/" + name }

func (s *scene) newSpec() Spec {
	return Spec{Dir: s.top + "/project", ID: NewID(), Root: s.root, Trees: []string{s.root}, Line: "a line"}
}

func (s *scene) recorder(spec Spec) *Recorder {
	d, err := openDisk()
	s.must(err)
	s.Cleanup(d.close)
	return NewRecorder(spec, int(d))
}

// command records what work does as one entry.
func (s *scene) command(work func()) *Entry {
	s.Helper()
	spec := s.newSpec()
	s.Recorder = s.recorder(spec)
	work()
	s.must(s.Close())
	s.Recorder = nil
	e, err := Finish(spec)
	s.must(err)
	return e
}

func (s *scene) write(name, text string) error {
	return s.Write(s.path(name), func() error { return os.WriteFile(s.path(name), []byte(text), 0o644) })
}

func (s *scene) remove(name string) error {
	return s.Remove(s.path(name), func() error { return os.Remove(s.path(name)) })
}

func (s *scene) mkdir(name string) error {
	return s.Create(s.path(name), func() error { return os.Mkdir(s.path(name), 0o755) })
}

func (s *scene) rename(from, to string) error {
	return s.Move(s.path(from), s.path(to), false, func() error { return os.Rename(s.path(from), s.path(to)) })
}

func (s *scene) history() []*Entry {
	s.Helper()
	entries, err := History(s.top + "/project")
	s.must(err)
	return entries
}

func (s *scene) plan(id string) *Plan {
	s.Helper()
	entries := s.history()
	i := slices.IndexFunc(entries, func(e *Entry) bool { return e.ID == id })
	if i < 0 {
		s.Fatalf("there is no entry %s", id)
	}
	p, err := entries[i].Plan(func(*Change, string, string) bool { return false })
	s.must(err)
	return p
}

// undo returns the paths that it could not revert, and the entry that it made.
func (s *scene) undo(e *Entry, force bool) (left []string, replaced *Entry) {
	s.Helper()
	p := s.plan(e.ID)
	replaced, err := p.Revert(force, func(int, int) {})
	s.must(err)
	for _, step := range p.Steps {
		if step.Status != Reverted {
			left = append(left, strings.TrimPrefix(step.Path, s.root+"/"))
		}
	}
	return left, replaced
}

// tree describes each path of the project: its kind, mode and content.
func (s *scene) tree() map[string]string {
	tree := map[string]string{}
	s.must(filepath.Walk(s.root, func(file string, info fs.FileInfo, err error) error {
		if err != nil {
			return err
		}
		content, _ := os.Readlink(file)
		if info.Mode().IsRegular() {
			data, _ := os.ReadFile(file)
			content = string(data)
		}
		tree[strings.TrimPrefix(file, s.root)] = fmt.Sprint(info.Mode(), " ", content)
		return nil
	}))
	return tree
}

func (s *scene) wantTree(want map[string]string) {
	s.Helper()
	got, all := s.tree(), maps.Clone(want)
	maps.Copy(all, got)
	for name := range all {
		if got[name] != want[name] {
			s.Errorf("%s is %q, want %q", name, got[name], want[name])
		}
	}
}

func (s *scene) wantFile(name, want string) {
	s.Helper()
	if got, err := os.ReadFile(s.path(name)); string(got) != want {
		s.Errorf("%s holds %.40q (%v), want %q", name, got, err, want)
	}
}

func (s *scene) wantUndone(e *Entry, force bool, wantLeft ...string) *Entry {
	s.Helper()
	left, replaced := s.undo(e, force)
	if !slices.Equal(left, wantLeft) {
		s.Errorf("the undo left %q, want %q", left, wantLeft)
	}
	return replaced
}
