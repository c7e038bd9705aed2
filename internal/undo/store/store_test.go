package store

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

func TestARemovedFileKeepsItsInodeAndItsTime(t *testing.T) {
	s := newScene(t, "notes")
	s.must(os.Chtimes(s.path("notes"), time.Time{}, time.Unix(1e9, 0)))
	before, _ := os.Stat(s.path("notes"))
	s.wantUndone(s.command(func() { s.must(s.remove("notes")) }), false)
	if after, err := os.Stat(s.path("notes")); err != nil || !os.SameFile(before, after) || after.ModTime().Unix() != 1e9 {
		t.Errorf("it came back as %+v, %v", after, err)
	}
}

func TestARevertedFileIsNewToABuild(t *testing.T) {
	s := newScene(t, "main.c")
	s.must(os.Chtimes(s.path("main.c"), time.Time{}, time.Unix(1e9, 0)))
	e := s.command(func() { s.must(s.write("main.c", "second")) })
	s.wantUndone(e, false)
	if info, _ := os.Stat(s.path("main.c")); info.ModTime().Before(e.Time) {
		t.Errorf("its time is %v", info.ModTime())
	}
}

func TestWhatChangesNothingStoresNothing(t *testing.T) {
	s := newScene(t, "data.db", "node_modules/a/i.js", "Cargo.toml", "target/a", "cache/CACHEDIR.TAG", "cache/a")
	for name, work := range map[string]func() error{
		"nothing":     func() error { return nil },
		"only opened": func() error { return s.Write(s.path("data.db"), func() error { return nil }) },
		"its own":     func() error { return errors.Join(s.write("temp", "x"), s.rename("temp", "t"), s.remove("t")) },
		"built": func() error {
			return errors.Join(s.remove("node_modules/a/i.js"), s.write("target/a", "x"), s.mkdir("__pycache__"),
				s.remove("cache/CACHEDIR.TAG"), s.remove("cache/a"), s.remove("cache"))
		},
	} {
		if e := s.command(func() { s.must(work()) }); e != nil {
			t.Errorf("%s: %+v", name, *e.Changes[0])
		}
		if left, _ := os.ReadDir(s.top); len(left) > 0 {
			t.Errorf("%s left %v", name, left)
		}
	}
}

func TestAFolderIsNotABuildsJustBecauseItLooksSo(t *testing.T) {
	s := newScene(t, "src/target/a.rs", "drafts/a", ".git/refs/heads/node_modules/x")
	before := s.tree()
	s.wantUndone(s.command(func() {
		s.must(errors.Join(s.remove("src/target/a.rs"), s.write("drafts/CACHEDIR.TAG", ""), s.remove("drafts/a"),
			s.remove(".git/refs/heads/node_modules/x")))
	}), false)
	s.wantTree(before)
}

func TestAMovedFolderTakesItsBuildsBack(t *testing.T) {
	s := newScene(t, "app/a", "app/node_modules/b/i.js", "work/w")
	before := s.tree()
	e := s.command(func() { s.must(errors.Join(s.rename("app", "web"), s.rename("work", "web/node_modules/work"))) })
	s.must(os.RemoveAll(s.path("web/node_modules/work")))
	s.wantUndone(e, false)
	s.wantTree(before)
}

func TestLaterWorkIsKeptUnlessForcedAndThenSaved(t *testing.T) {
	s := newScene(t, "changed", "removed", "moved", "spared")
	before := s.tree()
	e := s.command(func() {
		s.must(errors.Join(s.write("changed", "x"), s.remove("removed"), s.rename("moved", "there"), s.remove("spared"), s.mkdir("made")))
	})
	for _, name := range []string{"changed", "removed", "moved", "made/mine"} {
		s.must(s.write(name, "later"))
	}
	s.wantUndone(e, false, "changed", "moved", "removed", "there")
	s.wantFile("spared", "first spared")
	s.wantFile("changed", "later")
	later := s.tree()

	replaced := s.wantUndone(e, true)
	before["/made"], before["/made/mine"] = later["/made"], later["/made/mine"]
	s.wantTree(before)
	s.wantUndone(replaced, false)
	s.wantTree(later)
}

func TestUndoFollowsNoLinkThatWasPlantedSince(t *testing.T) {
	s, elsewhere := newScene(t, "dir/file"), t.TempDir()
	e := s.command(func() { s.must(s.remove("dir/file")) })
	s.must(errors.Join(os.Remove(s.path("dir")), os.Symlink(elsewhere, s.path("dir"))))
	s.wantUndone(e, true, "dir/file")
	if left, _ := os.ReadDir(elsewhere); len(left) > 0 {
		t.Errorf("it wrote %v", left)
	}
}

func TestTwoCommandsAtOnce(t *testing.T) {
	s := newScene(t, "shared", "a", "b")
	before := s.tree()
	var second *Entry
	first := s.command(func() {
		s.must(errors.Join(s.write("shared", "one"), s.remove("a")))
		own := s.Recorder
		second = s.command(func() { s.must(errors.Join(s.write("shared", "second"), s.remove("b"))) })
		s.Recorder = own
	})
	s.wantUndone(first, false, "shared")
	s.wantFile("shared", "second")
	s.wantUndone(second, false)
	s.wantFile("shared", "one")
	s.wantUndone(first, true)
	s.wantTree(before)
}

