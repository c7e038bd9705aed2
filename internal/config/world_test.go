package config

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const userFile = "home/.config/runok/runok.yml"

// world is a machine of its own: a home, an admin folder, and a project that
// is the working directory.
type world struct {
	t   testing.TB
	dir string
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newWorld(t testing.TB) *world {
	dir, err := filepath.EvalSymlinks(t.TempDir())
	must(t, err)
	w := &world{t, dir}
	t.Setenv("HOME", w.mkdir("home"))
	for _, name := range []string{"XDG_CONFIG_HOME", "XDG_CACHE_HOME", "XDG_DATA_HOME", "RUNOK_CACHE_TTL"} {
		t.Setenv(name, "")
	}
	t.Chdir(w.mkdir("project"))
	realAdminDir := adminDir
	adminDir = w.path("etc")
	t.Cleanup(func() { adminDir = realAdminDir })
	return w
}

func (w *world) path(name string) string { return filepath.Join(w.dir, name) }

func (w *world) mkdir(name string) string {
	must(w.t, os.MkdirAll(w.path(name), 0o755))
	return w.path(name)
}

func (w *world) write(name, content string) string {
	w.mkdir(filepath.Dir(name))
	must(w.t, os.WriteFile(w.path(name), []byte(content), 0o644))
	return w.path(name)
}

func (w *world) remove(name string) { must(w.t, os.RemoveAll(w.path(name))) }

// load also checks what the hook's rewrite relies on: the root leads to the same set.
func (w *world) load(req Request) *Set {
	w.t.Helper()
	set, err := Load(req)
	must(w.t, err)
	if set.Root != "" {
		req.Dir = set.Root
		again, err := Load(req)
		must(w.t, err)
		if again.Root != set.Root || summary(again) != summary(set) || !slices.Equal(again.Protected, set.Protected) {
			w.t.Errorf("loading again from %s gives another set:\n%+v\n%+v", set.Root, set, again)
		}
	}
	return set
}

func (w *world) trust(dir string) {
	w.t.Helper()
	review, err := ReviewProject(w.path(dir), nil)
	must(w.t, err)
	must(w.t, review.Approve())
}

// summary lists each layer's rules, with "builtin" for those of the packs.
func summary(set *Set) string {
	var layers []string
	for _, layer := range append([]*Layer{set.Base}, set.Ceilings...) {
		var words []string
		if layer.Name != "" {
			words = append(words, layer.Name+":")
		}
		for _, rule := range layer.Config.Rules {
			if isBuiltin(rule.Pattern.Pos.File) {
				words = appendNew(words, "builtin")
			} else {
				words = append(words, rule.Action.String()+"="+rule.Pattern.Value)
			}
		}
		layers = append(layers, strings.Join(words, " "))
	}
	return strings.Join(layers, " | ")
}

func (w *world) expect(req Request, want string) *Set {
	w.t.Helper()
	set := w.load(req)
	if got := summary(set); got != want {
		w.t.Errorf("layers are %q, want %q", got, want)
	}
	return set
}

func (w *world) expectError(req Request, wants ...string) {
	w.t.Helper()
	_, err := Load(req)
	if err == nil {
		w.t.Fatalf("no error, want %q", wants)
	}
	contains(w.t, err.Error(), wants...)
}

func contains(t testing.TB, text string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(text, want) {
			t.Errorf("%q lacks %q", text, want)
		}
	}
}
