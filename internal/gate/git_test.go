package gate_test

import (
	"os/exec"
	"slices"
	"testing"

	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/sandboxtest"
	"github.com/runok/runok/internal/testenv"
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
	w.expect(g, "allow in git +tracked-config", "git switch plain", "git switch rules")
	w.expect(g, "allow in git-config +tracked-config", "git checkout remote-only")
	w.expect(g, "ask in git +tracked-config +tracked-hooks", "git switch hooks", "git merge hooks", "git pull")
	w.expect(g, "allow in git build", "git switch plain && make")
	w.expect(g, "deny", "git switch rules && make")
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
