package guard

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// world is a home folder with a project in it, and a guard for them.
type world struct {
	*Guard
	effects.Place
}

func newWorld(t *testing.T) world {
	t.Helper()
	home, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	w := world{Place: effects.Place{Dir: home + "/app", Root: home + "/app", Home: home}}
	if err := os.Mkdir(w.Root, 0o755); err != nil {
		t.Fatal(err)
	}
	config, _, err := schema.Decode("runok.yml", []byte(`
definitions:
  sandbox: {read: {env: {deny: ['*_TOKEN']}}, edit: {}}
  guards:
    files: {secrets: ['~/.ssh', '**/.env', '/**/*.key'], protected: [.git/hooks], project_reads: read, other_reads: read, writes: edit}
`))
	if err != nil {
		t.Fatal(err)
	}
	w.Guard = All(&config.Definitions, Project{
		Root: w.Root, Home: home, Worktrees: func() []string { return nil },
		Paths: func(entries []schema.Text) (paths []string, err error) {
			for _, entry := range entries {
				paths = append(paths, w.path(entry.Value))
			}
			return paths, nil
		},
	})["files"]
	return w
}

func (w world) path(name string) string {
	if name = strings.Replace(name, "~", w.Home, 1); filepath.IsAbs(name) {
		return name
	}
	return w.Root + "/" + name
}

func (w world) judge(line string) Finding {
	commands := shparse.Parse(line)
	return w.Command(effects.NewCall(commands[len(commands)-1], w.Place), nil, false)
}

func TestAFileHasOneStandingForAToolAndForALine(t *testing.T) {
	w := newWorld(t)
	for name, target := range map[string]string{"notes": "../.ssh/id", "keys": "../.ssh/sub"} {
		if err := os.Symlink(target, w.path(name)); err != nil {
			t.Fatal(err)
		}
	}
	for name, want := range map[string][2]Standing{
		"main.go":           {Ordinary, Ordinary},
		"api/.env":          {Secret, Secret},
		"notes":             {Secret, Secret},
		"keys/../id":        {Secret, Secret},
		"~/.ssh/id":         {Secret, Secret},
		".git/hooks/commit": {Ordinary, Protected},
		"~/notes.txt":       {Ordinary, Outside},
	} {
		for i, line := range []string{"cat " + name, ": > " + name} {
			got, why := w.File(w.path(name), [...]effects.Access{effects.Read, effects.Write}[i])
			if got != want[i] || (why == "") != (got == Ordinary) {
				t.Errorf("%s: got standing %d (%s), want %d", line, got, why, want[i])
			}
			if objection := w.judge(line).Objection; (objection == "") != (got == Ordinary) {
				t.Errorf("%s: the standing is %d, but the objection %q", line, got, objection)
			}
		}
	}
}

func TestAnObjectionNamesThePathsThatAYesOpens(t *testing.T) {
	w := newWorld(t)
	for line, want := range map[string]struct {
		read, write string
		beyond      bool
	}{
		"cat README":                {},
		"cat .env ~/.ssh/id .env":   {read: ".env ~/.ssh/id"},
		"cat ~/.ssh/*":              {read: "~/.ssh"},
		"cp a .env":                 {read: ".env .env/a", write: ".env .env/a"},
		"touch .git/hooks/x":        {write: ".git/hooks/x"},
		"touch ~/x":                 {write: "~/x", beyond: true},
		"rg --pre ./show word .env": {read: ".env", beyond: true},
	} {
		paths := func(names string) (all []string) {
			for name := range strings.FieldsSeq(names) {
				all = append(all, w.path(name))
			}
			return all
		}
		got := w.judge(line)
		if !slices.Equal(got.Opens.Read, paths(want.read)) || !slices.Equal(got.Opens.Write, paths(want.write)) || got.BeyondPaths != want.beyond {
			t.Errorf("%s: got %+v", line, got)
		}
	}
}
