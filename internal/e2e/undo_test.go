//go:build linux

package e2e

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/runok/runok/internal/sandboxtest"
	"github.com/runok/runok/internal/testenv"
)

const undoStore = "~/.local/state/runok/undo"

// listTree prints each path's kind, mode, target and checksum.
const listTree = `find . -mindepth 1 -path ./.git -prune -o -printf '%p %y %m %l\n' -type f -exec cksum {} + | sort`

func (w *world) tree() string { return w.outside(listTree).stdout }

func (w *world) wantTree(want string) {
	w.Helper()
	if got := w.tree(); got != want {
		w.Errorf("the project is\n%s\nwant\n%s", got, want)
	}
}

func (w *world) wantText(name, want string) {
	w.Helper()
	if got := w.read(name); got != want {
		w.Errorf("%s holds %.100q, want %q", name, got, want)
	}
}

// script runs text from a file, where the gate can't read it.
func (w *world) script(text string) result {
	w.Helper()
	w.write("~/script.sh", text)
	return w.exec("bash " + w.path("~/script.sh"))
}

// randomChanges is a script for bash. Its commands may well fail.
func randomChanges(random *rand.Rand, count int) string {
	forms := []string{
		"echo N >P", "echo N >>P", "echo N | dd of=P conv=notrunc", "truncate -s 3 P", "sed -i s/1/2/ P", "cp -r P P", "cp -p P P",
		"mv -T P P", "mv P P", "ln P P", "ln -sn P P", "mkdir -p P", "mkdir -p P", "chmod 7M P", "rm P", "rm -r P",
		`mv P "$TMPDIR"/undo$$ && rm -r "$TMPDIR"/undo$$`, "touch P",
	}
	var script strings.Builder
	script.WriteString("TMPDIR=$(mktemp -d)\n")
	for range count {
		for _, c := range forms[random.IntN(len(forms))] {
			switch {
			case c == 'P' && !strings.HasSuffix(script.String(), "TM"):
				script.WriteString([]string{"a", "b", "c", "a/a", "a/b", "b/a", "b/b", "a/a/a", "a/a/b"}[random.IntN(9)])
			case c == 'N':
				script.WriteString(strconv.Itoa(random.Int()))
			case c == 'M' && strings.HasSuffix(script.String(), "7"):
				fmt.Fprintf(&script, "%02o", random.IntN(64))
			default:
				script.WriteRune(c)
			}
		}
		script.WriteString("\n")
	}
	return script.String() + "rm -r \"$TMPDIR\"; echo $RANDOM >>done\n"
}

func TestRandomChangesInASandboxAreUndone(t *testing.T) {
	inEachMode(t, func(w *world) {
		for seed := range uint64(4) {
			random := rand.New(rand.NewPCG(seed, 16))
			w.setUp("rm -rf ./*; mkdir -p a/a b; for f in a/a/a a/b b/a c; do echo $f >$f; done; ln c b/b; ln -s ../c a/a/b")
			var trees []string
			for range 3 {
				trees = append(trees, w.tree())
				w.script(randomChanges(random, 30)).exits(0).never("not saved|can't save")
			}
			for _, tree := range slices.Backward(trees) {
				w.runok("undo", "-y").exits(0)
				w.wantTree(tree)
			}
		}
	})
}

func TestUndoFromTheNoteToTheFiles(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withRepository()
		w.write("notes", "my work\n")
		w.write(".env", "API_TOKEN=zq81hd73kfm20xla9\n")
		w.write("copy", "see zq81hd73kfm20xla9\n")
		before := w.tree()
		w.script("rm notes copy; echo x >>README; echo new >made").exits(0).
			says(`^runok: removed copy, notes, which git does not have\. .* runok undo \w+\n$`)
		w.runok("undo", "--list").exits(0).prints(`^\w+  \d{4}-.* bash .*script.sh\n  created +made\n  changed +README\n  removed +copy, notes\n$`)
		w.runok("undo").exits(1).prints(`restore +notes\n(?s:.*)\n-x\n(?s:.*)\n\+my work\n`).never("zq81hd").says("nothing was undone")
		var preview struct {
			Applied           bool
			Removed, Reverted []string
		}
		w.must(json.Unmarshal([]byte(w.runok("undo", "--json").exits(0).stdout), &preview))
		if preview.Applied || len(preview.Removed) != 2 || len(preview.Reverted) != 4 || w.exists("notes") {
			w.Errorf("the preview is %+v", preview)
		}
		w.outside("echo y | runok undo").exits(0).prints("Reverted 4 paths")
		w.wantTree(before)
		w.runok("undo", "-y").exits(1).says("nothing to undo")
		w.runok("undo", "nope").exits(1).says("no command has the ID")
		w.runok("doctor").prints(`holds 2 commands, 0\.\d MiB`)

		w.script("rm .env copy").exits(0)
		w.runok("undo").prints(`\.env: not shown`).never("zq81hd")
		w.runok("undo", "--clear").exits(0)
		w.runok("undo", "--list").exits(0).prints("^$")
	})
}

