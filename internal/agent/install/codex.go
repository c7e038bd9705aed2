package install

import (
	"path/filepath"
	"slices"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/schema"
)

const codexMatcher = "^Bash$"

var codex = Client{
	Client:   agent.Codex,
	home:     places.CodexHome,
	hookFile: codexHooks,
	install:  installCodex,
	remove:   removeCodex,
	inspect:  inspectCodex,
}

func codexHooks(s Site) string { return filepath.Join(s.dir(places.CodexHome, ".codex"), "hooks.json") }

func codexConfig(s Site) string { return filepath.Join(places.CodexHome(s.Home), "config.toml") }

func codexRulesFile(s Site) string {
	return filepath.Join(places.CodexHome(s.Home), "rules", "runok.rules")
}

func installCodex(p *Plan, s Site) {
	before := p.text(codexHooks(s))
	p.editJSON(codexHooks(s), func(d *settings.Document) {
		command := s.hookCommand(agent.Codex.Name, s.hooksIn(d.Get("hooks", "PreToolUse")))
		handler := blockingHook(command)
		s.setHooks(d, "PreToolUse", group(matcher(agent.Codex, judged...), handler))
		s.setHooks(d, "PermissionRequest", group(codexMatcher, handler))
		s.setHooks(d, "PostToolUse", group(matcher(agent.Codex, schema.WriteTool), afterHook(command)))
	})
	if sandboxesNest {
		p.setCodexUndoTable(s, true)
	}
	p.syncCodexTrust(s, before)
	p.write(codexRulesFile(s), "# "+writtenByInit+"\n"+
		"# A hook can't ask in Codex, so runok rewrites a command to this prefix.\n"+
		`prefix_rule(pattern=[`+settings.Quote(s.Binary)+`, "sandbox", "--ask"], decision="prompt", justification="runok asks before this command runs")`+"\n"+
		s.codexTicketRule())
}

func removeCodex(p *Plan, s Site) {
	before := p.text(codexHooks(s))
	p.restoreJSON(codexHooks(s), s.dropHooks)
	if !s.sharesUserFiles(codexHooks) {
		p.setCodexUndoTable(s, false)
		p.delete(codexRulesFile(s))
	}
	p.syncCodexTrust(s, before)
}

func inspectCodex(s Site) []Finding {
	var rd settings.Reader
	path := codexHooks(s)
	hooks := s.hooksIn(rd.JSON(path).Get("hooks", "PreToolUse"))
	if len(hooks) == 0 {
		return unreadable(&rd)
	}
	findings := append(s.checkHook(path, hooks[0]), s.checkMatchers(agent.Codex, hooks, nil)...)
	if hooks[0].handler.Get("onFailure").Str() != "block" {
		findings = append(findings, s.failsOpen())
	}
	config := rd.TOML(codexConfig(s))
	findings = append(findings, s.codexRivals(&rd)...)
	switch store := places.Undo.In(s.Home); {
	case config.Get("sandbox_mode").Str() == "danger-full-access", agent.CodexTakesTickets(s.Home, s.Binary):
	case !sandboxesNest:
		findings = append(findings, s.cannotNest(agent.Codex))
	case !slices.Contains(config.Get("sandbox_workspace_write", "writable_roots").Strings(), store):
		findings = append(findings, cannotUndo(agent.Codex, "add "+store+" to sandbox_workspace_write.writable_roots in "+codexConfig(s)))
	}
	state := config.Get("hooks", "state", codexTrustKey(path, "PreToolUse", hooks[0]))
	switch {
	case state.Get("trusted_hash").Str() != codexTrustHash("PreToolUse", hooks[0]):
		findings = append(findings, Finding{Fail, "Codex does not trust the hook, and skips it without a word", s.reinstall() + ", or trust it with /hooks in Codex"})
	case state.Get("enabled").IsLiteral("false"):
		findings = append(findings, Finding{Fail, "the hook is disabled in " + codexConfig(s), "enable it with /hooks in Codex"})
	}
	for _, feature := range []string{"hooks", "codex_hooks"} {
		if config.Get("features", feature).IsLiteral("false") {
			findings = append(findings, Finding{Fail, "features." + feature + " switches all hooks off", "remove it from " + codexConfig(s)})
		}
	}
	if s.Project != "" && config.Get("projects", s.Project, "trust_level").Str() != "trusted" {
		findings = append(findings, Finding{Fail, "Codex does not trust this project, and so ignores its hooks", "start codex here, and trust the folder"})
	}
	if !agent.CodexPrompts(s.Home, s.Binary) {
		fix := s.reinstall()
		if agent.Quote(s.Binary) != s.Binary {
			fix = "move runok to a path of letters, digits and dashes, and " + fix
		}
		findings = append(findings, Finding{Warn, "Codex has no working rule to prompt for runok, so an ask needs `runok approve`", fix})
	}
	return append(findings, unreadable(&rd)...)
}

// codexRivals looks wherever Codex takes hooks from: they may stand inline in
// its config too.
func (s Site) codexRivals(rd *settings.Reader) (findings []Finding) {
	for _, dir := range slices.Compact([]string{places.CodexHome(s.Home), filepath.Join(s.Here, ".codex")}) {
		list, config := filepath.Join(dir, "hooks.json"), filepath.Join(dir, "config.toml")
		findings = append(findings, s.checkRivals(list, rd.JSON(list).Get("hooks", "PreToolUse"), "Bash")...)
		findings = append(findings, s.checkRivals(config, rd.TOML(config).Get("hooks", "PreToolUse"), "Bash")...)
	}
	return findings
}
