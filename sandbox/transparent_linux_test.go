package sandbox

import (
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/sandboxtest"
)

// asBare checks that a line works, and prints the same in the sandbox as outside.
func (w *world) asBare(line string) {
	w.Helper()
	got := w.works("mkdir one; cd one; " + line)
	if want := w.bare("mkdir two; cd two; " + line); got != want || want == "" {
		w.Errorf("%s\nconfined:\n%s\nbare:\n%s", line, got, want)
	}
}

func python(program string) string {
	return "python3 - <<'END'\nimport os, signal, threading, time\n" + program + "\nEND"
}

const deepTree = `for ((i = 0; i < 45; i++)); do mkdir $(printf 'd%.0s' {1..100}) && cd -P d* || exit; done; `

func TestProgramsBehaveAsTheyDoBare(t *testing.T) {
	t.Parallel()
	for name, line := range map[string]string{
		"timers are as exact": "cat /proc/self/timerslack_ns",
		"a handler interrupts the open of a FIFO": python(`os.mkfifo("f")
def stop(*_): raise TimeoutError
signal.signal(signal.SIGALRM, stop)
for mode in "wr":
    try: signal.setitimer(signal.ITIMER_REAL, .1); open("f", mode)
    except TimeoutError: print("interrupted")`),
		"the open of a FIFO goes on after a handler": python(`os.mkfifo("f")
signal.signal(signal.SIGALRM, lambda *_: None)
signal.siginterrupt(signal.SIGALRM, False)
signal.setitimer(signal.ITIMER_REAL, .01, .01)
threading.Timer(.2, lambda: print(open("f").read())).start()
with open("f", "w") as f: f.write(str(os.get_blocking(f.fileno())))
signal.setitimer(signal.ITIMER_REAL, 0)`),
		"a reader meets a silent writer":  `mkfifo f g; (exec 3> f; read < g; echo late >&3) & exec 3< f; echo > g; cat <&3`,
		"a killed writer leaves no ghost": `mkfifo f; timeout .3 sh -c 'echo x > f'; timeout .3 cat f; echo $?`,
		"a killed reader leaves no ghost": `mkfifo f; timeout .3 cat f; timeout .3 sh -c 'echo x > f'; echo $?`,
		"a process names itself": `printf name > /proc/self/comm && echo 500 > /proc/$$/oom_score_adj &&
			printf other > /proc/thread-self/comm && cat /proc/$$/{comm,oom_score_adj}`,
		"a child's limits are set": `sleep 30 & prlimit --pid $! --nofile=100 && prlimit --pid $! --nofile --noheadings; kill $!`,
		"a tree is deeper than PATH_MAX": `(` + deepTree + `echo x > f && touch f . && chmod 600 f && ln -s f l && echo y >> l &&
			mv f g && /bin/cat g) && rm -r d* && ls`,
		"a file is given away":          `: > f; chown 1 f; chgrp 1 f; chown $(id -u):$(id -g) f`,
		"a removed folder has a parent": `mkdir gone && cd gone && rmdir ../gone && : > ../f && ! : 2> /dev/null > f; ls ..`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			inEachMode(t, func(w *world) {
				w.need("python3", "prlimit")
				w.superviseAll()
				w.asBare(line)
			})
		})
	}
}

func TestProgramBuildsItsOwnSandbox(t *testing.T) {
	t.Parallel()
	w := newWorld(t, sandboxtest.None)
	w.need("python3", "prlimit", "unshare")
	w.supervise()
	const inner = "unshare --user --map-root-user --pid --net --fork "
	w.asBare(inner + "sh -c 'id -u; sleep 30 & prlimit --pid $! --nofile=100' && " +
		// Chromium makes one in another.
		inner + "unshare --user --map-user=7 --map-group=8 sh -c 'id -u; id -g' && " +
		inner + python(`os.symlink("/made", "link"); os.chroot("."); open("/link", "w"); print(sorted(os.listdir("/")))`))
	w.refuses(inner + "touch $OUT/new")
	w.refuses(inner + "touch runok.local.yml")
}

func TestOutsidersKeepTheirSettings(t *testing.T) {
	t.Parallel()
	inEachSetup(t, func(w *world) {
		w.need("prlimit")
		pid := w.bystander()
		w.refuses("echo 500 > /proc/" + pid + "/oom_score_adj")
		w.refuses("prlimit --pid " + pid + " --nofile=100")
		w.fails("echo 500 > /proc/$PPID/oom_score_adj")
		w.fails("prlimit --pid $PPID --nofile=100")
		w.fails("sleep 1 & true 3<> /proc/$!/mem")
	})
}

