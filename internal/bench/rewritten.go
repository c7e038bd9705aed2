package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/shparse"
)

// rewritten is plain as the hook, with no config, has an agent run it.
func (b *bench) rewritten(plain job, preset string) *job {
	line := strings.Join(plain.args, " ")
	hook := exec.Command(b.runok, "hook", "--agent", "claude-code")
	hook.Dir, hook.Env = plain.dir, slices.Concat(b.env, plain.env, []string{"CLAUDE_PROJECT_DIR=" + plain.dir})
	hook.Stdin = strings.NewReader(`{"session_id":"bench","cwd":` + quoted(plain.dir) + `,"permission_mode":"default",` +
		`"hook_event_name":"PreToolUse","tool_name":"Bash","tool_use_id":"call","tool_input":{"command":` + quoted(line) + `}}`)
	output, err := hook.Output()
	var reply struct {
		HookSpecificOutput struct{ UpdatedInput struct{ Command string } }
	}
	err = errors.Join(err, json.Unmarshal(output, &reply))
	plain.args = shparse.PlainWords(reply.HookSpecificOutput.UpdatedInput.Command)
	if err == nil && !slices.Contains(plain.args, preset) {
		err = fmt.Errorf("the hook does not run %q in %s: %s", line, preset, output)
	}
	plain.problem = errors.Join(plain.problem, err)
	return &plain
}

// inBubblewrap gives plain a network of its own, and the mounts of a built-in
// preset, as far as its paths exist.
func (b *bench) inBubblewrap(plain job, writable, readOnly []string) *job {
	args := []string{"bwrap", "--unshare-user", "--unshare-net", "--ro-bind", "/", "/", "--dev-bind", "/dev", "/dev"}
	for _, path := range append(writable, "/tmp") {
		args = append(args, "--bind", path, path)
	}
	for _, path := range readOnly {
		args = append(args, "--ro-bind", path, path)
	}
	args = append(args, "--tmpfs", b.path("home/.ssh"), "--tmpfs", b.path("home/.gnupg"), "--ro-bind", "/dev/null", "/etc/shadow", "--")
	plain.args = append(args, plain.args...)
	return optional(&plain, "bwrap")
}

// startUp times two lines that do next to nothing.
func (b *bench) startUp(runs int) ([]row, error) {
	b.write("start/Makefile", "test:\n\t@echo passed\n")
	cache := filepath.Dir(b.write("home/.cache/go-build/keep", ""))
	dir, err := b.project("start", 10)
	if err != nil {
		return nil, err
	}
	test := optional(&job{args: []string{"make", "test"}, dir: dir, check: prints("passed")}, "make")
	status := job{args: []string{"git", "status"}, dir: dir, check: prints("On branch")}
	build, buildPeer := b.rewritten(*test, "build"), b.inBubblewrap(*test, []string{dir, cache}, []string{dir + "/.git/config", dir + "/.git/hooks"})
	read, readPeer := b.rewritten(status, "read"), b.inBubblewrap(status, nil, nil)
	add := job{args: []string{"git", "add", "Makefile"}, dir: dir}
	const relayed = 5
	mixed := *test
	for range relayed {
		mixed.args = slices.Concat(mixed.args, []string{"&&"}, add.args)
	}
	alone, together := b.rewritten(add, "git"), b.rewritten(mixed, "--relay")
	b.interleave(runs, build, buildPeer, read, readPeer, alone, together)
	each := &job{problem: cmp.Or(together.problem, build.problem)}
	for i := range min(len(together.seconds), len(build.seconds)) {
		each.seconds = append(each.seconds, (together.seconds[i]-build.seconds[i])/relayed)
	}
	const peer = "bubblewrap, same mounts, own network"
	return []row{
		timeRow("A rewritten `make test` in `build`", peer, build, buildPeer, atMost(1.75)),
		timeRow("A rewritten `git status` in `read`", peer, read, readPeer, atMost(1.5)),
		timeRow("Each of five relayed `git add` after `make test`", "one in a sandbox of its own", each, alone, atMost(1.2)),
	}, b.err
}

// webPackages are a front end's usual tools, which come to over 10,000 files.
const webPackages = `{"private": true, "devDependencies": {
	"@babel/preset-env": "7.26.0", "date-fns": "4.1.0", "eslint": "9.17.0", "express": "4.21.2", "jest": "29.7.0",
	"lodash": "4.17.21", "react": "19.0.0", "react-dom": "19.0.0", "typescript": "5.7.2", "webpack": "5.97.1"}}`

// npmCI first fills a cache from the registry of whoever runs the benchmark.
func (b *bench) npmCI(runs int) ([]row, error) {
	b.write("web/package.json", webPackages)
	b.write("web/.gitignore", "node_modules\n")
	dir, err := b.project("web", 0)
	if err != nil {
		return nil, err
	}
	registry, err := exec.Command("npm", "config", "get", "registry").Output()
	if err == nil {
		install := exec.Command("npm", "install", "--no-audit", "--ignore-scripts", "--no-omit-lockfile-registry-resolved", "--cache", b.path("home/.npm"))
		install.Dir = dir
		err = install.Run()
	}
	if err != nil {
		return nil, skipped("npm can't install the packages: " + err.Error())
	}
	b.write("home/.npmrc", "audit=false\nfund=false\nupdate-notifier=false\nregistry="+string(registry))
	files := 0
	err = filepath.WalkDir(dir+"/node_modules", func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files++
		}
		return err
	})
	bare := &job{
		args: []string{"npm", "ci", "--offline"}, dir: dir, check: makes(dir + "/node_modules/.bin/jest"),
		reset: func() error { return os.RemoveAll(dir + "/node_modules") },
	}
	confined := b.rewritten(*bare, "install")
	b.interleave(runs, bare, confined)
	return []row{timeRow(fmt.Sprintf("A rewritten `npm ci` of %d files, warm cache", files), "the bare job", confined, bare, atMost(1.4))}, errors.Join(err, b.err)
}
