package install

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const testBinary = "/opt/bin/runok"

// scratch returns a user with an empty home and project, and none of the
// clients' variables.
func scratch(t *testing.T) Site {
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
	s := Site{Home: filepath.Join(top, "home"), Here: filepath.Join(top, "project"), Binary: testBinary}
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

func content(t *testing.T, dir, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(dir, name))
	must(t, err)
	return string(data)
}

// snapshot maps all that is under dir to its content, but for backups and runok's state.
func snapshot(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	must(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		name := strings.TrimPrefix(path, dir)
		switch {
		case err != nil || strings.Contains(name, ".bak"):
		case entry.Name() == ".local":
			return filepath.SkipDir
		case entry.IsDir():
			files[name] = "folder"
		default:
			files[name] = content(t, dir, name)
		}
		return err
	}))
	return files
}