func TestOnlyWorkThatGitLacksGetsANote(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withRepository()
		w.setUp("echo out >.gitignore; echo a >tracked; git add -A; git commit -qm more; echo o >out")
		w.script("rm tracked out; echo x >temp; rm temp").exits(0).says("^$")
		w.setUp("echo edit >>README")
		w.script(": >README").exits(0).says("emptied README, which git")
		w.runok("undo", "-y").exits(0)
		w.script("rm -rf .git").says(`removed \.git/, which git`)
		w.runok("undo", "-y").exits(0)
		w.exec("git stash -q").exits(0).says("^$")
		// Git refreshes its index whenever it looks, which is no later work.
		w.setUp("touch tracked; git status")
		w.runok("undo", "-y").exits(1).says("kept later work in tracked;")
		w.outside("git stash list; git fsck; cat README").exits(0).prints(`edit\n`).never("stash@")
	})
}

func TestAnEditAmongManyCommittedFilesGetsANote(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withRepository()
		w.setUp("mkdir data; for i in $(seq 100 399); do echo $i >data/$i; done; git add -A; git commit -qm data")
		w.script("rm -r data").exits(0).says("^$")
		w.runok("undo", "-y").exits(0)
		w.setUp("echo new >data/200; echo new >data/399")
		w.script("rm -r data").exits(0).says("^runok: removed data/200, data/399, which git does not have")
	})
}

func TestOneUndoServesALinesSandboxesAndItsWorktree(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withRepository()
		w.write("gen", "#!/bin/sh\necho made >made\n")
		before, log := w.tree(), w.outside("git log; git status -s").stdout
		w.exec("./gen && git add -A && git commit -qm more").exits(0)
		// A refreshed index stages the same.
		w.setUp("touch README; git status")
		w.runok("undo", "-y").exits(0).prints(`revert +\d paths in \.git\n`)
		w.wantTree(before)
		if got := w.outside("git log; git status -s").stdout; got != log {
			w.Errorf("git says %s, want %s", got, log)
		}

		w.setUp("git worktree add -q ../other; echo work >../other/notes")
		w.script("rm ../other/notes").exits(0)
		w.script("rm gen").exits(0)
		w.outside("cd ../other && runok undo -y && cat notes").exits(0).prints("work\n$")
		w.wantNoFiles("gen")
	})
}

func TestTheStoreIsClosedAndUndoAsks(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.write("notes", "my work\n")
		w.script("rm notes").exits(0)
		w.write("peek", "#!/bin/bash\ncat "+undoStore+"/*/*/* | grep 'my work'\n")
		w.write("spoil", "#!/bin/bash\ntouch "+undoStore+"/x\n")
		w.closed("./peek")
		w.closed("./spoil")
		w.allowAll("")
		for line, want := range map[string]string{"--list --json": "allow", "-y": "ask", "--clear": "ask", "--list=false -y": "ask"} {
			w.runok("check", "--", "runok undo "+line).prints("^" + want)
		}
		w.preset("fs: {write: {allow: [.]}}")
		w.closed("./peek")
	})
}

func TestUndoIsOffByItsKeyAndIdleLinesStoreNothing(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.script("cat README; : >>README; touch t; rm t").exits(0)
		w.write(userConfig, "extends: [builtin:recommended]\nenforcement: {undo: false}\n")
		w.script("rm README").exits(0).says("^$")
		w.outside("ls -A " + undoStore).exits(0).prints("^$")
	})
}

func TestWhatABackgroundProcessRemovesComesBack(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.script("(until [ -e go ]; do sleep .05; done; rm README; until [ ! -e go ]; do sleep .05; done) &>/dev/null &").exits(0)
		w.write("go", "")
		w.eventually("the file was removed", func() bool { return !w.exists("README") })
		w.runok("undo", "-y").exits(0)
		w.wantText("README", "a project\n")
		w.setUp("rm go")
	})
}

