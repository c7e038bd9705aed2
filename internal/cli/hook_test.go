package cli

import (
	"strings"
	"testing"

	"github.com/runok/runok/internal/hook"
)

func TestOnlyThePlainHookCallsSkipCobra(t *testing.T) {
	for line, want := range map[string]hook.Options{
		"hook":                                {Deadline: hook.Deadline},
		"hook --agent codex":                  {Deadline: hook.Deadline, Agent: "codex"},
		"hook --agent copilot --rewrite-only": {Deadline: hook.Deadline, Agent: "copilot", RewriteOnly: true},
	} {
		if got, ok := installedHookCall(strings.Fields(line)); !ok || got != want {
			t.Errorf("%s: %+v, %v", line, got, ok)
		}
	}
	for _, line := range []string{"", "hook --help", "hook --agent", "hook -c a", "hook -c a --rewrite-only", "hook --agent codex -c a", "check --agent codex"} {
		if _, ok := installedHookCall(strings.Fields(line)); ok {
			t.Errorf("%q was taken", line)
		}
	}
}
