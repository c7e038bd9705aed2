package fileedit

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantFile(t *testing.T, path, content string, mode os.FileMode) {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	info, err := os.Lstat(path)
	must(t, err)
	if string(data) != content || info.Mode() != mode {
		t.Errorf("%s holds %q with mode %v, want %q with %v", path, data, info.Mode(), content, mode)
	}
}

func TestWriteMakesFoldersThenKeepsTheMode(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a", "b", "file")
	must(t, Write(path, []byte("one"), 0o640))
	wantFile(t, path, "one", 0o640)
	must(t, Write(path, []byte("two"), 0o666))
	wantFile(t, path, "two", 0o640)
	if entries, _ := os.ReadDir(filepath.Dir(path)); len(entries) != 1 {
		t.Errorf("left behind: %v", entries)
	}
}

func TestWriteFollowsLinks(t *testing.T) {
	dir := t.TempDir()
	must(t, os.MkdirAll(filepath.Join(dir, "dotfiles", "app"), 0o755))
	must(t, os.Symlink("dotfiles/app", filepath.Join(dir, "app")))
	link := filepath.Join(dir, "app", "link")
	must(t, os.Symlink("../target", link))
	for _, content := range []string{"the link dangles", "the target exists"} {
		must(t, Write(link, []byte(content), 0o600))
		wantFile(t, filepath.Join(dir, "dotfiles", "target"), content, 0o600)
	}
	if _, err := os.Readlink(link); err != nil {
		t.Errorf("the link is gone: %v", err)
	}
}

func TestWriteRefuses(t *testing.T) {
	dir := t.TempDir()
	loop := filepath.Join(dir, "loop")
	must(t, os.Symlink("loop", loop))
	for path, want := range map[string]string{dir: "not a regular file", loop: "symbolic links"} {
		if err := Write(path, nil, 0o600); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Write(%s) = %v, want %q", path, err, want)
		}
	}
}

func TestBackupNeverOverwrites(t *testing.T) {
	path := filepath.Join(t.TempDir(), "settings.json")
	if name, err := Backup(path); name != "" || err != nil {
		t.Fatalf("a missing file gave %q, %v", name, err)
	}
	for _, step := range [][2]string{{"one", ".bak"}, {"one", ".bak"}, {"two", ".bak.1"}} {
		must(t, Write(path, []byte(step[0]), 0o640))
		name, err := Backup(path)
		must(t, err)
		if name != path+step[1] {
			t.Errorf("backup of %q is %s, want %s", step[0], name, step[1])
		}
		wantFile(t, name, step[0], 0o640)
	}
	wantFile(t, path+".bak", "one", 0o640)
}

func TestEncodingsRoundTrip(t *testing.T) {
	for _, saved := range []string{"aé", "\ufeffaé", "\xff\xfea\x00\xe9\x00", "\xfe\xff\x00a\x00\xe9"} {
		text, encoding := DecodeText([]byte(saved))
		if again := encoding.Encode(text); string(text) != "aé" || string(again) != saved {
			t.Errorf("%q reads as %q and saves as %q", saved, text, again)
		}
	}
}

func TestAFileWithNoMarkStaysAsItIs(t *testing.T) {
	for _, saved := range []string{"a\x00b\x00", "\x00a", "caf\xe9", ""} {
		if text, encoding := DecodeText([]byte(saved)); string(text) != saved || encoding != (Encoding{}) {
			t.Errorf("%q reads as %q, %q", saved, text, encoding)
		}
	}
}

func TestDiff(t *testing.T) {
	got := Diff("f", []byte("1\n2\n3\n4\n5\n6\n7\n8\n9\n10\n"), []byte("one\n2\n3\n4\n5\n6\n7\n8\n9\n10\n11"))
	want := "--- f\n+++ f\n@@ -1,4 +1,4 @@\n-1\n+one\n 2\n 3\n 4\n@@ -8,3 +8,4 @@\n 8\n 9\n 10\n+11\n\\ No newline at end of file\n"
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