func TestRenameAndLinkBetweenWriteRoots(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.supervise()
		w.Policy.Write.Roots = w.in(".", "../home")
		w.works("try link ~/notes linked && try rename ~/notes moved && try rename src ~/src && stat -c %h moved", "2")
		w.refuses("try rename moved $OUT/moved")
		w.refuses("try link $OUT/file taken")
		w.refuses("try rename ~/src runok.local.yml")
	})
}

func TestStartInARemovedFolder(t *testing.T) {
	t.Parallel()
	inEachSetup(t, func(w *world) {
		w.put(".env")
		w.Policy.Read.Deny = w.in(".env")
		const removed = "mkdir -p a/gone && cd a/gone && rmdir ../gone ../../a && %s"
		got := w.confinedWithin(removed, "touch here || cat ../../.env || { cd ../.. && ls; }")
		if strings.Contains(got, "text of") || !strings.HasSuffix(got, "\nsrc\n") || w.exists("a") {
			w.Errorf("got %q", got)
		}
	})
}

func TestKillingTheKeeperEndsTheTree(t *testing.T) {
	t.Parallel()
	const daemon = "(env -i setsid sleep 100 > /dev/null 2>&1 & echo $PPID $! > ready); "
	eachLine(t, []string{daemon + "sleep 100", daemon + "exit"}, func(w *world, line string) {
		bystander := w.bystander()
		w.bare("rm -f ready")
		cmd := w.background(w.command(line))
		if strings.HasSuffix(line, "exit") {
			_ = cmd.Wait()
		}
		keeper, survivor, _ := strings.Cut(w.text("ready"), " ")
		w.bare("kill -KILL " + keeper)
		w.eventually("the daemon has ended", func() bool {
			stat, _ := os.ReadFile("/proc/" + survivor + "/stat")
			return len(stat) == 0 || strings.Contains(string(stat), ") Z ")
		})
		w.bare("kill -0 " + bystander)
	})
}

// The GPU here is a null device in a /dev that only this test sees.
func TestGPUCanBeOpened(t *testing.T) {
	t.Parallel()
	if os.Geteuid() != 0 {
		t.Skip("only root can make a device")
	}
	inEachMode(t, func(w *world) {
		w.supervise()
		inOwnDev := func(confined *exec.Cmd) outcome {
			const setUp = `self=$1 name=$2 user=$3; shift 3; exec 9< "$self"
				mount -t tmpfs -o mode=755 dev /dev && mkdir /dev/{dri,shm} &&
				for d in null nvidiactl nvidia0 dri/renderD128 dri/card0; do mknod -m 666 /dev/$d c 1 3; done &&
				exec setpriv --reuid $user --regid $user --clear-groups bash -c 'exec -a "$0" "$@"' "$name" /proc/self/fd/9 "$@"`
			cmd := exec.Command("bash", append([]string{"-c", setUp, "-", tools + "/try", confined.Args[0], strconv.Itoa(sandboxtest.UID)}, confined.Args[1:]...)...)
			cmd.Dir, cmd.Env, cmd.SysProcAttr = w.project, w.env, &syscall.SysProcAttr{Unshareflags: unix.CLONE_NEWNS}
			return w.outcome(cmd)
		}
		got := inOwnDev(w.command("for d in nvidiactl nvidia0 dri/renderD128 dri/card0; do true 2> /dev/null 3<> /dev/$d && echo $d; done"))
		if want := "nvidiactl\nnvidia0\ndri/renderD128\n"; got.output != want {
			w.Errorf("opened %q, want %q", got.output, want)
		}
	})
}

func TestSSHTakesAConfigOfRoots(t *testing.T) {
	t.Parallel()
	if os.Geteuid() != 0 {
		t.Skip("only root can make a file of root's")
	}
	inEachMode(t, func(w *world) {
		w.Project = w.base + "/state"
		w.putText("../home/.ssh/config", "Include "+w.outside+"/*.conf\n")
		w.putText("../outside/first.conf", "include="+w.outside+"/second\n")
		w.putText("../outside/second", "User named\n")
		// ssh takes a file of root's or of the user's. It does not start for a user with no name.
		const owners = "stat -c %u $OUT/first.conf $OUT/second | grep -cxE \"0|$(id -u)\"; cat $OUT/second"
		for _, name := range []string{"/first.conf", "/second"} {
			if err := os.Chown(w.outside+name, 0, 0); err != nil {
				w.Fatal(err)
			}
		}
		w.works(owners, "2\nUser named")
		w.Policy.Read.Deny = []string{w.outside + "/second"}
		w.refuses("cat $OUT/second")
	})
}
