package config

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/testenv"
)

const rulesRepo = "server/acme/rules.git"

// useGit points git's URLs at repositories in the world, and allows no others.
func (w *world) useGit() {
	testenv.Need(w.t, "git")
	w.t.Setenv("GIT_CONFIG_NOSYSTEM", "1")
	w.t.Setenv("GIT_ALLOW_PROTOCOL", "file")
	w.t.Setenv("GIT_CONFIG_GLOBAL", w.write("gitconfig", `[user]
	name = Test
	email = test@example.com
[init]
	defaultBranch = main
[url "file://`+w.path("server")+`/"]
	insteadOf = https://github.com/
	insteadOf = https://example.com/
	insteadOf = git@example.com:
`))
}

func (w *world) git(dir string, args ...string) string {
	w.t.Helper()
	cmd := exec.Command("git", args...)
	cmd.Dir, cmd.Env = w.mkdir(dir), slices.DeleteFunc(os.Environ(), namesRepository)
	out, err := cmd.CombinedOutput()
	if err != nil {
		w.t.Fatalf("git %q: %v\n%s", args, err, out)
	}
	return strings.TrimSpace(string(out))
}

func (w *world) commit(repo string, files map[string]string, tags ...string) string {
	w.git(repo, "init", "-q")
	for name, content := range files {
		w.write(repo+"/"+name, content)
	}
	w.git(repo, "add", "-A")
	w.git(repo, "commit", "-q", "--allow-empty", "-m", "change")
	for _, tag := range tags {
		w.git(repo, "tag", "-a", "-m", tag, tag)
	}
	return w.git(repo, "rev-parse", "HEAD")
}

func (w *world) publish(config string, tags ...string) string {
	return w.commit(rulesRepo, map[string]string{"runok.yml": config}, tags...)
}

func newGitWorld(t *testing.T) *world {
	w := newWorld(t)
	w.useGit()
	return w
}

func (w *world) cacheOf(reference string) string {
	return w.path(fmt.Sprintf("home/.cache/runok/presets/%x", sha256.Sum256([]byte(reference))))
}

func TestRemoteForms(t *testing.T) {
	w := newGitWorld(t)
	first := w.publish(allow("one"), "v1")
	w.git(rulesRepo, "branch", "team/stable")
	w.commit(rulesRepo, map[string]string{
		"runok.yml":       allow("two"),
		"packs/base.yaml": "extends: [./part.yml, 'github:acme/rules@v1']\nenforcement: {accept_gaps: [x]}",
		"packs/part.yml":  "rules: [{deny: part, tests: [{deny: part}]}]",
	})
	// As in a git hook: these must not turn the fetch on the user's repository.
	t.Setenv("GIT_DIR", w.path(rulesRepo+"/.git"))
	t.Setenv("GIT_WORK_TREE", w.path("project"))
	for reference, want := range map[string]string{
		"github:acme/rules":                              "allow=two",
		"github:acme/rules@v1":                           "allow=one",
		"github:acme/rules@" + first:                     "allow=one",
		"https://example.com/acme/rules.git@team/stable": "allow=one",
		"git@example.com:acme/rules.git":                 "allow=two",
		"file://" + w.path(rulesRepo) + "@v1":            "allow=one",
		"github:acme/rules/packs/base@main":              "deny=part allow=one",
	} {
		w.write(userFile, "extends: ['"+reference+"']")
		w.expect(Request{}, want)
		data, err := os.ReadFile(w.cacheOf(reference) + "/metadata.json")
		must(t, err)
		contains(t, string(data), `"reference":"`+reference+`"`, `"fetched_at":`, `"resolved_sha":"`, fmt.Sprint(`"is_immutable":`, strings.HasSuffix(reference, first)))
	}
	set, err := LoadForTest(w.write(userFile, "extends: [github:acme/rules/packs/base@main]"))
	must(t, err)
	if rule := set.Base.Config.Rules[0]; rule.Tests != nil || rule.Pattern.Pos.File != "github:acme/rules/packs/base@main#packs/part.yml" || set.Base.Config.Enforcement.AcceptGaps != nil {
		t.Errorf("got %+v", set.Base.Config)
	}
}

