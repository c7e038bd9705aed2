package sandbox

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/internal/sandboxtest"
)

const (
	noNamespaces = sandboxtest.NoNamespaces
	noSupervisor = sandboxtest.NoSupervisor
	noLandlock   = sandboxtest.NoLandlock
)

// TestGapsAreRefusedByName also shows that accepting them runs the command,
// with a warning and with what can still be enforced.
func TestGapsAreRefusedByName(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		system sandboxtest.Restriction
		abi    int
		ask    func(w *world)
		gaps   []Gap
	}{
		{noSupervisor, 0, (*world).supervise, []Gap{GapNewNames}},
		{sandboxtest.ListenerTaken, 0, (*world).supervise, []Gap{GapNewNames}},
		{noSupervisor, 0, func(w *world) { w.Policy.Exec.Check = true }, []Gap{GapExecCheck}},
		{noSupervisor, 5, func(*world) {}, []Gap{GapSignals}},
		{noLandlock, 0, (*world).supervise, []Gap{GapDevices, GapNewNames}},
		{0, 1, func(w *world) { w.Policy.Read.Limited = true }, []Gap{GapDevices, GapReadRoots}},
		{noLandlock, 0, func(w *world) { w.Policy.Exec.Programs.Allow = [][]string{{"ls"}} }, []Gap{GapDevices, GapPrograms}},
		{noNamespaces, 3, func(w *world) { w.Policy.Network.Hosts.Allow = [][]string{{"example.com"}} }, []Gap{GapHosts}},
		{noNamespaces | noSupervisor, 0, func(w *world) { w.Policy.Write.Deny = w.in("src") }, []Gap{GapMetadata, GapDeniesInRoots}},
		{noNamespaces | noSupervisor, 0, func(w *world) {
			w.Policy.Network, w.Hostname = Network{Off: true, Loopback: true}, "neutral"
		}, []Gap{GapMetadata, GapLoopback, GapHostname}},
	} {
		t.Run(fmt.Sprint(c.gaps), func(t *testing.T) {
			w := newWorld(t, c.system)
			w.ABI = c.abi
			w.Policy.SignalOutside = userSupport.LandlockABI < abiSignals && !slices.Contains(c.gaps, GapSignals)
			c.ask(w)
			for i, gap := range c.gaps {
				w.AcceptGaps = c.gaps[:i]
				if w.expect("echo x > ran", statusRefused, "gap "+string(gap)+": ", "because", "accept_gaps"); w.exists("ran") {
					t.Fatal("the command ran")
				}
			}
			w.AcceptGaps = c.gaps
			w.works("echo x > ran", "warning: running with the accepted gap "+string(c.gaps[0]))
			w.refuses("echo x > $OUT/new")
		})
	}
}

func TestNoMechanismMeansNoRun(t *testing.T) {
	t.Parallel()
	w := newWorld(t, noNamespaces|noLandlock)
	w.AcceptGaps = Gaps()
	if w.expect("echo x > ran", statusRefused, "user namespaces", "Landlock"); w.exists("ran") {
		t.Error("the command ran")
	}
	if s := w.probe(); s.Mode != ModeNone || s.Cause == "" {
		t.Errorf("%+v", s)
	}
}

func TestFallingBackAfterTheCloneSucceeded(t *testing.T) {
	t.Parallel()
	w := newWorld(t, sandboxtest.NoMounts)
	w.denyUsual()
	w.works("echo x > new")
	w.refuses("chmod 600 $OUT/file")
	w.refuses("echo x > .env.local")
}

// TestOlderLandlock needs no accepted gap: the supervisor makes up for what is missing.
func TestOlderLandlock(t *testing.T) {
	t.Parallel()
	for _, abi := range []int{abiRename, abiPorts} {
		t.Run(fmt.Sprint("ABI ", abi), func(t *testing.T) {
			inEachMode(t, func(w *world) {
				w.ABI = abi
				w.denyUsual()
				w.Policy.Read.Deny = w.in("../home/.ssh")
				w.Policy.Network = Network{Off: true, Loopback: true}
				w.works("try rename a/x src/x && try serve tcp :0")
				pid := w.bystander()
				for _, line := range []string{
					"try truncate $OUT/file", "try open-truncating $OUT/file", "echo x > .env.local", "cat ~/.ssh/key",
					"kill -CONT " + pid, "kill -CONT -- -" + pid, "try signal-on-input " + pid,
				} {
					w.refuses(line)
				}
				w.fails("kill -KILL $PPID")
				w.expect("sleep 100 & kill $!; wait $!", 143)
				w.works("trap 'echo got it' TERM; kill 0; sleep 0.1; true", "got it")
			})
		})
	}
}

