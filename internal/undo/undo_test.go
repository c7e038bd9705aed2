package undo

import (
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/runok/runok/internal/terminal"
)

func TestAToolsWriteIsUndoneUnlessTheFileHasChangedSince(t *testing.T) {
	t.Setenv("HOME", t.TempDir())
	t.Setenv("XDG_STATE_HOME", "")
	root := t.TempDir()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	files := []string{root + "/old", root + "/new/deep/file"}
	must(os.WriteFile(files[0], []byte("first"), 0o600))
	must(BeforeWrite(root, "Write", files))
	must(os.MkdirAll(root+"/new/deep", 0o700))
	for _, file := range files {
		must(os.WriteFile(file, []byte("the tool's"), 0o600))
	}
	AfterWrite(root, "Write", files)
	must(os.WriteFile(files[0], []byte("later"), 0o600))

	listed := Undoable(root, time.Time{})
	if len(listed) != 1 || listed[0].Command != "Write old new/deep/file" || len(listed[0].Created) != 3 {
		t.Fatalf("listed %+v", listed)
	}
	var out strings.Builder
	c := Command{Dir: root, Out: &out, Console: terminal.Console{Writer: &out}}
	if err := c.Undo(""); err == nil || !strings.Contains(err.Error(), "kept later work in old;") {
		t.Errorf("got %v", err)
	}
	c.Force = true
	must(c.Undo(""))
	left, _ := os.ReadDir(root)
	if text, _ := os.ReadFile(files[0]); string(text) != "first" || len(left) != 1 {
		t.Errorf("old holds %q, beside %v", text, left)
	}
}

func TestOutline(t *testing.T) {
	got := outline([]string{".git/HEAD", ".git/index", "a/", "a.txt", "a/b/", "a/b/c", "child/.git/", "child/.git/HEAD", "d/e"})
	if want := []string{"a/ (2 paths)", "a.txt", "child/.git/ (1 path)", "d/e", "2 paths in .git"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestProgressSpeaksOnlyOfLongWork(t *testing.T) {
	var out strings.Builder
	p := progress{Console: terminal.Console{Writer: &out}, shown: time.Now().Add(time.Hour)}
	p.show(1, 4)
	p.shown = time.Now().Add(-time.Minute)
	p.show(2, 4)
	if p.end(); out.String() != "runok: undoing, 50%\n" {
		t.Errorf("it said %q", out.String())
	}
}
