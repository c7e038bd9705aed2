package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
)

// besideUndoOff sets a line under `runok exec` beside itself with undo off.
func (b *bench) besideUndoOff(runs int, work string, plain job, t target) row {
	var jobs [2]*job
	for i, on := range []bool{true, false} {
		j := plain
		config := b.write(fmt.Sprintf("undo-%t.yml", on), fmt.Sprintf("extends: [builtin:recommended]\nenforcement: {undo: %t}\n", on))
		j.args, jobs[i] = slices.Concat([]string{b.runok, "exec", "-c", config, "--"}, plain.args), &j
	}
	b.interleave(runs, jobs[:]...)
	return timeRow(work+", with undo", "undo off", jobs[0], jobs[1], t)
}

func (b *bench) undo(runs int) ([]row, error) {
	const removed = 5000
	text := func(i int) string { return strings.Repeat(fmt.Sprintf("line of file %d\n", i), 200) }
	name := func(i int) string { return fmt.Sprintf("undo/data/%d/%d.txt", i/50, i) }
	b.write("undo/go.mod", "module example.com/hello\n\ngo 1.21\n")
	b.write("undo/main.go", "package main\n\nimport \"fmt\"\n\nfunc main() { fmt.Println(\"hello\") }\n")
	b.write("undo/package.json", `{"scripts": {"test": "node --test --test-reporter=tap a.test.js > report.tap"}}`)
	b.write("undo/a.test.js", "require('node:test')('passes', () => {})\n")
	b.write("undo/tidy", "#!/bin/sh\nrm -r data\n")
	dir, err := b.project("undo", 0)
	if err = errors.Join(err, os.Chmod(dir+"/tidy", 0o755)); err != nil {
		return nil, err
	}
	build := job{
		args: []string{"go", "build", "-o", "hello", "."}, dir: dir, check: makes(dir + "/hello"),
		reset: func() error { return os.RemoveAll(dir + "/hello") },
	}
	test := optional(&job{args: []string{"npm", "test"}, dir: dir, check: makes(dir + "/report.tap")}, "npm")
	tidy := job{args: []string{"./tidy"}, dir: dir, reset: func() error {
		for i := range removed {
			b.write(name(i), text(i))
		}
		return b.err
	}}
	rows := []row{
		b.besideUndoOff(runs, "`go build`", build, atMost(1.05)),
		b.besideUndoOff(runs, "`npm test`", *test, atMost(1.05)),
		b.besideUndoOff(runs, "removing 5,000 untracked files", tidy, atMost(2)),
	}
	err = tidy.reset()
	for _, args := range []string{"add data", "commit -qm data"} {
		git := exec.Command("git", strings.Fields(args)...)
		git.Dir, git.Env = dir, b.env
		err = errors.Join(err, git.Run())
	}
	return append(rows, b.besideUndoOff(runs, "removing 5,000 files that git has", tidy, atMost(2))), err
}

// undoIdle times a line that could write the project, and changes nothing.
func (b *bench) undoIdle(runs int) ([]row, error) {
	large, err := b.largeProject()
	empty, failure := b.project("idle", 0)
	store := b.path("home/.local/state/runok/undo")
	if err = errors.Join(err, failure, os.RemoveAll(store)); err != nil {
		return nil, err
	}
	config := b.write("idle.yml", "extends: [builtin:recommended]\nrules: [{allow: 'true', sandbox: edit, overrides_builtin: true}]\n")
	idle := func(dir string) *job {
		return &job{args: []string{b.runok, "exec", "-c", config, "--", "true"}, dir: dir, check: func(string) error {
			if stored, _ := os.ReadDir(store); len(stored) > 0 {
				return fmt.Errorf("it stored %s", stored[0].Name())
			}
			return nil
		}}
	}
	inLarge, inEmpty := idle(large), idle(empty)
	b.interleave(runs, inLarge, inEmpty)
	return []row{timeRow("a line that changes and stores nothing, 100,000 files", "an empty project", inLarge, inEmpty, atMost(1.05))}, b.err
}
