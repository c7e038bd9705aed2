package store

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/fspath"
)

// change makes one random change, which may well fail. As in a supervisor, no path holds a link.
func (s *scene) change(random *rand.Rand) {
	pick := func() string {
		for {
			name := ""
			for range 1 + random.IntN(5)/2 {
				name += "/" + string("abc"[random.IntN(3)])
			}
			if dir := s.root + name[:len(name)-2]; fspath.Real(dir) == dir {
				return name[1:]
			}
		}
	}
	name, other := pick(), pick()
	file := s.path(name)
	info, err := os.Lstat(file)
	isLink := err == nil && info.Mode()&fs.ModeSymlink != 0
	switch kind := random.IntN(12); {
	case kind < 2 && !isLink:
		_ = s.write(name, fmt.Sprint(random.Int()))
	case kind == 2 && !isLink:
		_ = s.Write(file, func() error { return os.Truncate(file, random.Int64N(9)) })
	case kind == 3 && !isLink:
		_ = s.SetMode(file, func() error { return os.Chmod(file, 0o700|fs.FileMode(random.IntN(0o100))) })
	case kind < 6:
		_ = s.mkdir(name)
	case kind == 6:
		_ = s.Create(file, func() error { return os.Symlink("nowhere"+other, file) })
	case kind == 7:
		_ = s.Link(file, s.path(other), func() error { return unix.Linkat(unix.AT_FDCWD, file, unix.AT_FDCWD, s.path(other), 0) })
	case kind < 10:
		_ = s.Move(file, s.path(other), false, func() error { return unix.Rename(file, s.path(other)) })
	default:
		_ = s.remove(name)
	}
}

func inRandomScenes(t *testing.T, count uint64, test func(s *scene, random *rand.Rand)) {
	for seed := range count {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			s, random := newScene(t, "a/a/a", "a/b", "b/a", "b/b/c", "c"), rand.New(rand.NewPCG(seed, 0))
			for range 15 {
				s.change(random)
			}
			test(s, random)
		})
	}
}

// changes has two recorders take turns, as the sandboxes of one line do.
func (s *scene) changes(random *rand.Rand, count int) *Entry {
	return s.command(func() {
		both := [2]*Recorder{s.Recorder, s.recorder(s.spec)}
		for range count {
			s.Recorder = both[random.IntN(2)]
			s.change(random)
		}
		s.must(errors.Join(both[0].Close(), both[1].Close()))
	})
}

func TestRandomCommandsAreUndoneOneByOne(t *testing.T) {
	undone := 0
	inRandomScenes(t, 150, func(s *scene, random *rand.Rand) {
		var trees []map[string]string
		var entries []*Entry
		for range 3 {
			tree := s.tree()
			if e := s.changes(random, 25); e != nil {
				trees, entries = append(trees, tree), append(entries, e)
			}
		}
		for i, e := range slices.Backward(entries) {
			s.wantUndone(e, false)
			s.wantTree(trees[i])
			undone++
		}
	})
	if undone < 300 {
		t.Errorf("only %d commands changed anything", undone)
	}
}

func TestAnUndoCanBeUndone(t *testing.T) {
	inRandomScenes(t, 60, func(s *scene, random *rand.Rand) {
		if e := s.changes(random, 40); e != nil {
			after := s.tree()
			if replaced := s.wantUndone(e, false); replaced != nil {
				s.wantUndone(replaced, false)
			}
			s.wantTree(after)
		}
	})
}

func TestAnInterruptedUndoRunsAgain(t *testing.T) {
	inRandomScenes(t, 150, func(s *scene, random *rand.Rand) {
		before := s.tree()
		e := s.changes(random, 40)
		if e == nil {
			return
		}
		for range 2 {
			func() {
				defer func() { _ = recover() }()
				moment := random.Float64()
				_, _ = s.plan(e.ID).Revert(false, func(done, total int) {
					if float64(done) > moment*float64(total) {
						panic("interrupted")
					}
				})
			}()
		}
		s.wantUndone(e, false)
		s.wantTree(before)
	})
}

func TestACommandThatNobodyClosedIsUndone(t *testing.T) {
	inRandomScenes(t, 40, func(s *scene, random *rand.Rand) {
		before := s.tree()
		s.Recorder = s.recorder(s.newSpec())
		for range 30 {
			s.change(random)
		}
		s.release()
		for _, e := range s.history() {
			s.wantUndone(e, false)
		}
		s.wantTree(before)
	})
}
