package fspath

import "testing"

func TestADirHoldsWholeNamesOnly(t *testing.T) {
	for _, c := range []struct {
		dir, path string
		want      bool
	}{
		{"/a", "/a", true}, {"/a", "/a/b", true}, {"/", "/a", true},
		{"/a", "/ab", false}, {"/a/b", "/a", false}, {"", "/a", false}, {"", "", false},
	} {
		if got := Dir(c.dir).Holds(c.path); got != c.want {
			t.Errorf("Dir(%q).Holds(%q) = %v", c.dir, c.path, got)
		}
	}
}

func TestJoinKeepsAnAbsolutePath(t *testing.T) {
	for path, want := range map[string]string{"b": "/a/b", "../c": "/c", "/d/../e": "/e"} {
		if got := Dir("/a").Join(path); got != want {
			t.Errorf("Join(%q) = %q, want %q", path, got, want)
		}
	}
}
