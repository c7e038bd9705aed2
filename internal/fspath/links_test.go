package fspath

import (
	"os"
	"path/filepath"
	"testing"
)

func TestResolveFollowsLinksAsTheKernelDoes(t *testing.T) {
	dir, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	if err := os.MkdirAll(dir+"/a/b", 0o755); err != nil {
		t.Fatal(err)
	}
	for name, target := range map[string]string{
		"out": "/far/away", "loop": "loop", "fds": "/dev/fd", "deep": "a/b", "again": "deep", "a/up": "..",
	} {
		if err := os.Symlink(target, filepath.Join(dir, name)); err != nil {
			t.Fatal(err)
		}
	}
	shared := Links{}
	for name, want := range map[string]string{
		"out/x": "/far/away/x", "out/../x": "/far/x", "missing/../out": "/far/away", "loop/x": dir + "/loop/x",
		"fds/../../x": "/dev/fd/x", "again": dir + "/a/b", "again/..": dir + "/a", "a/up/deep/new": dir + "/a/b/new",
		"a//./b/": dir + "/a/b",
	} {
		name = dir + "/" + name
		_, statErr := os.Stat(name)
		for _, links := range []Links{nil, shared} {
			if got, exists := links.Resolve(name); got != want || exists != (statErr == nil) {
				t.Errorf("%s: got %s, %t; want %s, %t", name, got, exists, want, statErr == nil)
			}
		}
	}
}
