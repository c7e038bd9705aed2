package install

import (
	"runtime"
	"slices"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/agent/settings"
)

// sandboxesNest is false on macOS, where runok can't confine a line inside the
// client's own sandbox. There the client is told to start `runok sandbox
// --allowed` outside, which runs only what the hook has left a ticket for.
var sandboxesNest = runtime.GOOS != "darwin"

func (s Site) cannotNest(client *agent.Client) Finding {
	return Finding{Fail, "every confined line fails inside " + client.Title + "'s own sandbox, as sandboxes don't nest here", s.reinstall()}
}

// setClaudeExclusion makes entries the only ones of runok's among the commands
// that Claude Code runs outside its sandbox.
func (s Site) setClaudeExclusion(d *settings.Document, entries ...string) {
	keys := []string{"sandbox", "excludedCommands"}
	stale := func(v *settings.Value) bool {
		program, _ := agent.NextWord(v.Str())
		return v.Str() == agent.ClaudeExclusion(program) && !slices.Contains(entries, v.Str())
	}
	if d.Remove(d.Get(keys...), stale) {
		d.Prune(keys...)
	}
	for _, entry := range entries {
		if !slices.Contains(d.Get(keys...).Strings(), entry) {
			d.Add(d.Ensure(settings.Array, keys...), "", settings.Quote(entry))
		}
	}
}

// codexTicketRule returns the rule by which Codex runs a command outside its sandbox.
func (s Site) codexTicketRule() string {
	if sandboxesNest {
		return ""
	}
	return "# Sandboxes don't nest here. This form runs only a line that the hook has just allowed.\n" +
		`prefix_rule(pattern=[` + settings.Quote(s.Binary) + `, "sandbox", "--allowed"], decision="allow")` + "\n"
}
