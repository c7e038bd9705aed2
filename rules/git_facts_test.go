package rules

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/runok/runok/internal/testenv"
	"github.com/runok/runok/shparse"
)

// expectIn is like expect, in a folder that has a repository on main in "a",
// and one on topic in "b", where the lines start.
func expectIn(t *testing.T, yaml string, cases ...string) {
	t.Helper()
	dir := t.TempDir()
	t.Setenv("HOME", dir)
	t.Setenv("XDG_CONFIG_HOME", dir)
	for _, line := range []string{"init -b main a", "init -b topic b", "-C b -c user.name=Dev -c user.email=d@example.com commit --allow-empty -m first"} {
		git := exec.Command(testenv.Need(t, "git"), strings.Fields(line)...)
		git.Dir = dir
		if output, err := git.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
	}
	set := mustCompile(t, yaml)
	for _, c := range cases {
		want, line, _ := strings.Cut(c, " ")
		if v := Strictest(set.Judge(shparse.Parse(line), Context{Dir: dir + "/b"})).Deciding(); v.Action.String() != want {
			t.Errorf("%s: got %s (%s), want %s", line, v.Action, v.Reason, want)
		}
	}
}

func TestPushAnywhereButMain(t *testing.T) {
	expectIn(t, `{defaults: {action: allow}, rules: [{deny: 'git push *', when: '"main" in git.push.branches'}]}`,
		"allow git push", "allow git push -u origin HEAD", "allow git push origin main:topic", "allow git push --all", "allow git push -n origin main",
		"allow git commit -m x && git push | tail -1", "allow git push && git switch main", "allow git switch -c x && git push -u origin x",
		"allow git branch --show-current; git remote -v; git config user.name; git push", `allow git push -o "$note"`, "allow git rebase main && git push",
		"deny git push origin main", "deny git push origin HEAD:main", "deny git push origin :main", "deny git push -d origin main", "deny git push -- origin main",
		"deny git push origin :old main", "deny cd ../a && git push", "deny git -C ../a push", "deny timeout 9 /usr/bin/git --no-pager -C ../a push -q",
		"deny git -c remote.origin.push=HEAD:main push", "deny git push -n --no-dry-run origin main", "deny git switch x && git push origin x:main",
		"deny git -C ../a push --tags --no-tags", "allow git push -u origin $(git branch --show-current)",
		`deny cd ../a && git push origin "$(git rev-parse --abbrev-ref HEAD)"`, "ask git switch main && git push origin $(git branch --show-current)",
		"ask git switch main && git push", "ask git checkout main; git push origin HEAD", "ask git branch -m main && git push", "ask gh pr checkout 1 && git push",
		"ask git co main && git push", "ask git config push.default upstream && git push origin topic", "ask git branch main && git push --all",
		"ask while true; do git push; git switch main; done", "ask trap 'git push' EXIT; git switch main", `ask git push origin "$branch"`,
		`ask cd "$dir" && git push`, "ask git --git-dir=../a/.git push", "ask git push --mirror", "ask xargs git push", "ask git push origin @{-1}")
}

func TestAConditionOnTheBranch(t *testing.T) {
	expectIn(t, `rules: [{allow: 'cd|git|echo *'}, {allow: 'make *', when: 'git.branch.startsWith("topic")'}, {deny: 'git commit *', when: 'git.branch == "main"'}]`,
		"allow make", "allow git commit", `allow git commit -m "$(echo x)"`, "allow cd .. && git commit", "deny git -C ../a commit", "deny cd ../a && git commit",
		"ask cd ../a && make", "ask git switch main && make", "ask git switch main && git commit")
	expectIn(t, `rules: [{allow: 'git push *', when: 'git.push.branches.all(b, b.startsWith("topic"))'}]`,
		"allow git push", "ask git push origin topic:main", "ask git push --mirror", `ask git push origin "topic$x"`)
}
