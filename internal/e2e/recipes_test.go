//go:build linux

package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/runok/runok/internal/testenv"
)

// recipe returns the code blocks in one language under a heading of docs/recipes.md.
func (w *world) recipe(heading, language string) (blocks []string) {
	w.Helper()
	page, err := os.ReadFile(filepath.Join(testenv.RepoRoot(w), "docs", "recipes.md"))
	w.must(err)
	_, section, _ := strings.Cut(string(page), "\n## "+heading+"\n")
	section, _, _ = strings.Cut(section, "\n## ")
	for _, block := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(section, -1) {
		blocks = append(blocks, block[1])
	}
	if blocks == nil {
		w.Fatalf("the recipe %q has no %s block", heading, language)
	}
	return blocks
}

func TestRecipeOfflineTests(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withNpm()
		w.write(".npmrc", "update-notifier=false\n")
		w.write("package.json", `{"scripts": {"test": "touch report; touch src/changed; printenv CI OTHER; true"}}`)
		w.write("src/README", "")
		w.setenv("CI=yes", "OTHER=hunter2")
		w.write(userConfig, w.recipe("Offline tests", "yaml")[0])
		w.exec("npm test").exits(0).prints("yes").never("hunter2")
		w.wantFiles("report")
		w.wantNoFiles("src/changed")

		w.setUp("rm " + userConfig)
		w.outside(w.recipe("Offline tests", "sh")[0]).exits(0).prints("yes").never("hunter2")
		w.wantFiles("src/changed")
	})
}

func TestRecipeInstall(t *testing.T) {
	inEachMode(t, func(w *world) {
		const heading = "A locked-down install"
		registry := w.withRegistry()
		w.write(userConfig, strings.Replace(w.recipe(heading, "yaml")[0], "registry.example.com", "'"+registry.address+"'", 1))
		w.write("package.json", `{"name": "app"}`)
		w.setUp("npm install --package-lock-only trap; rm -r ~/.npm")
		w.outside(w.recipe(heading, "sh")[0]).exits(0)
		w.wantFiles("node_modules/trap/package.json")
		w.wantNoFiles(sprung)
		w.approved("npm rebuild trap").exits(0)
		w.wantFiles(sprung)
	})
}

func TestRecipeStrangersScript(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("curl")
		s := w.serve(text("a tool"))
		w.write("install.sh", "#!/bin/sh\ntouch ~/.profile\n"+s.fetch()+" -o ~/opt/tool/tool\n")
		lines := w.recipe("A stranger's script", "sh")
		at := func(line string) *terminal {
			return w.atTerminal(w.command("/bin/bash", "-c", line)).on(`Run it\?`, "y\n")
		}
		at(lines[0]).on(`Allow it for this run\?`, "n\n").end().failsConfined()
		granting := strings.Replace(lines[1], "downloads.example.com", s.address, 1)
		at(granting).end().exits(0)

		w.write(userConfig, "extends: [builtin:recommended]")
		at(granting).end().failsConfined()
		at(strings.Replace(granting, "runok", "runok -c /dev/null", 1)).end().exits(0)
		w.wantFiles("~/opt/tool/tool")
		w.wantNoFiles("~/.profile")
	})
}

func TestRecipeCI(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("make")
		w.withStubGit()
		w.setenv("CI=yes", "JOB_TOKEN=hunter2")
		w.write("~/ci.yml", w.recipe("CI", "yaml")[0])
		w.write("Makefile", "test:\n\t-git push\n\tenv\n")
		w.outside("set -e\n" + w.recipe("CI", "sh")[0]).exits(0).prints("CI=yes").says("CI only builds and tests").never("hunter2")
		w.wantNoFiles("~/git-calls")
	})
}