func TestRemoteExpiry(t *testing.T) {
	w := newGitWorld(t)
	w.publish(allow("one"))
	w.write(userFile, "extends: [github:acme/rules]")
	w.expectError(hook, "has not been fetched", "runok update-presets")
	w.expect(Request{}, "allow=one")
	w.publish(allow("two"))
	w.expect(Request{}, "allow=one")

	t.Setenv("RUNOK_CACHE_TTL", "0")
	w.expect(hook, "allow=one")
	w.expect(Request{}, "allow=two")
	for _, unusable := range []string{"required_runok_version: '>=9'", "rules: [", "extends: [gone.yml]"} {
		w.publish(unusable)
		if set := w.expect(Request{}, "allow=two"); len(set.Warnings) > 0 {
			t.Errorf("got %q", set.Warnings)
		}
	}
	w.remove("server")
	contains(t, strings.Join(w.expect(Request{}, "allow=two").Warnings, "\n"), "cannot refresh github:acme/rules", "cached copy")
	w.remove("home/.cache")
	w.expectError(Request{}, "runok.yml:1:11: cannot fetch github:acme/rules", "no cached copy", "git: ")
}

func TestRemoteErrors(t *testing.T) {
	w := newGitWorld(t)
	w.publish("extends: [github:acme/rules]")
	for reference, want := range map[string]string{
		"github:acme/rules":                       "cycle",
		"github:acme/rules/nope":                  "neither nope.yml nor nope.yaml",
		"github:acme/rules@nope":                  "cannot fetch",
		"https://me:secret@example.com/rules.git": "cannot fetch https://***@example.com/rules.git",
	} {
		w.write(userFile, "extends: ['"+reference+"']")
		w.expectError(Request{}, want)
	}
	w.write(userFile, "extends: [github:acme/rules@main]")
	t.Setenv("PATH", "")
	w.expectError(Request{}, "git program is not installed")
}

func TestARepositoryCannotWriteThroughItsMetadata(t *testing.T) {
	w := newGitWorld(t)
	victim := w.write("victim", "mine")
	must(t, os.Symlink(victim, w.mkdir(rulesRepo)+"/metadata.json"))
	w.publish(allow("one"))
	w.write(userFile, "extends: [github:acme/rules]")
	w.expect(Request{}, "allow=one")
	if data, _ := os.ReadFile(victim); string(data) != "mine" {
		t.Errorf("the link's target holds %q", data)
	}
}

func TestLoadsAtOnceShareOneFetch(t *testing.T) {
	w := newGitWorld(t)
	w.publish(allow("one"))
	w.write(userFile, "extends: [github:acme/rules]")
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() {
			if set, err := Load(Request{}); err != nil || summary(set) != "allow=one" {
				t.Errorf("got %v", err)
			}
		})
	}
	group.Wait()
}

func TestAnUntrustedFileNeverDownloads(t *testing.T) {
	w := newGitWorld(t)
	w.publish(deny("remote"))
	w.write(projectFileName, "extends: [github:acme/rules]\n"+deny("own"))
	w.expectError(Request{}, "has not been fetched", "runok trust")
	if _, err := LoadForTest(""); err == nil {
		t.Error("the tests loaded")
	}
	w.write(userFile, "")
	w.expect(Request{}, " | project: deny=own")
	w.expect(hook, " | project: deny=own")
	w.expectUpdates(Skipped)
	if exists(filepath.Dir(places.Presets.Dir())) {
		t.Fatal("something was fetched")
	}

	w.trust("project")
	w.publish(allow("remote"))
	t.Setenv("RUNOK_CACHE_TTL", "0")
	w.expect(Request{}, "deny=remote deny=own")
	w.expectUpdates(Refetched)
	w.expect(hook, " | project: allow=remote deny=own | trusted: deny=remote deny=own")
}

