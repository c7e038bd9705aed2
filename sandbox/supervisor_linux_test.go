package sandbox

import (
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/runok/runok/internal/sandboxtest"
)

// superviseAll has the supervisor perform every file call that it can.
func (w *world) superviseAll() {
	w.put(".env")
	w.Policy.Read.Deny = w.in(".env")
	w.Policy.Write.Deny = w.in("**/*.key", "runok.local.yml")
}

func TestSupervisedCallsBehaveAsTheKernels(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.superviseAll()
		want, got := strings.Split(w.bare("try file-calls"), "\n"), strings.Split(w.works("try file-calls"), "\n")
		if len(got) != len(want) || len(want) < 500 {
			w.Fatalf("%d results, want %d", len(got), len(want))
		}
		for i := range want {
			if got[i] != want[i] {
				w.Errorf("kernel:     %s\nsupervisor: %s", want[i], got[i])
			}
		}
	})
}

func TestFlippingAPathGainsNothing(t *testing.T) {
	t.Parallel()
	eachLine(t, []string{
		"create allowed.local.yml runok.local.yml", "create /dev/null runok.local.yml", "create /dev/null src/old.key",
		"truncate src/main.c src/old.key", "truncate /dev/null src/old.key", "chmod src/main.c src/old.key", "chmod src/main.c ../outside/file",
		"read src/main.c .env", "read ../outside/file .env",
	}, func(w *world, race string) {
		w.superviseAll()
		w.put("src/old.key")
		// The project lies inside another write root, as it does in /tmp.
		w.Policy.Write.Roots = w.in(".", "../home")
		if !strings.Contains(race, "outside") {
			w.Policy.Write.Roots = w.in(".", "..")
		}
		const state = "stat -c '%n %a %s' runok.local.yml src/old.key ../outside/file 2>&1; true"
		before := w.bare(state)
		w.fails("try flip " + race)
		if after := w.bare(state); after != before {
			w.Errorf("before:\n%safter:\n%s", before, after)
		}
		if w.outcome(w.bareCommand("try flip "+race)).status != 0 && w.bare(state) == before {
			w.Error("the race reaches nothing even outside the sandbox")
		}
	})
}

func TestOtherWaysToADeniedName(t *testing.T) {
	t.Parallel()
	eachLine(t, []string{
		"touch /proc/self/cwd/runok.local.yml", "touch /proc/$$/root$PWD/runok.local.yml", "exec 3< .; touch /dev/fd/3/runok.local.yml",
		"touch ./src/..//runok.local.yml", "mkdir runok.local.yml/", "try openat2 runok.local.yml", "try link-unnamed runok.local.yml",
		"try serve unix runok.local.yml", "try untraceable-write runok.local.yml", "touch dangling", "touch here/runok.local.yml",
		"try open-truncating src/old.key", "try open-truncating $OUT/file", "try exchange src/main.c src/old.key", "try rename src lib",
		"exec 3< src/old.key; echo x > /dev/fd/3", "try reopen .env",
	}, func(w *world, line string) {
		w.superviseAll()
		w.put("src/old.key")
		w.bare("ln -s runok.local.yml dangling; ln -s . here")
		w.refuses(line)
	})
}

func TestMissingFolderAboveADeniedName(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.denyUsual()
		w.works("mkdir .claude && echo x > .claude/notes.md && mv .claude old && mv old .claude && rm -r .claude && ln -s spare door")
		w.fails("try rename door .claude")
		w.fails("try link door .claude")
		w.fails("mkdir box && ln -s ../spare/settings.json box/settings.json && try rename box .claude")
		w.works("mkdir .claude")
		w.fails("try exchange spare .claude")
		w.fails("chmod 300 spare && try rename spare .claude")
		w.refuses("echo x > .claude/settings.json")
	})
}

func TestNoLinkStandsInForAFolderOfADeny(t *testing.T) {
	t.Parallel()
	eachLine(t, []string{"ln -s ../src modules/one", "ln -s src .docker", "ln -s src door && try rename door modules/one"}, func(w *world, line string) {
		w.put("modules/note")
		w.Policy.Write.Deny, w.Policy.Read.Deny = w.in("modules/*/config"), w.in(".docker/config.json")
		w.fails(line)
		w.bare("rm -f door; " + line)
	})
}

func TestUnusualFilesWork(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.superviseAll()
		w.works("mkfifo fifo; cat fifo & echo through > fifo; wait; echo again > fifo & cat fifo", "through", "again")
		w.works("try link-unnamed named && try untraceable-write quiet && try serve unix socket")
		w.works("umask 077; touch private; umask 0; touch public; stat -c %a private public", "600\n666")
		w.works("cat /proc/self/comm /proc/thread-self/comm; head -c1 /dev/urandom > /dev/null; cat <<< here", "cat\ncat\nhere")
		w.works("exec 3> gone; rm gone; echo x > /dev/fd/3; chmod 600 /dev/fd/3; cat /dev/fd/3", "x")
		w.works("ulimit -n 3; ! echo x > full", "Too many open files")
	})
}

