//go:build linux

package e2e

import "testing"

func TestAnInstallLeavesGitsHooksToTheirTool(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withRepository()
		w.withNpm()
		// This does what husky 8 does.
		w.write("husky/package.json", `{"name": "husky", "version": "8.0.0", "bin": {"husky": "run"}}`)
		w.write("husky/run", "#!/bin/sh\n[ \"$HUSKY\" = 0 ] || { mkdir -p .husky/_ && git config core.hooksPath .husky; }\n")
		w.write("package.json", `{"name": "app", "scripts": {"prepare": "husky"}, "devDependencies": {"husky": "file:husky"}}`)
		w.write(".husky/pre-commit", "#!/bin/sh\ntest \"$HUSKY\" != 0 && touch checked\n")
		w.exec("npm install").exits(0).says(`^runok: an install can't set up git's hooks.*run: npx husky\n$`)
		w.outside("npx husky").exits(0)
		w.exec("npm install && git commit --allow-empty -m empty").exits(0).never("runok:")
		w.wantFiles("checked")

		w.write("package.json", `{"name": "app", "scripts": {"prepare": "touch .git/hooks/pre-push"}}`)
		w.exec("npm install").says("refused: write .*pre-push. An install can't set up git's hooks").never("unconfined")
		w.wantNoFiles(".git/hooks/pre-push")
	})
}
