package config

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/testenv"
	"github.com/runok/runok/schema"
)

var hook = Request{Unattended: true}

func allow(pattern string) string { return "rules: [{allow: " + pattern + "}]\n" }
func deny(pattern string) string  { return "rules: [{deny: " + pattern + "}]\n" }

func TestLayersMergeWeakestFirst(t *testing.T) {
	w := newWorld(t)
	w.expect(Request{}, "builtin")
	w.write(userFile, allow("user"))
	w.write("home/.config/runok/runok.yaml", allow("hidden"))
	w.write("home/.config/runok/runok.local.yaml", allow("user-local"))
	w.write("runok.yml", allow("farther"))
	w.write("project/runok.yaml", "extends: [a/a.yml, ~/b.yml]\n"+allow("project"))
	w.write("project/a/a.yml", "extends: [./c.yml]\n"+allow("a"))
	w.write("project/a/c.yml", allow("c"))
	w.write("home/b.yml", "extends: ["+w.path("project/a/c.yml")+"]\n"+allow("b"))
	w.write("project/runok.local.yml", allow("local"))
	w.trust("project")
	set := w.expect(Request{Dir: w.mkdir("project/src/deep"), Unattended: true}, "allow=user allow=user-local allow=c allow=a allow=c allow=b allow=project allow=local")
	if set.Root != w.path("project") || set.Note != "" || len(set.Warnings) != 1 || len(set.Sources) != 4 {
		t.Errorf("got %+v", set)
	}
}

func TestUserDirFollowsOnlyAnAbsoluteXDG(t *testing.T) {
	w := newWorld(t)
	w.write("project/xdg/runok/runok.yml", allow("xdg"))
	t.Setenv("XDG_CONFIG_HOME", "xdg")
	w.expect(hook, "builtin")
	t.Setenv("XDG_CONFIG_HOME", w.path("project/xdg"))
	w.expect(hook, "allow=xdg")
	w.expect(Request{Dir: w.path("project/xdg/runok"), Unattended: true}, "allow=xdg")
}

func TestRoot(t *testing.T) {
	for _, test := range []struct{ name, files, start, want string }{
		{"the folder itself", "", "home/p/src", "home/p/src"},
		{"the git root", "home/p/.git/HEAD", "home/p/src", "home/p"},
		{"the config's folder", "home/p/.git/HEAD home/p/app/runok.local.yml", "home/p/app/src", "home/p/app"},
		{"an untrusted config can't widen it", "home/code/runok.yml home/code/p/.git/HEAD", "home/code/p/src", "home/code/p"},
		{"never home", "home/runok.yml home/.git/HEAD", "home", ""},
		{"the walk stops before home", "home/runok.yml home/.git/HEAD", "home/p", "home/p"},
	} {
		t.Run(test.name, func(t *testing.T) {
			w := newWorld(t)
			for _, name := range strings.Fields(test.files) {
				w.write(name, "")
			}
			want := ""
			if test.want != "" {
				want = w.path(test.want)
			}
			if got := w.load(Request{Dir: w.mkdir(test.start), Unattended: true}).Root; got != want {
				t.Errorf("got %q, want %q", got, want)
			}
		})
	}
	w := newWorld(t)
	if got := w.load(Request{Dir: "/", Unattended: true}).Root; got != "" {
		t.Errorf("the root from / is %q", got)
	}
	must(t, os.Symlink("home", w.path("link")))
	if got := w.load(Request{Dir: w.path("link"), Unattended: true}).Root; got != "" {
		t.Errorf("the root from a link to home is %q", got)
	}
}

func TestNamedFileStandsAloneUnderTheAdmin(t *testing.T) {
	w := newWorld(t)
	w.write(userFile, deny("user"))
	w.write("project/runok.yml", "broken: [")
	w.write("etc/runok.yml", "audit: {enabled: false}\n"+deny("admin"))
	w.write("other.yml", "audit: {path: here}\nenforcement: {supervisor: false}\ndefaults: {sandbox: none}\n"+allow("named"))
	set := w.expect(Request{File: "../other.yml", Unattended: true}, "allow=named | admin: deny=admin")
	if c := set.Base.Config; c.Audit.Path != "here" || c.Enforcement.Supervisor != schema.Off || c.Defaults.Sandbox.Value != "" || set.Root != w.path("project") {
		t.Errorf("got %+v in %s", c, set.Root)
	}
	if admin := set.Ceilings[0]; !admin.Silent || admin.Config.Audit.Enabled != schema.Unset {
		t.Errorf("got %+v", admin)
	}
	w.expectError(Request{File: "missing.yml"}, "config file not found", "missing.yml")
	w.expectError(Request{File: "builtin:nope"}, "no built-in pack", "recommended")
}

