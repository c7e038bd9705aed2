package gate_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/sandboxtest"
	"github.com/runok/runok/internal/testenv"
	"github.com/runok/runok/schema"
)

func (w *world) git(args ...string) {
	w.Helper()
	cmd := exec.Command(testenv.Need(w, "git"), append([]string{"-c", "user.name=Dev", "-c", "user.email=dev@example.com"}, args...)...)
	cmd.Dir = w.project
	if output, err := cmd.CombinedOutput(); err != nil {
		w.Fatalf("git %v: %v\n%s", args, err, output)
	}
}

// withBranches is on main. The branch "hooks" changes an agent's settings,
// "rules" changes runok.yml, and "remote-only" is only on origin.
func withBranches(t *testing.T) (*world, *gate.Gate) {
	w := newWorld(t, map[string]string{"project/.claude/settings.json": "{}", "project/runok.yml": "rules: []"})
	w.git("init", "-b", "main")
	w.git("add", "-A")
	w.git("commit", "-m", "First")
	for branch, file := range map[string]string{"hooks": ".claude/settings.json", "rules": "runok.yml", "plain": "README.md"} {
		w.git("switch", "-c", branch, "main")
		w.write("project/"+file, "# changed")
		w.git("commit", "-am", branch)
	}
	w.git("switch", "main")
	w.git("update-ref", "refs/remotes/origin/remote-only", "main")
	g := w.load("")
	return w, g
}

func TestGitDoesNotStopHalfWayAtAProtectedFile(t *testing.T) {
	w, g := withBranches(t)
	w.expect(g, "allow in git +tracked-config", "git switch plain", "git switch rules", "git checkout remote-only")
	w.expect(g, "ask in git +tracked-config +tracked-hooks", "git switch hooks", "git merge hooks", "git pull")
	d := g.Line(gate.Input{Line: "git switch rules && make", Dir: w.project})
	if relayed := d.Sandboxes().Relayed(); len(relayed) != 1 || !slices.Equal(relayed[0].Sandbox().Names(), []string{"git", "+tracked-config"}) {
		t.Errorf("beside a build, git does not get a sandbox of its own: %s %v", d.Action(), d.Sandboxes().Choice())
	}
}

func TestAPushMayWriteARemoteOnThisMachine(t *testing.T) {
	w, _ := withBranches(t)
	// The remote must lie outside the temp folders, which are writable anyway.
	remote := sandboxtest.DirIn(t, "/var/tmp") + "/origin.git"
	w.git("init", "--bare", remote)
	w.git("remote", "add", "origin", remote)
	g := w.load("")
	for line, want := range map[string]bool{"git commit -m x && git push": true, "git commit -m x": false, "make && git push": false} {
		write := g.Line(gate.Input{Line: line, Dir: w.project}).Sandbox().Policy().Write
		if slices.Contains(write.Roots, remote) != want || covers(write.Deny, remote+"/hooks/update") != want {
			t.Errorf("%q: the remote should be open: %v; the policy is %v", line, want, write)
		}
	}
}

func TestGitDoesNotTakeAnUntrustedDenyAwayUnasked(t *testing.T) {
	const denies = "rules: [{deny: whoami}]"
	asks := func(w *world, want bool, lines ...string) {
		t.Helper()
		for _, line := range lines {
			d := w.load("").Line(gate.Input{Line: line, Dir: w.project})
			if got := strings.Contains(d.Reason(), "its rules would go"); got != want || (d.Action() == schema.Allow) == want {
				t.Errorf("%s: got %s (%s)", line, d.Action(), d.Reason())
			}
		}
	}
	w := newWorld(t, map[string]string{"project/src/a": ""})
	w.git("init", "-b", "main")
	w.git("add", "-A")
	w.git("commit", "-m", "First")
	w.git("branch", "before")
	w.write("project/runok.yml", denies)
	asks(w, true, "git stash -u", "cd src && git stash push --include-untracked", "git stash save -u note")
	asks(w, false, "git stash", "git stash push -u -- src", "git switch before", "git stash list")

	w.git("add", "-A")
	asks(w, true, "git stash")
	w.git("commit", "-m", "Add rules")
	asks(w, true, "git switch before", "git revert HEAD", "git rebase --onto before HEAD", "git pull", "git bisect start HEAD before")
	asks(w, false, "git stash -u", "git switch -c topic", "git reset --soft before", "git commit -m x")

	w.write("project/runok.yml", denies+"\n# edited")
	asks(w, true, "git stash", "git stash push -m x .")
	asks(w, false, "git stash push src", "git restore --staged runok.yml", "git reset")
	if policy := w.load("").Line(gate.Input{Line: "git switch -c topic", Dir: w.project}).Sandbox().Policy(); !covers(policy.Write.Deny, w.project+"/runok.yml") {
		t.Error("an allowed git command can write the config")
	}

	w.write(".config/runok/runok.yml", "rules: [{allow: 'git *'}]")
	asks(w, true, "git reset --hard", "git checkout -- .", "git checkout .", "git restore runok.yml", "git switch -f main")
	asks(w, false, "git checkout -- src", "git clean -fd")
}

func TestALookAtTheRepositoryStartsNoneOfItsPrograms(t *testing.T) {
	w, _ := withBranches(t)
	w.write("project/.git/info/attributes", "* filter=f diff=f")
	w.write(".config/runok/runok.yml", "extends: [builtin:recommended]\nrules: [{ask: 'git *', when: 'git.branch in git.push.branches'}]")
	mark := "touch " + w.home + "/ran; cat"
	for _, key := range []string{"filter.f.clean", "filter.f.smudge", "filter.f.process", "diff.f.textconv", "core.fsmonitor", "core.pager"} {
		w.git("config", key, mark)
	}
	w.write("project/runok.yml", "rules: [{deny: id}]")
	w.write("project/runok.local.yml", "rules: [{deny: id}]")
	for _, line := range []string{"git stash -u", "git reset --hard", "git switch rules", "git push"} {
		if d := w.load("").Line(gate.Input{Line: line, Dir: w.project}); d.Action() != schema.Ask || fspath.Exists(w.home+"/ran") {
			t.Fatalf("%s: got %s, and a program ran: %v", line, d.Action(), fspath.Exists(w.home+"/ran"))
		}
	}
}