func TestABackgroundProcessSavesWhatWasEditedMeanwhile(t *testing.T) {
	s := newScene(t, "source")
	s.Recorder = s.recorder(s.newSpec())
	s.must(errors.Join(s.write("source", "formatted"), s.Detach()))
	s.must(os.WriteFile(s.path("source"), []byte("a person's edit"), 0o644))
	s.must(errors.Join(s.remove("source"), s.Close()))
	s.wantUndone(s.history()[0], false)
	s.wantFile("source", "a person's edit")
}

func TestALargeFileIsKeptWhenRemovedAndNamedWhenOverwritten(t *testing.T) {
	s := newScene(t, "removed", "overwritten")
	s.must(errors.Join(os.Truncate(s.path("removed"), maxCopy+1), os.Truncate(s.path("overwritten"), maxCopy+1)))
	e := s.command(func() { s.must(errors.Join(s.remove("removed"), s.write("overwritten", "x"))) })
	if c := e.Changes[0]; e.Content(c) != "" {
		t.Skip("this file system clones files")
	} else if c.Unsaved != errTooLarge.Error() {
		t.Errorf("got %+v", *c)
	}
	s.wantUndone(e, true, "overwritten")
	s.wantFile("overwritten", "x")
	if info, err := os.Stat(s.path("removed")); err != nil || info.Size() != maxCopy+1 {
		t.Errorf("got %v, %v", info, err)
	}
}

func TestNewGitObjectsStayUnlessTheRepositoryIsNew(t *testing.T) {
	s := newScene(t, ".git/objects/old")
	s.wantUndone(s.command(func() {
		s.must(errors.Join(s.write(".git/objects/new", "x"), s.remove(".git/objects/old"),
			s.mkdir("child"), s.mkdir("child/.git"), s.mkdir("child/.git/objects"), s.write("child/.git/objects/a", "x")))
	}), false)
	s.wantFile(".git/objects/new", "x")
	s.wantFile(".git/objects/old", "first .git/objects/old")
	if _, err := os.Stat(s.path("child")); err == nil {
		t.Error("the new repository stayed")
	}
}

func TestTheStoreKeepsToItsAgeAndSize(t *testing.T) {
	s := newScene(t)
	entry := func(age time.Duration, size int) string {
		folder := s.top + "/project/" + strconv.FormatInt(time.Now().Add(-age).UnixMicro(), 36)
		s.must(errors.Join(os.MkdirAll(folder, 0o700), os.WriteFile(folder+"/"+journalName, nil, 0o600),
			os.WriteFile(folder+"/"+sizeName, []byte(strconv.Itoa(size)), 0o600)))
		return folder
	}
	wantLeft := func(want ...string) {
		t.Helper()
		if left, _ := filepath.Glob(s.top + "/project/*"); !slices.Equal(left, want) {
			t.Errorf("left %q, want %q", left, want)
		}
	}
	entry(MaxAge+time.Hour, 1)
	older, newer := entry(3*time.Hour, 40), entry(2*time.Hour, 40)
	account(s.top, newer, 100)
	wantLeft(older, newer)
	newest := entry(time.Hour, 40)
	account(s.top, newest, 100)
	wantLeft(newer, newest)
	huge := entry(0, 500)
	account(s.top, huge, 100)
	wantLeft(huge)
}

// fixture copies testdata/format1, which is never to be edited, into a scene.
func fixture(t *testing.T) (s *scene, journal string) {
	s = newScene(t, "changed", "new")
	s.must(os.CopyFS(s.top+"/project", os.DirFS("testdata/format1")))
	journal = s.top + "/project/hq0000000a/journal"
	text, err := os.ReadFile(journal)
	s.must(err)
	s.must(os.WriteFile(journal, []byte(strings.ReplaceAll(string(text), `"/src/app`, `"`+s.root)), 0o600))
	return s, journal
}

func TestFormat1StillOpens(t *testing.T) {
	s, _ := fixture(t)
	e := s.history()[0]
	if e.Line != "sh \"tidy.sh\"\n" || e.Time.UTC().Year() != 2027 || len(e.Changes) != 7 {
		t.Errorf("got %q at %v with %d changes", e.Line, e.Time, len(e.Changes))
	}
	s.wantUndone(e, true, "large")
	s.wantTree(map[string]string{
		"": s.tree()[""], "/changed": "-rw-r--r-- one\n", "/drafts": "drwxr-x--- ", "/drafts/é \"a\"": "-rwx------ two\n",
		"/drafts/link": s.tree()["/drafts/link"],
	})
	if target, _ := os.Readlink(s.path("drafts/link")); target != "../caf\xe9" {
		t.Errorf("the link leads to %q", target)
	}
}

func TestALaterFormatIsRefused(t *testing.T) {
	s, journal := fixture(t)
	s.must(os.WriteFile(journal, []byte("\nrunok-undo 2 {}"), 0o600))
	if entries, err := History(s.top + "/project"); len(entries) > 0 || err == nil || !strings.Contains(err.Error(), "upgrade runok") {
		t.Errorf("got %v, %v", entries, err)
	}
}
