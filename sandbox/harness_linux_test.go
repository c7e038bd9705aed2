package sandbox

import (
	"encoding/json"
	"os/exec"
	"sync"
	"testing"

	"github.com/runok/runok/internal/keeper"
	"github.com/runok/runok/internal/sandboxtest"
	"github.com/runok/runok/internal/testenv"
)

func (s setting) prepareSystem() {
	if s.ABI != 0 {
		real := landlockABI()
		landlockABI = func() int { return min(s.ABI, real) }
	}
	if s.Spare {
		keeper.StartSpare()
	}
}

var userSupport struct {
	sync.Once
	Support
}

// needSystem skips a test on a machine that lacks what it is about.
func needSystem(t testing.TB, r sandboxtest.Restriction) {
	t.Helper()
	userSupport.Do(func() {
		cmd := exec.Command(tools+"/confine", "{}")
		cmd.Dir = "/"
		sandboxtest.Prepare(t, cmd, sandboxtest.None)
		output, err := cmd.Output()
		if err != nil || json.Unmarshal(output, &userSupport.Support) != nil {
			userSupport.Cause = "probing failed: " + string(output)
		}
	})
	switch s := &userSupport; {
	case !s.Supervisor || s.LandlockABI < abiPorts || s.Nested:
		testenv.Missing(t, "these tests need Landlock ABI 4 and seccomp notification, outside any sandbox. "+s.Cause)
	case s.Mode != ModeNamespaces && r&sandboxtest.NoNamespaces == 0:
		testenv.Missing(t, s.Cause)
	}
}

func (w *world) namespaced() bool {
	return w.restriction&(sandboxtest.NoNamespaces|sandboxtest.NoMounts) == 0
}

// supervise adds a denied name that doesn't exist, as every real policy has.
func (w *world) supervise() {
	w.Policy.Write.Deny = append(w.Policy.Write.Deny, w.in("runok.local.yml")...)
}

// inEachSetup is inEachMode, with and without the supervisor under namespaces.
func inEachSetup(t *testing.T, test func(w *world)) {
	t.Helper()
	inEachMode(t, test)
	t.Run("supervised", func(t *testing.T) {
		t.Parallel()
		w := newWorld(t, sandboxtest.None)
		w.supervise()
		test(w)
	})
}

func (w *world) probe() (s Support) {
	w.Helper()
	got := w.outcome(w.start(tools+"/confine", w.String()))
	if err := json.Unmarshal([]byte(got.output), &s); err != nil {
		w.Fatalf("%v: %s", err, got.output)
	}
	return s
}

// platformGaps are those that a policy like the built-in one meets here.
var platformGaps []Gap
