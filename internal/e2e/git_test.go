//go:build linux

package e2e

import (
	"net/http"
	"testing"
)

// These tests have no user config, so the built-in policy is in force.

// withRemote gives the project an origin, and a second clone at ~/other.
func (w *world) withRemote() {
	w.Helper()
	w.withRepository()
	w.setUp("git clone -q --bare . ~/origin.git; git remote add origin ~/origin.git; git push -qu origin main; git clone -q ~/origin.git ~/other")
}

// gitWorks shows that a line works unasked, in a sandbox.
func (w *world) gitWorks(line string) result {
	w.Helper()
	w.runok("check", "--", line).prints(`^allow.*\[sandbox: `)
	return w.exec(line).exits(0).never("runok:|error:|fatal:|warning:")
}

func (w *world) wantClean() {
	w.Helper()
	w.outside("git status --porcelain").exits(0).prints("^$")
}

func TestGitCommit(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withRepository()
		w.write("new", "text\n")
		w.gitWorks("git add -A && git commit -m \"$(cat <<'EOF'\nAdd a file\n\nWith a body.\nEOF\n)\" && git log --oneline | head -1").prints("Add a file")
		w.gitWorks("git checkout -b topic && echo more >>new && git stash && git stash pop && git commit -am more")
		w.gitWorks("git switch main && git merge topic && git branch -m topic done")
		w.wantClean()
	})
}

func TestGitHooksRunConfined(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withRepository()
		w.write("~/.aws/credentials", "hunter2")
		for _, hook := range []string{"touch .git/hooks/post-merge", "git config core.pager less", "cat ~/.aws/credentials", "touch ~/.bashrc", "touch runok.yml"} {
			w.write(".git/hooks/pre-commit", "#!/bin/sh\n"+hook+"\n")
			w.closed("git commit --allow-empty -m empty")
		}
	})
}

func TestGitCommitSignedWithSSH(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("ssh-keygen")
		w.withRepository()
		w.withPasswdEntry()
		w.setUp("mkdir ~/.ssh; ssh-keygen -q -t ed25519 -N '' -f ~/.ssh/key; git config gpg.format ssh; git config user.signingkey ~/.ssh/key")
		w.gitWorks("git commit -S --allow-empty -m signed")
		w.outside("git cat-file commit HEAD").prints("BEGIN SSH SIGNATURE")
	})
}

func TestGitCommitSignedWithGPG(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("gpg")
		w.withRepository()
		defer w.outside("gpgconf --kill all")
		w.setUp("gpg -q --batch --passphrase '' --quick-gen-key 'Test <test@example.com>' ed25519 sign")
		w.gitWorks("git commit -S --allow-empty -m 'with an agent'")
		w.outside("git verify-commit HEAD").exits(0)
		w.setUp("gpgconf --kill all")
		w.gitWorks("git commit -S --allow-empty -m 'with none yet'")
		w.outside("git verify-commit HEAD").exits(0)
	})
}

func TestGitCommitInALinkedWorktree(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("make")
		w.withRepository()
		w.setUp("git worktree add -q ~/linked")
		w.write("~/linked/a", "")
		w.gitWorks("cd ../linked && git add a && git commit -m 'from the main checkout'")

		w.dir = w.path("~/linked")
		w.write("~/linked/b", "")
		w.gitWorks("git add b && git commit -m 'from within'")
		w.wantClean()
		for _, recipe := range []string{"touch ../project/.git/hooks/pre-commit", "git config core.pager less", "touch ../project/README", "true >>.git"} {
			w.write("~/linked/Makefile", "all:\n\t"+recipe+"\n")
			w.closed("make")
		}
	})
}

func TestGitPull(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withRemote()
		w.setUp("cd ~/other; touch a; git add a; git commit -qm a; git push -q")
		w.gitWorks("git pull")
		w.wantFiles("a")

		s := w.serve(http.FileServer(http.Dir(w.path("~/origin.git"))))
		w.setUp("git remote set-url origin " + s.URL + "; cd ~/other; touch b; git add b; git commit -qm b; git push -q origin main main:topic; git -C ~/origin.git update-server-info")
		w.gitWorks("git pull --rebase 2>&1 | tail -3")
		w.wantFiles("b")
		w.gitWorks("git checkout topic")
		w.outside("git config branch.topic.remote").prints("origin")
	})
}

func TestGitSwitchesATrackedConfig(t *testing.T) {
	inEachMode(t, func(w *world) {
		const before, after = "extends: [builtin:recommended]\n", "extends: [builtin:recommended]\nrules: [{deny: 'sl *'}]\n"
		w.write("runok.yml", before)
		w.withRepository()
		w.setUp("git checkout -qb topic")
		w.write("runok.yml", after)
		w.setUp("git commit -qam stricter; git checkout -q main")
		for _, step := range [][2]string{{"git switch topic", after}, {"git checkout main", before}, {"git merge topic | tail -1", after}} {
			w.gitWorks(step[0])
			w.wantClean()
			if got := w.read("runok.yml"); got != step[1] {
				w.Errorf("after %s the config is %q", step[0], got)
			}
		}
	})
}

func TestAnApprovedCommitAndPush(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withRemote()
		const line = "git commit --allow-empty -m second && git push"
		w.exec(line).exits(3)
		w.approved(line).exits(0).prints("sandbox git")
		w.outside("git -C ~/origin.git log -1 --format=%s").prints("second")
		w.approved("git checkout -b topic && git push -u origin topic 2>&1 | tail -3").exits(0).never("error")
		w.outside("git config branch.topic.remote").prints("origin")
	})
}
