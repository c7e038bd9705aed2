package install

import (
	"path/filepath"
	"slices"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/places"
)

var claude = Client{
	Client:      agent.Claude,
	home:        places.ClaudeHome,
	projectMark: ".claude",
	hookFile:    claudeSettings,
	readsMarks:  true,
	converts:    true,
	install:     installClaude,
	remove:      removeClaude,
	inspect:     inspectClaude,
}

func claudeSettings(s Site) string {
	return filepath.Join(s.dir(places.ClaudeHome, ".claude"), "settings.json")
}

// claudeFiles returns the shared and the local settings of a scope.
func claudeFiles(s Site) []string {
	return []string{claudeSettings(s), filepath.Join(s.dir(places.ClaudeHome, ".claude"), "settings.local.json")}
}

// blockingHook is the handler of Claude Code and Codex, which go on after a
// failed hook unless they are told not to.
func blockingHook(command string) string {
	return object("type", text("command"), "command", text(command), "timeout", hookTimeout, "onFailure", text("block"))
}

// afterHook is their handler for a call that is over, and can't be blocked.
func afterHook(command string) string {
	return object("type", text("command"), "command", text(command), "timeout", hookTimeout)
}

// TracksApprovals reports whether Claude Code already calls runok after a command.
func TracksApprovals(s Site) bool {
	var rd settings.Reader
	return len(missed(s.hooksIn(rd.JSON(claudeSettings(s)).Get("hooks", "PostToolUse")), []string{"Bash"})) == 0
}

// installedInClaude returns the hooks that call runok in a scope's files.
func installedInClaude(s Site) []hook {
	var rd settings.Reader
	var hooks []hook
	for _, file := range claudeFiles(s) {
		hooks = append(hooks, s.hooksIn(rd.JSON(file).Get("hooks", "PreToolUse"))...)
	}
	return hooks
}

func installClaude(p *Plan, s Site) {
	command := s.hookCommand(agent.Claude.Name, installedInClaude(s))
	p.editJSON(claudeFiles(s)[1], s.dropHooks)
	p.editJSON(claudeSettings(s), func(d *settings.Document) {
		s.setHooks(d, "PreToolUse", group(matcher(agent.Claude, judged...), blockingHook(command)))
		after := afterHook(command)
		if s.TrackApprovals || TracksApprovals(s) {
			// A call that was approved and then fails gets only the second event.
			s.setHooks(d, "PostToolUse", group(matcher(agent.Claude, judged...), after))
			s.setHooks(d, "PostToolUseFailure", group(matcher(agent.Claude, judged...), after))
		} else {
			s.setHooks(d, "PostToolUse", group(matcher(agent.Claude, fileTools...), after))
		}
		s.fitClaudeSandbox(p, d)
	})
}

func removeClaude(p *Plan, s Site) {
	for _, path := range claudeFiles(s) {
		p.restoreJSON(path, func(d *settings.Document) {
			s.dropHooks(d)
			s.keepInClaudeSandbox(d, "", "")
		})
	}
}

func inspectClaude(s Site) []Finding {
	var rd settings.Reader
	var findings []Finding
	for _, path := range claudeFiles(s) {
		list := rd.JSON(path).Get("hooks", "PreToolUse")
		hooks := s.hooksIn(list)
		if len(hooks) == 0 {
			continue
		}
		findings = append(findings, s.checkHook(path, hooks[0])...)
		findings = append(findings, s.checkMatchers(agent.Claude, hooks, s.hooksIn(rd.JSON(path).Get("hooks", "PostToolUse")))...)
		if hooks[0].handler.Get("onFailure").Str() != "block" {
			findings = append(findings, s.failsOpen())
		}
		findings = append(findings, s.checkRivals(path, list, "Bash")...)
	}
	if len(findings) > 0 {
		if on, left := agent.ClaudeSandbox(s.Here, s.Binary); on && !left && !sandboxesNest {
			findings = append(findings, s.cannotNest(agent.Claude))
		} else if on && !left && !agent.ClaudeSandboxWrites(s.Here, places.Undo.In(s.Home)) {
			findings = append(findings, cannotUndo(agent.Claude, s.reinstall()))
		}
		everywhere := slices.Concat(claudeFiles(Site{Home: s.Home}), agent.ClaudeProjectFiles(s.Here))
		findings = append(findings, switchedOff(&rd, everywhere, "true", "disableAllHooks")...)
		managed := []string{filepath.Join(places.ClaudeSystemDir(), "managed-settings.json")}
		findings = append(findings, switchedOff(&rd, managed, "true", "disableAllHooks")...)
		findings = append(findings, switchedOff(&rd, managed, "true", "allowManagedHooksOnly")...)
	}
	return append(findings, unreadable(&rd)...)
}
