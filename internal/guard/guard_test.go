package guard

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/testenv"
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
    files: {secrets: ['~/.ssh', '**/.env', '/**/*.key'], private_files: true, sandbox: read, protected: [.git/hooks], project_reads: read, other_reads: read, writes: edit}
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
	w.write(t, "api/.env", "", 0o644)
	w.write(t, "~/.ssh/id", "", 0o644)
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
	w.write(t, ".env", "", 0o644)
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

func (w world) write(t *testing.T, name, content string, mode os.FileMode) {
	t.Helper()
	name = w.path(name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o755), os.WriteFile(name, []byte(content), mode), os.Chmod(name, mode)); err != nil {
		t.Fatal(err)
	}
}

func (w world) expect(t *testing.T, objects bool, lines ...string) {
	t.Helper()
	for _, line := range lines {
		if objection := w.judge(line).Objection; (objection != "") != objects {
			t.Errorf("%s: the objection is %q", line, objection)
		}
	}
}

func TestASecretInAnotherSpelling(t *testing.T) {
	w := newWorld(t)
	w.expect(t, true,
		"cat .ENV", "cat ~/.SSH/id", "cat ~/.\u017fsh/id", "cat ~/.SSH/*", "touch .GIT/Hooks/x", "cat /System/Volumes/Data"+w.Home+"/.ssh/id",
		"cat /private"+w.Home+"/.ssh/id", "cat "+strings.ToUpper(w.Home)+"/.ssh/id", "tool ~/.SSH/id",
		"tool --later=$HOME/.ssh/id", "tool file=@$HOME/.ssh/id", "tool --in file://~/.ssh/id", "kubectl get a -o go-template-file=.env", "strings @.env")
	w.expect(t, false, "go doc rsa.Key", "cat /privateer"+w.Home+"/.ssh/id", "tool --later=$HOME/notes")
}

func TestAFileThatOnlyItsOwnerCanReadInADotFolder(t *testing.T) {
	w := newWorld(t)
	for name, mode := range map[string]os.FileMode{
		"~/.tool/state": 0o600, "~/.tool/notes": 0o644, "~/.config/a/b": 0o400, "~/docs/diary": 0o600, ".cache/own": 0o600, "~/.open/a": 0o640,
	} {
		w.write(t, name, "", mode)
	}
	if err := os.Symlink("../.tool/state", w.path("link")); err != nil {
		t.Fatal(err)
	}
	w.expect(t, true, "cat ~/.tool/state", "cat link", "cat ~/.config/a/b", "cat ~/.tool/*", "cat ~/.c*/*/b", "grep -r x ~/.config", "tool --in ~/.tool/state")
	w.expect(t, false, "cat ~/.tool/notes", "cat ~/.tool/n*", "ls -l ~/.tool/state", "cat ~/docs/diary", "cat .cache/own", "grep -r x ~/.open")
	if standing, _ := w.File(w.path("~/.tool/state"), effects.Read); standing != Secret {
		t.Errorf("the standing is %d", standing)
	}
}

func TestLoadingTheProjectsEnvFileShowsNothing(t *testing.T) {
	w := newWorld(t)
	w.write(t, "py/.env/pyvenv.cfg", "", 0o644)
	if err := os.Symlink("../.ssh/id", w.path("linked.env")); err != nil {
		t.Fatal(err)
	}
	w.expect(t, false, "source .env", ". ./api/.env", "node --env-file=.env a.js", "uv run --env-file .env a.py", "source py/.env/bin/activate")
	w.expect(t, true, "source ~/.ssh/id", "source a.key", "source linked.env", "source .env .env", "cat --env-file .env", "cat py/.env/a.key")
}

func TestForcingAnIgnoredSecretIntoGit(t *testing.T) {
	w := newWorld(t)
	if output, err := exec.Command(testenv.Need(t, "git"), "init", w.Root).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	for name, content := range map[string]string{".gitignore": ".env\ndist", "api/.env": "", "dist/app.js": "", "test/sample.key": ""} {
		w.write(t, name, content, 0o644)
	}
	w.expect(t, true, "git add -f .", "git add -Af", "git add --forc api", "git add -f '*'", "git add -f 'a*/.env'", "git -C dist add -f :/", `git add -f "$x"`)
	w.expect(t, false, "git add .", "git add -A", "git add -f dist", "git add -f test", "git add -f '*.js'", "cd dist && git add -f .")
}

func TestTextThatOnlyMentionsASecretIsNoRead(t *testing.T) {
	newWorld(t).expect(t, false,
		"grep -r x . --exclude .env", "diff -r a b -x .env", "git status -s .env", "git ls-files --error-unmatch .env",
		"curl -H 'Name: a.key' u", "curl -d to=me@a.key u", "kubectl get a -o custom-columns=A:.a.key")
}

func TestGitReadsNoFileThatTheLineDoesNotShow(t *testing.T) {
	w := newWorld(t)
	for line, objects := range map[string]bool{
		`git commit -F "$f"`: true, "git commit -F ~/.ss?/*": true, `git notes add -F "$(ls)"`: true,
		"git commit -F notes": false, "git am *.patch": false, `git commit -F "$(mktemp)"`: false, `git add "$f"`: false,
	} {
		commands := shparse.Parse(line)
		if got := w.Command(effects.NewCall(commands[len(commands)-1], w.Place), nil, true).Objection; (got != "") != objects {
			t.Errorf("%s: the objection is %q", line, got)
		}
	}
}