// The supervisor holds a caller to one processor while it hands over a file.
func TestCallerKeepsItsProcessors(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.supervise()
		w.works("try keep-processors")
	})
}

// Linux runs no file that is open for writing, as it briefly is in the supervisor.
func TestProgramJustWrittenIsNotBusy(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.supervise()
		w.works("try write-and-run")
	})
}

func TestEachProcessKeepsItsUmask(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.supervise()
		const line = `umask 027; mkdir a; (umask 002; mkdir b; : > c); mkdir d; : > e; (umask 777; : > f); mkfifo g; stat -c %a [a-g]; rm -rf [a-g]`
		if got, want := w.confinedWithin("umask 077; %s", ": > h; stat -c %a h; "+line), "600\n"+w.bare(line); got != want {
			w.Errorf("got %q, want %q", got, want)
		}
	})
}

func TestSupervisorWorksWithoutProcessVMReadv(t *testing.T) {
	t.Parallel()
	w := newWorld(t, sandboxtest.NoNamespaces|sandboxtest.NoMemoryCalls)
	w.supervise()
	w.works("echo x > new && mv new newer")
	w.refuses("echo x > runok.local.yml")
}

func TestSignalsDoNotRepeatACall(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.supervise()
		w.works("try under-signals")
	})
}

func TestInnerLandlockIsRefusedNotUndone(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.supervise()
		w.refuses("try landlock")
	})
}

func gone(pid string) bool {
	stat, err := os.ReadFile("/proc/" + pid + "/stat")
	return err != nil || strings.Contains(string(stat), ") Z ")
}

func TestBackgroundProcessesLiveOnConfined(t *testing.T) {
	t.Parallel()
	inEachSetup(t, func(w *world) {
		w.works(`echo $PPID > keeper; echo $TMPDIR > temp
			(` + untilGo + `; echo x > $OUT/new; mktemp > made; echo x > late) >/dev/null 2>&1 &`)
		w.put("go")
		w.eventually("the keeper has ended", func() bool { return gone(w.text("keeper")) })
		if !w.exists("late") || w.text("made") == "" || w.exists("../outside/new") {
			w.Errorf("after the command ended:\n%s", w.snapshot())
		}
		if _, err := os.Stat(w.text("made")); err == nil {
			w.Error("the temp folder was left behind")
		}
	})
}

func TestKeeperIsReaped(t *testing.T) {
	t.Parallel()
	inEachSetup(t, func(w *world) {
		if _, err := os.Stat("/proc/" + strings.TrimSpace(w.works("echo $PPID"))); err == nil {
			w.Error("the keeper is still there")
		}
	})
}

func TestKillingRunokEndsTheTree(t *testing.T) {
	t.Parallel()
	for name, sign := range map[string]int{"process": 1, "group": -1} {
		t.Run(name, func(t *testing.T) {
			inEachSetup(t, func(w *world) {
				cmd := w.background(w.command(`mktemp > temp; echo $PPID > keeper; (setsid bash -c 'echo $$ > ready; exec sleep 100' &); sleep 100`))
				_ = syscall.Kill(sign*cmd.Process.Pid, syscall.SIGKILL)
				w.eventually("all have ended", func() bool { return gone(w.text("ready")) && gone(w.text("keeper")) })
				if _, err := os.Stat(w.text("temp")); err == nil || w.exists("runok.local.yml") {
					w.Error("something was left behind")
				}
			})
		})
	}
}

func TestKillingTheKeeperFailsClosed(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.supervise()
		w.Policy.SignalOutside = true
		// runok is stopped meanwhile, or it would end the survivor first.
		w.expect(`k=$PPID; read -r _ _ _ runok _ < /proc/$k/stat; kill -STOP $runok
			(while kill -0 $$ && ! grep -q ') Z' /proc/$$/stat; do :; done; echo x > runok.local.yml || echo refused; kill -CONT $runok) <&0 &
			kill -KILL $k; wait`, 137, "refused")
	})
}

func TestExecCheck(t *testing.T) {
	t.Parallel()
	eachLine(t, []string{
		"true; touch forbidden", "./script", "make", "env touch forbidden", "./alias forbidden", "(exec -a harmless touch forbidden)",
		"touch $(seq 300) forbidden",
	}, func(w *world, line string) {
		w.need("make")
		w.Policy.Exec.Check = true
		w.putText("script", "#!/bin/sh\ntouch forbidden\n")
		w.putText("Makefile", "all:\n\t@touch forbidden\n")
		w.bare("ln -s $(command -v touch) alias")
		w.works("touch allowed")
		if output := w.fails(line); strings.Count(output, "runok: no touching in "+w.project) != 1 || w.exists("forbidden") {
			w.Errorf("output:\n%s", output)
		}
		w.bare(line)
	})
}

