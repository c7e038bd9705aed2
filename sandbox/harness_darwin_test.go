package sandbox

import (
	"sync"
	"testing"

	"github.com/runok/runok/internal/sandboxtest"
	"github.com/runok/runok/internal/testenv"
)

var probed = sync.OnceValue(Probe)

func (setting) prepareSystem() {}

func needSystem(t testing.TB, _ sandboxtest.Restriction) {
	t.Helper()
	if support := probed(); support.Mode == ModeNone {
		testenv.Missing(t, support.Cause)
	}
}

// platformGaps are those that a policy like the built-in one meets here.
var platformGaps = []Gap{GapExecCheck}
