package install

import (
	"runtime"
	"slices"
	"strings"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/places"
)

// sandboxesNest is false on macOS, where runok can't confine a line inside the
// client's own sandbox. There the client is told to start `runok sandbox
// --allowed` outside, which runs only what the hook has left a ticket for.
var sandboxesNest = runtime.GOOS != "darwin"

func (s Site) cannotNest(client *agent.Client) Finding {
	return Finding{Fail, "every confined line fails inside " + client.Title + "'s own sandbox, as sandboxes don't nest here", s.reinstall()}
}

// fitClaudeSandbox lets confined lines work under Claude Code's own sandbox.
func (s Site) fitClaudeSandbox(p *Plan, d *settings.Document) {
	if !sandboxesNest {
		s.keepInClaudeSandbox(d, agent.ClaudeExclusion(s.Binary), "")
	} else if on, _ := agent.ClaudeSandbox(s.Here, s.Binary); on {
		s.keepInClaudeSandbox(d, "", p.undoStore())
	}
}

// keepInClaudeSandbox makes these runok's only entries among the commands that
// the sandbox leaves out, and the folders that it opens. Either may be empty.
func (s Site) keepInClaudeSandbox(d *settings.Document, command, folder string) {
	keepOnly(d, []string{"sandbox", "excludedCommands"}, command, func(entry string) bool {
		program, _ := agent.NextWord(entry)
		return entry == agent.ClaudeExclusion(program)
	})
	keepOnly(d, []string{"sandbox", "filesystem", "allowWrite"}, folder, func(entry string) bool { return entry == places.Undo.In(s.Home) })
}

func keepOnly(d *settings.Document, keys []string, entry string, isOurs func(string) bool) {
	if d.Remove(d.Get(keys...), func(v *settings.Value) bool { return isOurs(v.Str()) && v.Str() != entry }) {
		d.Prune(keys...)
	}
	if entry != "" && !slices.Contains(d.Get(keys...).Strings(), entry) {
		d.Add(d.Ensure(settings.Array, keys...), "", settings.Quote(entry))
	}
}

// undoStore returns the folder that runok must write from inside a client's
// sandbox, and plans to make it, as such a sandbox opens only what exists.
func (p *Plan) undoStore() string {
	p.needsUndoStore = true
	return places.Undo.In(p.home)
}

func cannotUndo(client *agent.Client, fix string) Finding {
	return Finding{Warn, "inside " + client.Title + "'s own sandbox nothing can be saved for `runok undo`", fix}
}

func (s Site) codexUndoTable() string {
	return "# Added by `runok init`, so that what a command destroys can be saved.\n" +
		"[sandbox_workspace_write]\nwritable_roots = [" + settings.Quote(places.Undo.In(s.Home)) + "]\n"
}

// setCodexUndoTable adds or removes that table. One of the user's own stays as it is.
func (p *Plan) setCodexUndoTable(s Site, wanted bool) {
	config := p.text(codexConfig(s))
	newline := "\n"
	if strings.Contains(config, "\r\n") {
		newline = "\r\n"
	}
	table := strings.ReplaceAll(s.codexUndoTable(), "\n", newline)
	before, after, present := strings.Cut(config, table)
	root, err := settings.ParseTOML(config)
	switch {
	case err != nil:
	case wanted && root.Get("sandbox_workspace_write") == nil:
		if config != "" {
			config = strings.TrimSuffix(config, newline) + newline + newline
		}
		p.undoStore()
		p.write(codexConfig(s), config+table)
	case !wanted && present && len(root.Get("sandbox_workspace_write").List()) == 1:
		if before == "" {
			after = strings.TrimPrefix(after, newline)
		}
		p.write(codexConfig(s), strings.TrimSuffix(before, newline)+after)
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