func TestExecCheckInTheBackground(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.Policy.Exec.Check = true
		w.works("touch at-once &")
		w.eventually("a program started with & has run", func() bool { return w.exists("at-once") })

		const late = `mkfifo go; (read < go; touch forbidden; touch allowed; echo x > done) > /dev/null 2> log &`
		finish := func() {
			w.bare("echo > go; rm go")
			w.eventually("the background process is done", func() bool { return w.exists("done") })
		}
		w.works(late)
		if finish(); w.exists("allowed") || w.exists("forbidden") {
			w.Error("a program started with nobody to judge it")
		}

		w.bare("rm done")
		w.LateChecker = []string{tools + "/late-checker"}
		w.works(late)
		if finish(); !w.exists("allowed") || w.exists("forbidden") {
			w.Errorf("with a late checker:\n%s", w.snapshot())
		}
		if w.namespaced() && !strings.Contains(w.text("log"), "no touching") {
			w.Errorf("its stderr holds %q", w.text("log"))
		}
	})
}

// TestLoopbackLeadsNowhereElse makes a network of its own, with a second address.
func TestLoopbackLeadsNowhereElse(t *testing.T) {
	t.Parallel()
	w := newWorld(t, sandboxtest.None)
	w.env[0] += ":/usr/sbin:/sbin"
	w.need("ip", "unshare")
	w.Policy.Network = Network{Off: true, Loopback: true}
	const other = "192.0.2.1:7000"
	w.putText("scene", `#!/bin/bash -e
		ip link set lo up; ip link add v0 type veth peer name v1; ip addr add 192.0.2.1/24 dev v0; ip link set v0 up; ip link set v1 up
		echo 0 > /proc/sys/user/max_user_namespaces
		try listen `+other+` listening & trap "kill $!" EXIT
		until [ -e listening ]; do sleep 0.01; done
		try dial tcp `+other+`; try flip-connect `+other+`
		`+w.line(`try serve tcp 127.0.0.1:0 && ! try dial tcp `+other+` && ! try flip-connect `+other+
		` && ! try serve tcp 192.0.2.1:0 && ! try dial udp `+other))
	if output := w.bare("unshare -rn ./scene"); !strings.Contains(output, "unreachable") || !strings.Contains(output, "never connected") {
		t.Errorf("output:\n%s", output)
	}
}

func TestNetworkNamespaceHidesOutsideLoopback(t *testing.T) {
	t.Parallel()
	w := newWorld(t, sandboxtest.None)
	w.Policy.Network = Network{Off: true, Loopback: true}
	w.refuses("try dial tcp " + w.listen("tcp", "127.0.0.1:0"))
}

// Claude Code's own sandbox has a PID namespace, and the /proc of the one above.
func TestProcOfAnotherPIDNamespace(t *testing.T) {
	t.Parallel()
	for _, setUp := range []string{"true", "echo 0 > /proc/sys/user/max_user_namespaces"} {
		w := newWorld(t, sandboxtest.None)
		w.need("unshare")
		w.superviseAll()
		w.ABI, w.Policy.Exec.Check, w.Policy.Limits.Processes = abiPorts, true, 20
		w.Policy.Network = Network{Off: true, Loopback: true}
		within := func(line string) string {
			w.putText("scene", "#!/bin/bash\n"+setUp+"\nsleep 100 & export OUTSIDER=$!\n"+w.line(line)+"\necho status $?; kill $!\n")
			return w.bare("unshare -rpf ./scene")
		}
		output := within(`set -e; cd src; touch new; chmod 600 new; cat main.c /proc/self/comm; try serve unix own; try under-signals
			touch ../runok.local.yml || touch forbidden || kill -0 $OUTSIDER || echo refused
			sleep 100 & kill $!; trap '' TERM; kill 0`)
		if !strings.Contains(output, "main.c\ncat\n") || !strings.HasSuffix(output, "refused\nstatus 0\n") {
			t.Errorf("%s:\n%s", setUp, output)
		}
		w.Policy.Limits.Memory = 50 << 20
		if output := within("try hold 200 100s"); !strings.HasSuffix(output, "limit hit: memory\nstatus 137\n") {
			t.Errorf("%s:\n%s", setUp, output)
		}
	}
}

func TestDeniesIgnoreCaseWhereTheFileSystemDoes(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.Policy.Write.Deny = w.in(".env*")
		w.works("touch .ENV && rm .ENV")
		// Few kernels can mount such a file system. This looks like one.
		w.bare("rm -r src && touch name && ln name NAME")
		w.refuses("touch .ENV")
	})
}
