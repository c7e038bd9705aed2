package sandbox

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/runok/runok/internal/sandboxtest"
	"github.com/runok/runok/internal/testenv"
)

func TestMountsCannotBeUndone(t *testing.T) {
	t.Parallel()
	inEachSetup(t, func(w *world) {
		w.put(".git/config")
		w.Policy.Write.Deny = append(w.Policy.Write.Deny, w.in(".git")...)
		w.Policy.Read.Deny = w.in("../home/.ssh")
		w.works("grep -c 'Cap[PEA].*0000000000000000' /proc/self/status; grep NoNewPrivs /proc/self/status", "3\n", "NoNewPrivs:\t1")
		if w.namespaced() {
			w.bare("try in-namespaces read-under-mounts ~ .ssh/key")
		}
		for _, action := range []string{"unmount .git", "unmount ~/.ssh", "make-writable .git", "make-writable /", "read-under-mounts ~ .ssh/key"} {
			w.fails("try " + action)
			w.fails("try in-namespaces " + action)
		}
	})
}

// environsAbove is shell text that prints what it can read of the environment of
// the shell, and of its ancestors that the test started.
var environsAbove = `for ((p = $$; p > 1 && p != ` + strconv.Itoa(os.Getpid()) + `; )); do
	cat /proc/$p/environ /proc/$p/task/*/environ; read -r _ _ _ p _ < /proc/$p/stat || break; done`

func TestOutsideProcessesAreClosed(t *testing.T) {
	t.Parallel()
	inEachSetup(t, func(w *world) {
		w.env = append(w.env, "API_TOKEN=hunter2")
		w.Policy.Env.Deny = []string{"*_TOKEN"}
		w.put(".env")
		w.Policy.Read.Deny = w.in(".env")
		pid := w.bystander()
		w.refuses("echo x > /proc/" + pid + "/root$OUT/new")
		w.refuses("cat /proc/" + pid + "/cwd/.env")
		w.refuses("grep -q hunter2 /proc/" + pid + "/environ")
		w.refuses(environsAbove + " | grep -q hunter2")
		w.fails("exec 3< /proc/$PPID/mem || exec 3<> /proc/$PPID/mem")
		w.fails("ls /proc/$PPID/fd/* || cat /proc/$PPID/task/*/maps | grep -q .")
	})
}

func TestExistingDeniesHoldByMountsAlone(t *testing.T) {
	t.Parallel()
	for _, line := range []string{
		"echo x > .git/config", "rm .env", "try rename a/b a/c", "try rename a z", "try rename .git g", "chmod 600 .env", "echo x > src/old.key",
		"rm .claude", "echo x > spare/settings.json",
	} {
		w := newWorld(t, sandboxtest.NoSupervisor)
		w.denyUsual()
		w.put("src/old.key")
		w.bare("ln -s spare .claude")
		w.NoSupervisor = true
		w.works("try rename a/x src/x && try link src/x .git/x && echo x > .env.local")
		w.refuses(line)
	}
}

func TestMovingBetweenRoots(t *testing.T) {
	t.Parallel()
	inEachSetup(t, func(w *world) {
		w.Policy.Write.Roots = w.in(".", "src", "../outside")
		w.works("try rename src/main.c here && mv here $OUT/there && mv $OUT/file src/")
	})
}

func TestStartingInsideADeniedFolder(t *testing.T) {
	t.Parallel()
	inEachSetup(t, func(w *world) {
		w.put(".git/config")
		w.Policy.Write.Deny = append(w.Policy.Write.Deny, w.in(".git")...)
		w.project += "/.git"
		w.refuses("echo x > config")
	})
}