func TestProbe(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		system     sandboxtest.Restriction
		mode       Mode
		supervisor bool
		gap        Gap
	}{
		{0, ModeNamespaces, true, ""},
		{noNamespaces, ModeLandlock, true, ""},
		{sandboxtest.NoMounts, ModeLandlock, true, ""},
		{sandboxtest.ListenerTaken, ModeNamespaces, false, GapNewNames},
		{noNamespaces | noSupervisor, ModeLandlock, false, GapMetadata},
	} {
		s := newWorld(t, c.system).probe()
		s.Gaps = slices.DeleteFunc(s.Gaps, func(s Shortfall) bool { return s.Gap == GapDeniedSockets })
		first := append(s.Gaps, Shortfall{})[0]
		if s.Mode != c.mode || s.Supervisor != c.supervisor || first.Gap != c.gap || (s.Cause == "") != (c.mode == ModeNamespaces) {
			t.Errorf("on system %b: %+v", c.system, s)
		}
	}
}

func TestEveryGapHasACauseAndAFix(t *testing.T) {
	t.Parallel()
	missing := &lack{cause: "cause", fix: "fix"}
	for abi := range abiSockets + 1 {
		for _, sys := range []system{{}, {namespaces: missing}, {supervisor: missing}, {namespaces: missing, supervisor: missing}} {
			sys.landlock = abi
			_, gaps := sys.fit(everyNeed(sys))
			for _, s := range gaps {
				if !slices.Contains(Gaps(), s.Gap) || s.What == "" || s.Cause == "" || s.Fix == "" {
					t.Errorf("%+v", s)
				}
			}
		}
	}
}

func TestAppArmorProfileQuotesItsPath(t *testing.T) {
	t.Parallel()
	profile := appArmorProfile("/opt/a \"b\"/*\n/runok")
	if want := `profile runok "/opt/a \"b\"/\*\012/runok" flags=(unconfined) {` + "\n  userns,\n}"; !strings.Contains(profile, want) {
		t.Errorf("got:\n%s", profile)
	}
}

func TestAdviceFitsWhereLinuxRuns(t *testing.T) {
	t.Parallel()
	wsl := host{release: "6.6.87.2-microsoft-standard-WSL2"}
	for _, c := range []struct{ got, want string }{
		{wsl.listenerTaken(true).fix, "networkingMode=nat"},
		{wsl.listenerTaken(false).fix, "outside it"},
		{host{release: "6.8.0-31-generic"}.listenerTaken(true).fix, "outside it"},
		{wsl.kernelFix("Linux 9"), "wsl --update"},
		{host{release: "4.4.0-19041-Microsoft"}.kernelFix("Linux 9"), "wsl --set-version"},
		{host{release: "6.10.14-linuxkit", container: true}.kernelFix("Linux 9"), "update Docker Desktop"},
		{host{release: "4.4.0", container: true}.kernelFix("Linux 9"), "without gVisor"},
		{host{release: "5.15.0", container: true}.kernelFix("Linux 9"), "on a host with Linux 9"},
		{host{release: "5.15.0"}.kernelFix("Linux 9"), "use Linux 9"},
		{host{container: true}.namespacesFix(), "--security-opt"},
	} {
		if !strings.Contains(c.got, c.want) {
			t.Errorf("%q does not say %q", c.got, c.want)
		}
	}
}

// A caller that may run a command bare needs to know that the system is why it did not run.
func TestUnenforceableIsFoundByRunAndForeseen(t *testing.T) {
	t.Parallel()
	for system, want := range map[sandboxtest.Restriction]string{
		sandboxtest.None: "false false", noNamespaces: "false false", noLandlock: "true true",
		sandboxtest.ListenerTaken: "true true", noSupervisor: "true true", noNamespaces | noLandlock: "true true",
	} {
		w := newWorld(t, system)
		if got := w.bare("try unenforceable $PWD"); got != want+"\n" {
			t.Errorf("on system %b: got %q, want %q", system, got, want)
		}
	}
}

func init() {
	actions["unenforceable"] = func(a []string) error {
		p := Policy{Write: Files{Limited: true, Roots: a, Deny: []string{a[0] + "/new"}}}
		_, err := Run(p, Command{Args: []string{"true"}}, Options{})
		fmt.Println(Unenforceable(Foresee(p, Options{})), Unenforceable(err))
		return nil
	}
}