func TestUndoWithoutASupervisor(t *testing.T) {
	t.Parallel()
	w := newWorld(t, sandboxtest.Modes()[0])
	w.withRepository()
	w.write(userConfig, "extends: [builtin:recommended]\nenforcement: {supervisor: false}\n")
	w.setUp("echo '*.db' >.gitignore; echo a >named; echo b >clean; git add -A; git commit -qm more; " +
		"echo edit >>README; echo rows >dev.db; mkdir drafts; echo d >drafts/d; echo s >staged; git add staged")
	before := w.tree()
	w.exec("bash -c 'cat README' >/dev/null && ./nope").exits(127)
	w.outside("ls -A " + undoStore).prints("^$")
	w.write("~/step.sh", "rm -r README dev.db drafts staged")
	w.exec("bash ~/step.sh; mv named other").exits(0).says("removed README, drafts/d, which git")
	w.runok("undo", "--list").never("clean")
	w.runok("undo", "-y").exits(0)
	w.wantTree(before)
}

func TestKillingRunokOrTheKeeperLosesNothing(t *testing.T) {
	inEachMode(t, func(w *world) {
		const files = 200
		random := rand.New(rand.NewPCG(1, 16))
		w.setUp(fmt.Sprintf("for i in $(seq %d); do echo $i >f$i; done", files))
		w.write("wreck", fmt.Sprintf("#!/bin/bash\necho $PPID >~/project/keeper\n"+
			"for i in $(seq %d); do case $((i%%3)) in 0) rm f$i;; 1) echo x >f$i;; 2) mv f$i g$i;; esac; done; exec sleep 600\n", files))
		before := w.tree()
		for _, victims := range []string{"runok", "keeper", "runok keeper"} {
			cmd := w.execCommand("./wreck")
			w.must(cmd.Start())
			gone := fmt.Sprintf("f%d", 3*(1+random.IntN(files/4)))
			w.eventually(gone+" was removed", func() bool { return !w.exists(gone) })
			keeper, err := strconv.Atoi(strings.TrimSpace(w.read("keeper")))
			w.must(err)
			for name, pid := range map[string]int{"runok": cmd.Process.Pid, "keeper": keeper} {
				if strings.Contains(victims, name) {
					_ = syscall.Kill(pid, syscall.SIGKILL)
				}
			}
			_ = cmd.Wait()
			w.eventually("the keeper ended", func() bool {
				name, _ := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", keeper))
				return len(name) == 0
			})
			w.runok("undo", "-y").exits(0)
			w.wantTree(before)
		}
	})
}

func TestAStoreOnAnotherFileSystem(t *testing.T) {
	inEachMode(t, func(w *world) {
		state := sandboxtest.DirIn(w, "/dev/shm")
		sandboxtest.Own(w, state)
		w.setenv("XDG_STATE_HOME=" + state)
		w.setUp("mkdir d; echo a >d/a; ln d/a d/b; echo c >c; chmod 750 c")
		before := w.tree()
		w.script("rm -r d; mv c e; echo x >README").exits(0).never("not saved")
		w.runok("undo", "-y").exits(0)
		w.wantTree(before)
		w.outside("[ d/a -ef d/b ]").exits(0)
	})
}

func TestAFullOrClosedStoreIsReportedAndStopsNothing(t *testing.T) {
	t.Parallel()
	w := newWorld(t, sandboxtest.Modes()[0])
	testenv.Need(t, "bwrap")
	w.setUp("mkdir -p " + undoStore + "; head -c 500000 /dev/zero >large; echo work >notes")
	w.write("tidy", "#!/bin/sh\nrm notes large\n")
	w.write("fill", "#!/bin/sh\nrunok exec ./tidy && runok undo -y\necho $?; cat /dev/zero >"+undoStore+"/x 2>/dev/null; runok exec 'rm README'\n")
	w.outside("bwrap --dev-bind / / --size 65536 --tmpfs " + undoStore + " ./fill").exits(0).
		says(`not saved for undo: large \(no space left`).says("can't bring back large").says("can't save changes for undo .*: no space left")
	w.wantText("notes", "work\n")
	w.wantNoFiles("large", "README")

	w.setUp("rmdir " + undoStore + "; touch " + undoStore)
	w.exec("rm notes").exits(0).says("can't save changes for undo .*: not a directory")
	w.runok("doctor").prints("nothing can be saved")
}
