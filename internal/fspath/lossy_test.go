package fspath

import (
	"os"
	"testing"
)

func TestRestoreFindsNamesThatAreNotUTF8(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"caf\xe9/\xfc\xdfer", "twin\xe4", "twin\xf6"} {
		if err := os.MkdirAll(dir+"/"+name, 0o755); err != nil {
			t.Skipf("this file system takes only UTF-8: %v", err)
		}
	}
	for name, want := range map[string]string{
		"caf\uFFFD":                   "caf\xe9",
		"caf\uFFFD/\uFFFD\uFFFDer/":   "caf\xe9/\xfc\xdfer/",
		"caf\uFFFD/\uFFFDer/new/file": "caf\xe9/\xfc\xdfer/new/file",
		"twin\uFFFD":                  "twin\uFFFD",
		"gone\uFFFD":                  "gone\uFFFD",
	} {
		if got := Restore(dir + "/" + name); got != dir+"/"+want {
			t.Errorf("%q: got %q", name, got)
		}
	}
}
