package agent

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"

	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/agent/wire"
	"github.com/runok/runok/internal/places"
)

const (
	claudeName = "claude-code"
	// Gemini and Copilot set this variable too.
	claudeProjectDir = "CLAUDE_PROJECT_DIR"
)

var claude = Client{
	Name:       claudeName,
	Title:      "Claude Code",
	programs:   []string{"claude"},
	home:       places.ClaudeHome,
	decode:     decodeClaude,
	encode:     encodeClaude,
	asking:     func(*Request, bool) Asking { return AskByReply },
	rules:      claudeRules,
	shell:      func() string { return cmp.Or(os.Getenv("CLAUDE_CODE_SHELL"), os.Getenv("SHELL")) },
	hookFile:   claudeSettings,
	readsMarks: true,
	install:    installClaude,
	remove:     removeClaude,
	inspect:    inspectClaude,
}

// The payload's cwd and the hook's own both follow a cd; the variable stays.
func decodeClaude(r *Request) {
	r.Start = os.Getenv(claudeProjectDir)
	r.KeepsDir = r.Tool == "Bash" && !r.input.Get("run_in_background").IsTrue()
}

func encodeClaude(r *Request, reply Reply) wire.Value {
	if reply == (Reply{}) || r.Event != Before {
		return nil
	}
	return hookSpecific(nil, "PreToolUse", wire.Object{}.
		WithText("permissionDecision", reply.Action.String()).
		WithText("permissionDecisionReason", reply.Reason).
		With("updatedInput", r.rewritten(reply.Command)))
}

// hookSpecific adds the envelope that several clients have from Claude Code.
func hookSpecific(reply wire.Object, event string, fields wire.Object) wire.Value {
	return reply.With("hookSpecificOutput", append(wire.Object{}.WithText("hookEventName", event), fields...).Value()).Value()
}

func claudeSettings(s Site) string {
	return filepath.Join(s.dir(places.ClaudeHome, ".claude"), "settings.json")
}

// claudeFiles returns the shared and the local settings of a scope.
func claudeFiles(s Site) []string {
	return []string{claudeSettings(s), filepath.Join(s.dir(places.ClaudeHome, ".claude"), "settings.local.json")}
}

// claudeProjectFiles returns the settings that Claude Code reads when it starts
// in dir. The local ones of a repository hold in its subfolders and worktrees.
func claudeProjectFiles(dir string) []string {
	files := claudeFiles(Site{Project: dir})
	if top := places.Top(dir); top != "" && places.MainTree(nil, top) != dir {
		files = append(files, claudeFiles(Site{Project: places.MainTree(nil, top)})[1])
	}
	return files
}

// blockingHook is the handler of Claude Code and Codex, which go on after a
// failed hook unless they are told not to.
func blockingHook(command string) string {
	return object("type", text("command"), "command", text(command), "timeout", hookTimeout, "onFailure", text("block"))
}

// IsClaude reports whether the client is Claude Code, whose permissions init converts.
func (c *Client) IsClaude() bool { return c == &claude }

// TracksApprovals reports whether Claude Code already calls runok after a command.
func TracksApprovals(s Site) bool {
	var rd reader
	return len(s.hooksIn(rd.json(claudeSettings(s)).Get("hooks", "PostToolUse"))) > 0
}

// installedInClaude returns the hooks that call runok in a scope's files.
func installedInClaude(s Site) []hook {
	var rd reader
	var hooks []hook
	for _, file := range claudeFiles(s) {
		hooks = append(hooks, s.hooksIn(rd.json(file).Get("hooks", "PreToolUse"))...)
	}
	return hooks
}

func installClaude(p *Plan, s Site) {
	command := s.hookCommand(claudeName, installedInClaude(s))
	p.editJSON(claudeFiles(s)[1], s.dropHooks)
	p.editJSON(claudeSettings(s), func(d *settings.Document) {
		s.setHooks(d, "PreToolUse", group("Bash|Monitor", blockingHook(command)))
		if s.TrackApprovals || TracksApprovals(s) {
			s.setHooks(d, "PostToolUse", group("Bash|Monitor", object("type", text("command"), "command", text(command), "timeout", hookTimeout)))
		}
	})
}

func removeClaude(p *Plan, s Site) {
	for _, path := range claudeFiles(s) {
		p.restoreJSON(path, s.dropHooks)
	}
}

func inspectClaude(s Site) []Finding {
	var rd reader
	var findings []Finding
	for _, path := range claudeFiles(s) {
		list := rd.json(path).Get("hooks", "PreToolUse")
		hooks := s.hooksIn(list)
		if len(hooks) == 0 {
			continue
		}
		findings = append(findings, s.checkHook(path, hooks[0], "Bash", "Monitor")...)
		if hooks[0].handler.Get("onFailure").Str() != "block" {
			findings = append(findings, s.failsOpen())
		}
		findings = append(findings, s.checkRivals(path, list, "Bash")...)
	}
	if len(findings) > 0 {
		everywhere := slices.Concat(claudeFiles(Site{Home: s.Home}), claudeProjectFiles(s.Here))
		findings = append(findings, rd.switchedOff(everywhere, "true", "disableAllHooks")...)
		managed := []string{filepath.Join(places.ClaudeSystemDir(), "managed-settings.json")}
		findings = append(findings, rd.switchedOff(managed, "true", "disableAllHooks")...)
		findings = append(findings, rd.switchedOff(managed, "true", "allowManagedHooksOnly")...)
	}
	return append(findings, rd.findings()...)
}