func TestTheAdminLayerDependsOnNothingOfTheUsers(t *testing.T) {
	w := newWorld(t)
	w.write("etc/runok.yml", deny("admin")+strings.Repeat("#\n", minCachedSize))
	w.expect(hook, "builtin | admin: deny=admin")
	if exists(filepath.Dir(places.Presets.Dir())) {
		t.Error("the admin's file went through the user's cache")
	}
	t.Setenv("HOME", "")
	w.expect(hook, "builtin | admin: deny=admin")
	for _, entry := range []string{"~/x.yml", "github:acme/rules"} {
		w.write("etc/runok.yml", "extends: ['"+entry+"']")
		w.expectError(hook, "the admin config cannot extend")
	}
}

func TestProtected(t *testing.T) {
	w := newWorld(t)
	w.write("dotfiles/real.yml", "extends: [~/more.yml]")
	w.write("home/more.yml", "")
	w.mkdir("home/.config/runok")
	must(t, os.Symlink(w.path("dotfiles/real.yml"), w.path(userFile)))
	set := w.load(hook)
	for _, name := range []string{
		userFile, "dotfiles/real.yml", "home/more.yml", "home/.config/runok/runok.local.yaml", "etc/runok.yml",
		"project/runok.yml", "project/runok.local.yml", "runok.yml", "home/.cache/runok", "home/.local/share/runok",
	} {
		if !slices.Contains(set.Protected, w.path(name)) {
			t.Errorf("%s is not protected", name)
		}
	}
	if want := []string{w.path("project/runok.yml"), w.path("project/runok.yaml")}; !slices.Equal(set.ProjectFiles, want) {
		t.Errorf("ProjectFiles = %q", set.ProjectFiles)
	}
}

func TestExtendsErrors(t *testing.T) {
	w := newWorld(t)
	w.write("project/a.yml", "extends: [b.yml]")
	w.write("project/b.yml", "extends: [./a.yml]")
	w.write("project/new.yml", "required_runok_version: '>=9'\nfuture_key: 1")
	must(t, os.Symlink(".", w.path("project/loop")))
	must(t, syscall.Mkfifo(w.path("project/pipe.yml"), 0o600))
	for entry, want := range map[string]string{
		"a.yml":          "cycle: " + w.path("project/a.yml") + " -> " + w.path("project/b.yml") + " -> " + w.path("project/a.yml"),
		"loop/runok.yml": "cycle",
		"../up.yml":      "runok.yml:1:11: \"../up.yml\" climbs out",
		"~/../up.yml":    "climbs out",
		"base":           "with its extension",
		"pipe.yml":       "not a regular file",
		"new.yml":        "new.yml:1:25: required_runok_version is \">=9\"",
		"builtin:../x":   "no built-in pack",
	} {
		w.write("project/runok.yml", "extends: ['"+entry+"']")
		w.expectError(Request{}, want)
	}
}

func TestExtendsLimits(t *testing.T) {
	w := newWorld(t)
	chain := func(depth, width int) Request {
		for i := range depth {
			w.write(fmt.Sprintf("project/%d.yml", i), "extends: ["+strings.Repeat(fmt.Sprintf("%d.yml,", i+1), width)+"]")
		}
		w.write(fmt.Sprintf("project/%d.yml", depth), allow("deep"))
		return Request{File: "0.yml"}
	}
	w.expect(chain(10, 1), "allow=deep")
	w.expectError(chain(11, 1), "depth limit of 10")
	w.expectError(chain(10, 50), "limit of 1000 files")

	w.write("project/swollen.yml", "x-a: &a "+strings.Repeat("a", 2000)+"\nx-b: ["+strings.Repeat("*a,", 3000)+"]")
	w.write("project/0.yml", "extends: ["+strings.Repeat("swollen.yml,", 4)+"]")
	w.expectError(Request{File: "0.yml"}, "16 MiB")
}

func TestOneRunReportsEveryMistake(t *testing.T) {
	w := newWorld(t)
	w.write("project/a.yml", "rule: []")
	w.write("project/runok.yml", "extends: [a.yml]\nrules: [{}, {allow: a, sandbox: nope}]")
	w.expectError(Request{}, "a.yml:1:1: unknown key", "runok.yml:2:9: a rule must", "runok.yml:2:33: sandbox preset")
}

func TestADanglingLinkIsNotAMissingConfig(t *testing.T) {
	w := newWorld(t)
	w.mkdir("home/.config/runok")
	must(t, os.Symlink("gone.yml", w.path(userFile)))
	w.expectError(hook, "config file not found")
}