func TestParseReference(t *testing.T) {
	for text, want := range map[string]string{
		"github:a/b":                      "https://github.com/a/b.git runok ",
		"github:a/b/c/d@x/y":              "https://github.com/a/b.git c/d x/y",
		"https://u@example.com/r.git@a@b": "https://u@example.com/r.git runok a@b",
		"https://u@example.com/r":         "https://u@example.com/r runok ",
		"https://example.com/r@v1":        "https://example.com/r runok v1",
		"git@example.com:r.git@v1":        "git@example.com:r.git runok v1",
		"ssh://git@example.com:22/r.git":  "ssh://git@example.com:22/r.git runok ",
		"github:a":                        "",
		"github:a/b@":                     "",
		"github:a/b//c":                   "",
		"github:a/b/../c":                 "",
		"github:a?x/b":                    "",
		"github:a/b@--upload-pack=x":      "",
		"github:a/b@+main":                "",
		"github:a/b@main:refs/heads/x":    "",
		"https://example.com/r.git@-x":    "",
		"https://example.com/r.git\n--x":  "",
		"https://example.com":             "",
		"ssh://-oProxyCommand=x/r":        "",
		"git@-oProxyCommand=x:r":          "",
	} {
		ref, err := parseReference(text)
		if got := ref.url + " " + ref.stem + " " + ref.revision; (err != nil) != (want == "") || err == nil && got != want {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func (w *world) expectUpdates(want ...Outcome) []Update {
	w.t.Helper()
	var updates []Update
	must(w.t, UpdatePresets(Request{}, Progress{
		Start: func(string, int, int) {},
		Done:  func(update Update) { updates = append(updates, update) },
	}))
	if !slices.EqualFunc(updates, want, func(update Update, outcome Outcome) bool { return update.Outcome == outcome }) {
		w.t.Fatalf("got %+v, want the outcomes %v", updates, want)
	}
	return updates
}

func TestUpdatePresets(t *testing.T) {
	w := newGitWorld(t)
	w.commit("server/acme/nested.git", map[string]string{"runok.yml": deny("nested")}, "v1", "v2")
	pinned := w.publish(allow("one"), "v1", "v1.0.0")
	text := func(major, full string) string {
		return "\ufeff# was github:acme/rules@v1\r\nextends: [github:acme/rules@" + major + ", 'github:acme/rules@" + full + "', github:acme/rules@main, github:acme/rules@" + pinned + "]\r\n"
	}
	w.write(userFile, text("v1", "v1.0.0"))
	w.expectUpdates(Refetched, Refetched, Refetched, Refetched)
	w.expectUpdates(UpToDate, UpToDate, UpToDate, Skipped)

	w.publish("extends: [github:acme/nested@v1]\n"+allow("two"), "v10", "v1.10.0")
	w.publish("required_runok_version: '>=9'", "v1.11.0")
	updates := w.expectUpdates(Upgraded, Upgraded, Failed, Skipped, UpToDate)
	contains(t, updates[0].Diff, "-"+allow("one"), "+"+allow("two"))
	contains(t, strings.Join(updates[1].PassedOver, "\n"), "v1.11.0", "required_runok_version")
	if data, _ := os.ReadFile(w.path(userFile)); string(data) != text("v10", "v1.10.0") {
		t.Errorf("the config holds %q", data)
	}
	w.expect(hook, "deny=nested allow=two deny=nested allow=two allow=one allow=one")
}

func TestNewerTags(t *testing.T) {
	names := strings.Fields("v1 v2 v10 3 v1.2 v1.10 v2.0 v1.2.3 v1.3.0 v1.4.0-rc.1 v2.0.0 1.9.0 main")
	for current, want := range map[string]string{"v1": "v10 v2", "v1.2": "v1.10", "v1.2.3": "v1.3.0", "1.0.0": "1.9.0", "v2.0.0": ""} {
		if got := strings.Join(newerTags(current, names), " "); got != want {
			t.Errorf("%s: got %q, want %q", current, got, want)
		}
	}
}
