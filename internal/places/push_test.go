package places

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/internal/testenv"
)

// The oracle is git itself, which pushes to a folder beside the repository.
func TestPushedNamesTheBranchesThatGitChanges(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("HOME", dir)
	t.Setenv("XDG_CONFIG_HOME", dir)
	git := func(words ...string) string {
		cmd := exec.Command(testenv.Need(t, "git"), append([]string{"-c", "user.name=Dev", "-c", "user.email=dev@example.com"}, words...)...)
		cmd.Dir = dir
		output, err := cmd.CombinedOutput()
		if err != nil && !slices.Contains(words, "--porcelain") {
			t.Fatalf("git %v: %v\n%s", words, err, output)
		}
		return string(output)
	}
	for line := range strings.Lines(`init -b main
		init --bare remote.git
		remote add origin remote.git
		commit --allow-empty -m first
		push origin main main:topic main:old
		commit --allow-empty -m second
		tag v1
		branch fresh
		switch -c topic --track origin/main
		commit --allow-empty -m third`) {
		git(strings.Fields(line)...)
	}
	for _, c := range []struct{ settings, words string }{
		{"push.default=current", ""}, {"push.default=upstream", ""}, {"push.default=nothing", ""}, {"push.default=matching", "origin v1"},
		{"push.default=upstream", "origin topic"}, {"push.default=upstream", "origin HEAD"}, {"Push.Default=tracking", "origin topic"},
		{"push.default=upstream", "origin +topic"},
		{"remote.origin.push=HEAD:main", ""}, {"remote.origin.push=refs/heads/*:refs/heads/dev/*", "origin fresh"},
		{"remote.origin.push=refs/heads/topic:refs/heads/main", "origin topic"}, {"remote.origin.mirror", "origin"},
		{"remote.other.url=remote.git remote.other.push=HEAD:old remote.pushDefault=other", ""},
		{"remote.other.url=remote.git remote.other.push=HEAD:old branch.topic.pushRemote=other", ""},
		{"", "origin HEAD"}, {"", "origin @"}, {"", "origin topic"}, {"", "origin heads/main"}, {"", "origin refs/heads/main fresh"},
		{"", "origin topic:main"}, {"", "origin +HEAD:refs/heads/new"}, {"", "origin HEAD:heads/main"}, {"", "origin :old fresh"},
		{"", "origin v1"}, {"", "origin v1:v1"}, {"", "origin tag v1"}, {"", "origin HEAD:refs/for/main"}, {"", "origin --tags"},
		{"", "origin --delete old"}, {"", "origin --all"}, {"", "origin --mirror"}, {"", "origin refs/heads/f*:refs/heads/x*"},
		{"", "origin --prune refs/heads/*:refs/heads/*"}, {"", "origin refs/heads/*:refs/heads/* ^refs/heads/main"},
	} {
		push := Push{Settings: strings.Fields(c.settings)}
		var args, want []string
		for _, setting := range push.Settings {
			args = append(args, "-c", setting)
		}
		for word := range strings.FieldsSeq(c.words) {
			flag := map[string]*bool{"--all": &push.All, "--mirror": &push.Mirror, "--tags": &push.Tags, "--delete": &push.Delete, "--prune": &push.Prune}[word]
			switch {
			case flag != nil:
				*flag = true
			case push.Remote == "":
				push.Remote = word
			default:
				push.Refspecs = append(push.Refspecs, word)
			}
		}
		for line := range strings.Lines(git(slices.Concat(args, []string{"push", "--dry-run", "--porcelain"}, strings.Fields(c.words))...)) {
			if _, rest, isBranch := strings.Cut(line, ":refs/heads/"); isBranch {
				want = append(want, strings.Fields(rest)[0])
			}
		}
		slices.Sort(want)
		if got, err := Git(dir).Pushed(push); err != nil || !slices.Equal(got.Branches, want) {
			t.Errorf("%+v: got %v (%v), and git changes %v", c, got.Branches, err, want)
		}
	}
}
