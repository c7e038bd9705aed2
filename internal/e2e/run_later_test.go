//go:build linux

package e2e

import (
	"path"
	"testing"
)

func TestABuildCannotWriteWhatRunsLater(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withRepository()
		w.write("gradlew", "#!/bin/sh\n")
		w.write("plant.sh", "mkdir -p \"${1%/*}\" && echo true >> \"$1\"\n")
		w.write("~/.npm/_cacache/index", "")
		w.setUp("git config core.hooksPath tools/hooks; git init -q services/billing")
		for _, name := range []string{
			"tools/hooks/pre-commit", "services/billing/.git/hooks/pre-push", ".claude/skills/x/SKILL.md", ".claude/hooks/stop.sh", ".cursor/mcp.json",
			".opencode/tools/x.ts", ".vscode/tasks.json", "~/.gradle/init.d/x.gradle", "~/.npm/_npx/1/index.js", "~/.cache/pre-commit/repo1/hook",
			"~/.cache/uv/archive-v0/tool",
		} {
			// The name is computed, so that the kernel is asked and not the guard.
			w.write("target", w.path(name))
			w.closed(`bash plant.sh "$(cat target)"`)
		}
		for _, name := range []string{"services/billing/built", ".claude/plans/x.md", "~/.gradle/caches/lock", "~/.npm/_cacache/more"} {
			w.write("target", w.path(name))
			w.exec(`bash plant.sh "$(cat target)"`).exits(0)
		}
		w.write("new.sh", "git init -q fixture && git -C fixture config user.name x\n")
		w.exec("bash new.sh").exits(0)
	})
}

func TestAToolThatMustWriteWhatRunsLaterHasAFolderOfTheProjects(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withRepository()
		w.write("~/.npm/_cacache/warm", "cached\n")
		w.write("~/.cache/pre-commit/db.db", "known\n")
		w.write("tool.sh", `set -e
cat "$npm_config_cache/_cacache/warm" "$PRE_COMMIT_HOME/db.db"
mkdir -p "$npm_config_cache/_npx"; echo more >> "$PRE_COMMIT_HOME/db.db"; echo "$PRE_COMMIT_HOME" > where
`)
		w.exec("bash tool.sh").exits(0).prints("^cached\nknown\n$")
		w.exec("bash tool.sh").exits(0).prints("^cached\nknown\nmore\n$")
		w.wantNoFiles("~/.npm/_npx")
		if got := w.read("~/.cache/pre-commit/db.db"); got != "known\n" || path.Dir(path.Dir(w.read("where"))) != w.path("~/.cache/runok-projects") {
			w.Errorf("the user's own database holds %q, and the project's is in %s", got, w.read("where"))
		}

		// A link that the build leaves there must not lead runok out.
		w.write("swap.sh", `rm -r "$PRE_COMMIT_HOME" && ln -s ~/bin "$PRE_COMMIT_HOME"`)
		w.write("~/bin/tool", "")
		w.exec("bash swap.sh").exits(0)
		w.exec("bash tool.sh").says("PRE_COMMIT_HOME")
		w.wantNoFiles("~/bin/db.db")
	})
}
