package agent

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const testBinary = "/opt/bin/runok"

type user struct{ Home, Here string }

// scratch returns a user with an empty home and project, and none of the
// clients' variables.
func scratch(t *testing.T) user {
	t.Helper()
	top, err := filepath.EvalSymlinks(t.TempDir())
	must(t, err)
	for _, variable := range os.Environ() {
		name, _, _ := strings.Cut(variable, "=")
		for _, prefix := range []string{"CLAUDE", "CODEX", "COPILOT", "CURSOR", "GEMINI", "OPENCODE", "XDG_"} {
			if strings.HasPrefix(name, prefix) {
				t.Setenv(name, "")
			}
		}
	}
	s := user{Home: filepath.Join(top, "home"), Here: filepath.Join(top, "project")}
	must(t, os.Mkdir(s.Home, 0o755))
	must(t, os.Mkdir(s.Here, 0o755))
	t.Setenv("HOME", s.Home)
	t.Chdir(s.Here)
	return s
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func put(t *testing.T, dir, name, content string) {
	t.Helper()
	path := filepath.Join(dir, name)
	must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	must(t, os.WriteFile(path, []byte(content), 0o644))
}