func TestALockedFolderIsNotAMissingConfig(t *testing.T) {
	if os.Geteuid() == 0 {
		t.Skip("SKIPPED: no folder is closed to root")
	}
	w := newWorld(t)
	w.write(userFile, deny("user"))
	must(t, os.Chmod(w.path("home/.config"), 0))
	t.Cleanup(func() { must(t, os.Chmod(w.path("home/.config"), 0o755)) })
	w.expectError(hook, "permission denied")
}

func TestLoadForTest(t *testing.T) {
	w := newWorld(t)
	w.write(userFile, deny("user"))
	w.write("etc/runok.yml", deny("admin"))
	if _, err := LoadForTest(""); err == nil {
		t.Error("no error without a config")
	}
	w.write("project/base.yml", "rules: [{allow: base, tests: [{allow: base}]}]\ntests: {cases: [{allow: replaced}]}")
	w.write("project/extra.yml", "rules: [{deny: extra, tests: [{deny: extra}]}]\ntests: {cases: [{allow: ignored}]}")
	w.write("project/runok.yml", "extends: [base.yml]\ntests: {extends: [extra.yml], cases: [{ask: own}]}")
	for _, target := range []string{"", ".", "runok.yml"} {
		set, err := LoadForTest(target)
		must(t, err)
		c := set.Base.Config
		if summary(set) != "allow=base deny=extra" || len(c.Rules[0].Tests)+len(c.Rules[1].Tests) != 2 || len(c.Tests.Cases) != 1 || c.Tests.Cases[0].Line.Value != "own" {
			t.Errorf("%q: got %+v", target, c)
		}
	}
}

func TestTheCacheNeverChangesAResult(t *testing.T) {
	w := newWorld(t)
	padding := "definitions: {sandbox: {p: {fs: {writable: []}}}}\n" + strings.Repeat("#\n", minCachedSize)
	entry := decodedPath(w.write(userFile, deny("one")+padding))
	w.expect(hook, "deny=one")
	first, err := os.Stat(entry)
	must(t, err)
	contains(t, strings.Join(w.expect(hook, "deny=one").Warnings, "\n"), "deprecated")
	if second, _ := os.Stat(entry); !os.SameFile(first, second) {
		t.Error("a good entry was written again")
	}
	good, err := os.ReadFile(entry)
	must(t, err)
	for _, damaged := range []string{"", string(good[:len(good)/2]), strings.Replace(string(good), "one", "two", 1)} {
		must(t, os.WriteFile(entry, []byte(damaged), 0o600))
		w.expect(hook, "deny=one")
	}
	w.write(userFile, deny("two")+padding)
	w.expect(hook, "deny=two")
	w.remove("home/.cache")
	w.write("home/.cache", "a file in the folder's way")
	w.expect(hook, "deny=two")
}

func TestSatisfies(t *testing.T) {
	for want, requirements := range map[string]string{
		"met":     ">=0.2.3|>= 0.3, <0.5|*|0.4|^0.4.0|~0.4|~0|=0.4|0.4.*|0.x|<=0.4|>0.3|^0|>=0.4.0-rc.1|=0.4.0+build",
		"unmet":   ">=0.5|0.3|^0.3.1|~0.3|>0.4|<0.4|=0.4.1|1|0.3.*|>=0.2, <0.3|^0.0|=0.4.0-rc.1",
		"invalid": "wat|not-a-valid-req|>=|=>0.3|0.3 0.4|>=0.3,|v0.4|1.2.3.4|0..4",
	} {
		for requirement := range strings.SplitSeq(requirements, "|") {
			if met, valid := satisfies(version{0, 4, 0}, requirement); met != (want == "met") || valid != (want != "invalid") {
				t.Errorf("%q: met %v, valid %v; want %s", requirement, met, valid, want)
			}
		}
	}
}

func benchmarkLoad(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		_, err := Load(hook)
		must(b, err)
	}
}

func BenchmarkLoadBuiltin(b *testing.B) {
	newWorld(b)
	benchmarkLoad(b)
}

func BenchmarkLoadLargeConfig(b *testing.B) {
	text := "extends: [" + filepath.Join(testenv.Shared(b, "cases/presets"), "base.yml") + "]\nrules:\n"
	for i := range 200 {
		text += fmt.Sprintf("  - deny: 'tool%d run *'\n    when: 'env[\"STAGE\"] == \"prod\"'\n", i)
	}
	newWorld(b).write(userFile, text)
	benchmarkLoad(b)
}
