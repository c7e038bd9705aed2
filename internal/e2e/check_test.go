//go:build linux

package e2e

import "testing"

const checkingConfig = `defaults: {action: allow, sandbox: box}
rules:
  - {deny: 'git push -f|--force *', message: it rewrites shared history, fix_suggestion: git push}
  - {ask: 'git tag *'}
definitions: {sandbox: {box: {fs: {write: {allow: ['~']}}, exec: {check: true}}}}
`

// withStubGit puts a git on PATH that only notes its arguments.
func (w *world) withStubGit() {
	w.write("~/bin/git", "#!/bin/sh\necho \"$*\" >>~/git-calls\n")
}

func TestDenyRulesHoldInsideScripts(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("make", "python3")
		w.withNpm()
		w.withStubGit()
		w.write(userConfig, checkingConfig)
		w.write("Makefile", "release:\n\tgit tag v1\n\tgit push --force\n")
		w.write("package.json", `{"scripts": {"release": "git tag v1 && git -C . push origin -f"}}`)
		w.write("release.py", "import subprocess as s\ns.check_call(['git', 'tag', 'v1'])\ns.check_call(['git', 'push', '-uf'])\n")
		for _, line := range []string{"make release", "npm run release", "python3 release.py"} {
			w.write("~/git-calls", "")
			w.setUp("rm -rf ~/.local/share/runok")
			w.exec(line).failsConfined().says("it rewrites shared history").says("suggestion: git push")
			if calls := w.read("~/git-calls"); calls != "tag v1\n" {
				w.Errorf("%s ran git with %q", line, calls)
			}
			w.runok("audit", "--action", "deny").prints(`git .*push.*f`).never("tag")
			w.outside(line + " && cat ~/git-calls").exits(0).prints("tag v1\n.*push")
		}
	})
}

func TestDenyRulesOutliveTheLine(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withStubGit()
		w.write(userConfig, checkingConfig)
		w.write("late.sh", "until test -e go; do sleep 0.05; done; git push --force; git status; touch done\n")
		const line = "sh late.sh >log 2>&1 &"
		for _, call := range [][]string{{"exec"}, {"-c", w.path(userConfig), "exec"}, {"sandbox", "--preset", "box"}} {
			w.setUp("rm -rf go done ~/git-calls ~/.local/share/runok")
			w.runok(append(call, "--", line)...).exits(0)
			w.write("go", "")
			w.eventually("the script ends", func() bool { return w.exists("done") })
			if calls := w.read("~/git-calls"); calls != "status\n" {
				w.Errorf("git ran with %q, and the script said %q", calls, w.read("log"))
			}
			w.runok("audit", "--action", "deny").prints("push --force")
		}
	})
}
