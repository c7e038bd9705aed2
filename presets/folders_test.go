package presets

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

// resolveYAML resolves the preset "box" of a config's definitions.
func (s scratch) resolveYAML(definitions string) sandbox.Policy {
	s.Helper()
	config, _, err := schema.Decode("runok.yml", []byte("definitions:\n"+definitions))
	s.must(err)
	policy, err := resolve(config.Definitions.Sandbox["box"], &config.Definitions, s.place("project"))
	s.must(err)
	return policy
}

func (s scratch) covered(patterns []string, name string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool { return doublestar.MatchUnvalidated(pattern+"{,/**}", s.path(name)) })
}

func TestExceptTakesOnlyTheNamedEntriesFromAList(t *testing.T) {
	s := newScratch(t)
	t.Setenv("TOOL_HOME", "")
	policy := s.resolveYAML(`
  paths: {keys: ['~/.{a,b,c}', '${TOOL_HOME:-~/.config}/{d,e}', ~/.a/inner]}
  sandbox: {box: {fs: {read: {deny: ['<path:keys>', ~/.c], except: ['~/.{a,c}', '${TOOL_HOME:-~/.config}/d']}}}}`)
	for name, want := range map[string]bool{".a": false, ".a/inner": true, ".b": true, ".c": true, ".config/d": false, ".config/e": true} {
		if got := s.covered(policy.Read.Deny, "home/"+name); got != want {
			t.Errorf("%s: denied is %t", name, got)
		}
	}
}

func TestACacheIsMadeOnlyForAToolInUse(t *testing.T) {
	s := newScratch(t, "bin/installed", "project/wrapper", "home/.old")
	t.Setenv("PATH", s.path("bin"))
	policy := s.resolveYAML(`
  sandbox: {box: {fs: {caches: {installed: [~/.one/, ~/.optional], other|wrapper: [~/.two/], absent: [~/.three/, ~/.old/]}}}}`)
	s.expect(policy.Write.Roots, "home/.one home/.two home/.old")
	s.expect(policy.MakeRoots, "home/.one home/.two home/.old")
}

func TestALinkThatACommandCouldHaveMadeGrantsNothing(t *testing.T) {
	s := newScratch(t, "disk/cache", "keys", "temp/mine -> ../keys", "home/.tool/store -> ../../keys", "home/.moved -> ../disk/cache", "project/.git/lfs -> ../../home")
	t.Setenv("MY_TEMP", s.path("temp/mine"))
	policy := s.resolveYAML(`
  paths: {roots: ['` + s.path("temp") + `', '${MY_TEMP}', ~/.tool, ~/.moved, .git/lfs]}
  sandbox: {box: {fs: {write: {allow: ['<path:roots>']}, caches: {tool: [~/.tool/store/]}}}}`)
	s.expect(policy.Write.Roots, "temp home/.tool disk/cache")
}

func TestOnlyAPolicyThatMayMakeFoldersPointsToolsToThem(t *testing.T) {
	s := newScratch(t)
	t.Setenv("XDG_CACHE_HOME", "")
	t.Setenv("KEPT_HOME", "/elsewhere")
	t.Setenv("MOVED_HOME", "/elsewhere")
	policy := s.resolveYAML(`  sandbox: {box: {fs: {own: {KEPT_HOME: {}, MOVED_HOME: {usual: ~/.moved}}}}}`)
	if own := policy.OwnFolders; len(own) != 1 || own[0].Usual != "/elsewhere" || !strings.HasPrefix(own[0].Root, s.path("home/.cache/runok-projects/project-")) {
		t.Fatalf("got %+v", own)
	}
	ceiling := policy
	ceiling.MakeRoots = nil
	base := sandbox.Policy{Write: policy.Write, MakeRoots: policy.MakeRoots}
	if own := Merge(base, ceiling).OwnFolders; own != nil {
		t.Errorf("a ceiling sets %+v", own)
	}
}

func TestWhatGitRunsOrObeysIsProtected(t *testing.T) {
	s := newScratch(t, "project/a/b/c/child", "project/fresh", "project/node_modules/dep", "project/linked")
	t.Setenv("HOME", s.path("home"))
	t.Setenv("XDG_CONFIG_HOME", "")
	for _, command := range []string{
		"init -q", "config core.hooksPath tools/hooks", "config include.path ../shared.gitconfig", "init -q node_modules/dep",
		"init -q a/b/c/child", "-C a/b/c/child config core.hooksPath .hooks", "init -q --separate-git-dir store linked",
	} {
		git := exec.Command("git", strings.Fields(command)...)
		git.Dir = s.path("project")
		s.must(git.Run())
	}
	s.must(os.WriteFile(s.path("home/.gitconfig"), []byte("[core]\nhooksPath = ~/hooks\n"), 0o644))
	policy := s.resolveYAML(`  sandbox: {box: {fs: {write: {allow: [.]}, protect_repositories: true}}}`)
	for name, want := range map[string]bool{
		".git/config": true, "tools/hooks/pre-commit": true, "shared.gitconfig": true, "../home/hooks": true,
		"a/b/c/child/.git/hooks/pre-push": true, "a/b/c/child/.git/config": true, "a/b/c/child/.hooks": true, "linked/.git": true, "store/config": true,
		"a/b/c/child/.git/index": false, "fresh/.git/config": false, "node_modules/dep/.git/config": false, "tools/build": false,
	} {
		if got := s.covered(policy.Write.Deny, "project/"+name); got != want {
			t.Errorf("%s: denied is %t", name, got)
		}
	}
}
