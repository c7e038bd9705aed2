package runok_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/runok/runok"
)

func projectWith(t *testing.T, config string) (dir, file string) {
	t.Helper()
	t.Setenv("HOME", t.TempDir())
	t.Setenv("XDG_CONFIG_HOME", "")
	dir = t.TempDir()
	file = filepath.Join(dir, "runok.yml")
	if err := os.WriteFile(file, []byte(config), 0o644); err != nil {
		t.Fatal(err)
	}
	return dir, file
}

func TestAProjectsFileOnlyTightensUnlessItIsNamed(t *testing.T) {
	dir, file := projectWith(t, "rules: [{allow: 'deploy *'}, {deny: 'ls *', fix_suggestion: tree}]")
	for configFile, want := range map[string]runok.Action{"": runok.Ask, file: runok.Allow} {
		policy, err := runok.Load(runok.Options{Dir: dir, ConfigFile: configFile})
		if err != nil {
			t.Fatal(err)
		}
		if got := policy.Judge("deploy now").Action; got != want {
			t.Errorf("with ConfigFile %q: got %s, want %s", configFile, got, want)
		}
		if got := policy.Judge("ls"); got.Action != runok.Deny || got.FixSuggestion != "tree" {
			t.Errorf("with ConfigFile %q: ls got %+v", configFile, got)
		}
	}
}

func TestLoadNamesTheMistake(t *testing.T) {
	dir, file := projectWith(t, "rulez: []")
	if _, err := runok.Load(runok.Options{Dir: dir, ConfigFile: file}); err == nil || !strings.Contains(err.Error(), "runok.yml:1:1") {
		t.Errorf("got %v, want an error with the position", err)
	}
	if _, err := runok.Load(runok.Options{Dir: filepath.Join(dir, "missing")}); err == nil {
		t.Error("a missing folder was accepted")
	}
}