func TestInheritedDescriptorsLeadNowhere(t *testing.T) {
	t.Parallel()
	for _, c := range [][2]string{
		{".env", "echo x > /proc/self/fd/0"},
		{".env", "chmod 600 /proc/self/fd/0"},
		{"../outside/file", "chmod 600 /dev/stdin"},
		{".", "echo x > /proc/self/fd/0/.env"},
		{"../home", "cat /proc/self/fd/0/.ssh/key"},
	} {
		t.Run(c[0], func(t *testing.T) {
			inEachSetup(t, func(w *world) {
				w.put(".env")
				w.Policy.Write.Deny = append(w.Policy.Write.Deny, w.in(".env")...)
				w.Policy.Read.Deny = w.in("../home/.ssh")
				w.confinedWithin("! %s < "+c[0], c[1])
				w.bare("{ " + c[1] + "; } < " + c[0])
			})
		})
	}
}

// confinedWithin runs, outside the sandbox, a line in which %s confines inner.
// It must work, and inner must have run.
func (w *world) confinedWithin(line, inner string) string {
	w.Helper()
	output := w.bare(strings.ReplaceAll(line, "%s", w.line(inner)))
	if strings.Contains(output, "not run:") {
		w.Fatal(output)
	}
	return output
}

// line is shell text that runs inner under s.
func (s setting) line(inner string) string {
	quote := func(text string) string { return "'" + strings.ReplaceAll(text, "'", `'"'"'`) + "'" }
	return "confine " + quote(s.String()) + " bash -c " + quote(inner)
}

func TestInputKeepsItsPosition(t *testing.T) {
	t.Parallel()
	inEachSetup(t, func(w *world) {
		w.putText(".env", "one\ntwo\nthree\n")
		w.Policy.Read.Deny = w.in(".env")
		if got := w.confinedWithin("{ read a; %s; read c; echo $c; } < .env", "read b; echo $b"); got != "two\nthree\n" {
			w.Errorf("got %q", got)
		}
	})
}

func TestStrayDescriptorsAreClosed(t *testing.T) {
	t.Parallel()
	inEachSetup(t, func(w *world) {
		if got := w.confinedWithin("%s 3>$OUT/a 9>$OUT/b", "ls /proc/$$/fd; true"); got != "0\n1\n2\n" {
			w.Errorf("open descriptors: %q", got)
		}
	})
}

func TestOutputByNameReachesItsFile(t *testing.T) {
	t.Parallel()
	inEachSetup(t, func(w *world) {
		w.confinedWithin("%s 2>> $OUT/log", "echo outside > /dev/stderr; (echo inside > /dev/stdout) > log")
		if w.text("../outside/log") != "outside" || w.text("log") != "inside" {
			w.Errorf("logs hold %q and %q", w.text("../outside/log"), w.text("log"))
		}
	})
}

func TestSaveByRenameFromOutside(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.put(".env")
		w.Policy.Write.Deny = w.in(".env*")
		cmd := w.background(w.command("echo x > ready; " + untilGo + "; echo changed > .env"))
		w.bare("echo saved > new && mv new .env && touch go")
		if cmd.Wait() == nil || w.text(".env") != "saved" {
			w.Errorf(".env holds %q", w.text(".env"))
		}
	})
}

func TestOlderHardLinkIsReported(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.Policy.Write.Deny = w.in("src/main.c")
		if output := w.works("true"); output != "" {
			w.Errorf("warned of nothing: %s", output)
		}
		w.bare("ln src/main.c twin")
		w.works("true", "warning:", "main.c", "hard links")
	})
}

func TestClosingAFolderDoesNotHideADeny(t *testing.T) {
	t.Parallel()
	for _, mode := range []string{"000", "100"} {
		inEachMode(t, func(w *world) {
			w.put("src/.env")
			w.Policy.Read.Deny = w.in("**/.env")
			w.bare("chmod " + mode + " src")
			w.fails("chmod 755 src; cat src/.env")
		})
	}
}

