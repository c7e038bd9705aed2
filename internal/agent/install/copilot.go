package install

import (
	"path/filepath"
	"strings"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/places"
)

// Given an ask and a rewrite in one reply, Copilot runs the original once it is
// approved. So a first entry only rewrites, and a second sees that and asks.
const copilotFirstEntry = " --rewrite-only"

var copilot = Client{
	Client:   agent.Copilot,
	home:     places.CopilotHome,
	hookFile: copilotHooks,
	install:  installCopilot,
	remove:   removeCopilot,
	inspect:  inspectCopilot,
}

func copilotHooks(s Site) string {
	return filepath.Join(s.dir(places.CopilotHome, ".github"), "hooks", "runok.json")
}

// ensureVersion adds the format's version, which Copilot and Cursor require.
func ensureVersion(d *settings.Document) {
	if d.Get("version") == nil {
		d.Add(d.Get(), "version", "1")
	}
}

func installCopilot(p *Plan, s Site) {
	p.editJSON(copilotHooks(s), func(d *settings.Document) {
		command := s.hookCommand(agent.Copilot.Name, s.hooksIn(d.Get("hooks", "preToolUse")))
		entry := func(matcher, command string) string {
			return object("type", text("command"), "matcher", text(matcher), "bash", text(command), "timeoutSec", hookTimeout)
		}
		ensureVersion(d)
		// The name of an MCP tool has no mark, so the entry that decides sees all tools.
		s.setHooks(d, "preToolUse", entry("bash", command+copilotFirstEntry), entry("", command))
		s.setHooks(d, "postToolUse", entry(matcher(agent.Copilot, fileTools...), command))
	})
}

func removeCopilot(p *Plan, s Site) { p.restoreJSON(copilotHooks(s), s.dropHooks) }

func inspectCopilot(s Site) []Finding {
	var rd settings.Reader
	path := copilotHooks(s)
	hooks := s.hooksIn(rd.JSON(path).Get("hooks", "preToolUse"))
	if len(hooks) == 0 {
		return unreadable(&rd)
	}
	last := hooks[len(hooks)-1]
	findings := append(s.checkHook(path, last), s.checkMatchers(agent.Copilot, []hook{last}, s.hooksIn(rd.JSON(path).Get("hooks", "postToolUse")))...)
	switch {
	case strings.Contains(last.command, copilotFirstEntry):
		findings = append(findings, Finding{Fail, "the entry that decides is missing", s.reinstall()})
	case !strings.Contains(hooks[0].command, copilotFirstEntry):
		findings = append(findings, Finding{Warn, "the entry that rewrites is missing, so an ask needs `runok approve`", s.reinstall()})
	}
	files := []string{path, filepath.Join(places.CopilotHome(s.Home), "settings.json"), filepath.Join(places.CopilotHome(s.Home), "config.json"),
		filepath.Join(s.Here, ".github/copilot/settings.json"), filepath.Join(s.Here, ".github/copilot/settings.local.json")}
	findings = append(findings, switchedOff(&rd, files, "true", "disableAllHooks")...)
	if s.Project != "" {
		findings = append(findings, Finding{Warn, "Copilot runs a project's hooks only in a folder that it trusts", "trust the folder when copilot asks, or use `runok init --scope user`"})
	}
	return append(findings, unreadable(&rd)...)
}
