package config

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/internal/places"
)

func TestNoXDGValueLosesTheUsersConfig(t *testing.T) {
	w := newWorld(t)
	w.write(userFile, "rules: [{deny: wipe}]")
	for _, value := range []string{"", "relative", w.mkdir("empty"), w.path("missing"), "/dev/null"} {
		t.Setenv("XDG_CONFIG_HOME", value)
		if set := w.expect(Request{}, "deny=wipe"); !slices.Contains(set.Protected, w.path(userFile)) {
			t.Errorf("with %q the config is not protected", value)
		}
	}
}

func TestAMovedConfigIsFoundWithoutItsVariable(t *testing.T) {
	w := newWorld(t)
	file := w.write("xdg/runok/runok.yml", "rules: [{deny: wipe}]")
	t.Setenv("XDG_CONFIG_HOME", w.path("xdg"))
	must(t, RememberUserDir())
	must(t, RememberUserDir())
	t.Setenv("XDG_CONFIG_HOME", "")
	if set := w.expect(Request{}, "deny=wipe"); !slices.Contains(set.Protected, file) {
		t.Error("it is not protected")
	}
}

func TestAHomeThatIsNotTheUsersFallsBackOnTheAccount(t *testing.T) {
	w := newWorld(t)
	account := places.Config.Usual(places.AccountHome())
	if account == "" {
		t.Skip("this user has no account on record")
	}
	for home, want := range map[string]bool{"": true, "relative": true, "/": true, w.path("missing"): true, w.path("home"): false} {
		t.Setenv("HOME", home)
		if dirs := userDirs(); slices.Contains(dirs, account) != want {
			t.Errorf("HOME=%q: %q", home, dirs)
		}
	}
}

func TestAConfigFolderThatCannotBeReadIsAnError(t *testing.T) {
	for _, link := range []string{"home/.config", "home/.config/runok", userFile, "etc"} {
		for _, target := range []string{"/no/such/place", filepath.Base(link)} {
			w := newWorld(t)
			w.mkdir(filepath.Dir(link))
			must(t, os.Symlink(target, w.path(link)))
			w.expectError(Request{}, w.path(link))
		}
	}
	w := newWorld(t)
	w.write("home/.config/runok", "rules: [{deny: wipe}]")
	w.expectError(Request{}, "is a file")
}

func TestAConfigThatIsNotReadIsFlagged(t *testing.T) {
	w := newWorld(t)
	const denies = "rules:\n  - allow: ls\n  - deny: wipe\n"
	w.write(userFile, "extends: [config.yaml]")
	w.write("home/.config/runok/config.yaml", "")
	w.write("project/runok.yml", "")
	w.write("project/config.yml", denies)
	twins := []string{"home/.config/runok/runok.yaml", "project/runok.yaml"}
	strays := []string{"home/.config/runok/config.yml", "project/.runok.yml", "project/runok-local.yml", "home/runok.yml", "home/.config/runok.yml"}
	for _, name := range slices.Concat(twins, strays) {
		w.write(name, denies)
	}
	set := w.load(Request{})
	for _, name := range twins {
		contains(t, strings.Join(set.Warnings, "\n"), w.path(name)+":3:")
	}
	found := set.Strays()
	for _, name := range strays {
		contains(t, strings.Join(found, "\n"), w.path(name)+":3:")
	}
	if len(found) != len(strays) {
		t.Errorf("flagged: %q", found)
	}
}

func TestAProjectNamedInLatin1IsFoundByItsNameInJSON(t *testing.T) {
	w := newWorld(t)
	if err := os.Mkdir(w.path("caf\xe9"), 0o755); err != nil {
		t.Skipf("this file system takes only UTF-8: %v", err)
	}
	if set := w.load(Request{Dir: w.path("caf\uFFFD")}); set.Root != w.path("caf\xe9") {
		t.Errorf("the root is %q", set.Root)
	}
}