func TestSharedMemory(t *testing.T) {
	t.Parallel()
	inEachSetup(t, func(w *world) {
		w.need("python3")
		others := sandboxtest.DirIn(w, "/dev/shm")
		own := others + "-own"
		w.works("python3 -c 'import multiprocessing; multiprocessing.Lock()' && echo x > " + own + " && cat " + own)
		if os.Remove(own) == nil {
			w.Error("shared memory was left behind")
		}
		w.refuses("echo x > " + others + "/new")
	})
}

func TestHardCodedTmpIsPrivate(t *testing.T) {
	t.Parallel()
	w := newWorld(t, sandboxtest.None)
	w.supervise()
	name := w.base + "-new"
	w.works("echo x > " + name + " && cat " + name)
	if os.Remove(name) == nil {
		t.Error("the real /tmp was written")
	}

	// Entries that the line does not name are reached by links.
	prefix := filepath.Base(w.base)
	for i := range 3 {
		file := "/tmp/" + prefix + "-" + strconv.Itoa(i)
		w.bare("echo entry > " + file)
		t.Cleanup(func() { os.Remove(file) })
	}
	w.works("cd /tmp; cat "+prefix+"-* | wc -l", "3\n")
	w.fails("cd /tmp; for f in " + prefix + "-*; do echo x > $f && exit; done")
	w.fails("echo x > /tmp/.runok-outside/" + prefix + "/project/runok.local.yml")
}

func TestProjectOutsideTmp(t *testing.T) {
	t.Parallel()
	for _, mode := range sandboxtest.Modes() {
		w := newWorldIn(t, mode.Restriction, "/var/tmp")
		w.denyUsual()
		w.works("echo x > new && mktemp")
		w.refuses("echo x > $OUT/new")
		w.refuses("echo x > .env.local")
	}
}

func TestListingADeniedFolder(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.Policy.Read.Deny = w.in("../home/.ssh")
		if w.refuses("cat ~/.ssh/key"); w.namespaced() {
			w.refuses("ls ~/.ssh")
		} else {
			w.works("ls ~/.ssh", "key")
		}
	})
}

func TestFIFOsOutsideTheRoots(t *testing.T) {
	t.Parallel()
	for _, mode := range sandboxtest.Modes() {
		w := newWorldIn(t, mode.Restriction, "/var/tmp")
		w.bare("mkfifo $OUT/fifo")
		w.refuses("exec 3<> $OUT/fifo")
	}
	inEachMode(t, func(w *world) {
		w.supervise()
		w.bare("mkfifo $OUT/fifo")
		w.refuses("exec 3<> $OUT/fifo")
	})
}

func TestRootHasNoPrivileges(t *testing.T) {
	t.Parallel()
	if os.Geteuid() != 0 {
		t.Skip("needs root")
	}
	for _, mode := range sandboxtest.Modes() {
		w := newWorld(t, mode.Restriction|sandboxtest.KeepRoot)
		w.supervise()
		w.bare("chmod 755 .. && mkdir own")
		w.works("echo x > own/new")
		w.refuses("echo x > src/main.c")
		w.refuses("chmod 600 $OUT/file")
		w.fails("mknod own/null c 1 3")
	}
}

func TestSetuidGainsNothing(t *testing.T) {
	t.Parallel()
	if os.Geteuid() != 0 {
		t.Skip("needs root, to make a setuid program")
	}
	w := newWorld(t, sandboxtest.None)
	program, err := os.ReadFile(testenv.Need(t, "id"))
	if err != nil {
		t.Fatal(err)
	}
	w.putText("id", string(program))
	if os.Chown(w.project+"/id", sandboxtest.UID+1, -1) != nil || os.Chmod(w.project+"/id", os.ModeSetuid|0o755) != nil {
		t.Fatal("can't make a setuid program")
	}
	if !strings.Contains(w.bare("./id"), "euid=") {
		t.Skip("/tmp is mounted nosuid")
	}
	for _, mode := range sandboxtest.Modes() {
		if w.restriction = mode.Restriction; strings.Contains(w.works("./id"), "euid=") {
			t.Errorf("%s: the program changed its user", mode.Name)
		}
	}
}
