package gate_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
)

// A world is a home folder with a project in it.
type world struct {
	testing.TB
	home, project string
}

// newWorld makes the files, whose paths start at the home folder. The content
// "-> x" makes a link to x.
func newWorld(t testing.TB, files map[string]string) *world {
	t.Helper()
	home, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	w := &world{t, home, filepath.Join(home, "project")}
	t.Setenv("HOME", home)
	for _, name := range []string{"XDG_CONFIG_HOME", "XDG_CACHE_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME", "GNUPGHOME", "CARGO_HOME"} {
		t.Setenv(name, "")
	}
	w.write("project/README.md", "")
	for name, content := range files {
		w.write(name, content)
	}
	return w
}

func (w *world) write(name, content string) {
	w.Helper()
	name = filepath.Join(w.home, name)
	err := os.MkdirAll(filepath.Dir(name), 0o755)
	if target, isLink := strings.CutPrefix(content, "-> "); err == nil && isLink {
		err = os.Symlink(target, name)
	} else if err == nil {
		err = os.WriteFile(name, []byte(content), 0o644)
	}
	if err != nil {
		w.Fatal(err)
	}
}

// load returns the gate that the hook would use, or the one of a file named with -c.
func (w *world) load(file string) *gate.Gate {
	w.Helper()
	g, err := gate.Open(gate.Request{Dir: w.project, File: file, Unattended: true})
	if err != nil {
		w.Fatal(err)
	}
	return g
}

// expect checks that each line gets want: an action, and after "in" its
// presets. "allow" alone means no sandbox; "ask" alone, any.
func (w *world) expect(g *gate.Gate, want string, lines ...string) {
	w.Helper()
	for _, line := range lines {
		d := g.Line(gate.Input{Line: line, Dir: w.project})
		got := d.Action().String()
		if d.Sandbox() != nil && want != "ask" {
			got += " in " + strings.Join(d.Sandbox().Names(), " ")
		} else if want == "ask in none" {
			got += " in none"
		}
		if got != want {
			w.Errorf("%q: got %s (%s), want %s", line, got, d.Reason(), want)
		}
	}
}

// matched reports whether the rule written at pos matched a command of the line.
func matched(d gate.Decision, pos schema.Pos) (found bool) {
	rules.Walk(d.Verdicts(), func(v *rules.Verdict) {
		found = found || slices.ContainsFunc(v.Matches, func(m rules.Match) bool { return m.Rule.Pattern.Pos == pos })
	})
	return found
}

func covers(patterns []string, name string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool { return effects.NewPattern(pattern).Covers(name) })
}
