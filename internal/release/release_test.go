package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/runok/runok/internal/testenv"
)

func TestAnArchiveUnpacksAndDependsOnlyOnItsContent(t *testing.T) {
	dir := t.TempDir()
	source, date := filepath.Join(dir, "source"), time.Unix(1_800_000_000, 0)
	files := []file{{source: source, archived: "runok", mode: 0o755}, {source: source, archived: "docs/page.md", mode: 0o644}}
	archive := func(name string, mode os.FileMode) []byte {
		path := filepath.Join(dir, name)
		for _, err := range []error{os.WriteFile(source, []byte("text"), 0o600), os.Chmod(source, mode), writeArchive(path, files, date)} {
			if err != nil {
				t.Fatal(err)
			}
		}
		data, _ := os.ReadFile(path)
		return data
	}
	if !bytes.Equal(archive("a.tar.gz", 0o600), archive("b.tar.gz", 0o664)) {
		t.Error("two archives of the same content differ")
	}
	if said, err := exec.Command(testenv.Need(t, "tar"), "-C", dir, "-xpzf", filepath.Join(dir, "a.tar.gz")).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, said)
	}
	for _, f := range files {
		info, err := os.Stat(filepath.Join(dir, f.archived))
		if err != nil || int64(info.Mode()) != f.mode || info.Size() != 4 || !info.ModTime().Equal(date) {
			t.Errorf("%s: %+v, %v", f.archived, info, err)
		}
	}
}
