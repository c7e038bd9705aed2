package agent

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/agent/wire"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/schema"
)

const (
	copilotName = "copilot"
	// Given an ask and a rewrite in one reply, Copilot runs the original once it
	// is approved. So a first entry only rewrites, and a second sees that and asks.
	copilotFirstEntry = " --rewrite-only"
)

var copilot = Client{
	Name:     copilotName,
	Title:    "Copilot CLI",
	programs: []string{"copilot"},
	home:     places.CopilotHome,
	sent: func(payload wire.Object) bool {
		return payload.Get("toolName") != nil || payload.Get("timestamp") != nil && payload.Get("transcript_path") == nil
	},
	decode:         decodeCopilot,
	encode:         encodeCopilot,
	asking:         copilotAsking,
	rules:          copilotRules,
	shell:          alwaysBash,
	allowOverrides: true,
	askedAlready:   copilotAskedAlready,
	hookFile:       copilotHooks,
	install:        installCopilot,
	remove:         removeCopilot,
	inspect:        inspectCopilot,
}

// runsClaudeHook reports whether Copilot is calling a hook from a project's
// Claude Code settings, in that format.
func runsClaudeHook(r *Request) bool { return r.payload.Get("toolName") == nil }

func decodeCopilot(r *Request) {
	r.startFrom("COPILOT_PROJECT_DIR", claudeProjectDir)
	if runsClaudeHook(r) {
		return
	}
	r.Tool, r.SessionID, r.arguments = r.payload.Get("toolName").Str(), r.payload.Get("sessionId").Str(), r.payload.Get("toolArgs")
	if r.EventName = "preToolUse"; r.payload.Get("toolResult") != nil {
		r.EventName = "postToolUse"
	}
	// Older versions send the arguments as JSON in a string.
	if inner := wire.Value(r.arguments.Str()); inner.IsObject() {
		r.arguments = inner
	}
	r.input, _ = r.arguments.Object()
}

func encodeCopilot(r *Request, reply Reply) wire.Value {
	if runsClaudeHook(r) {
		return encodeClaude(r, reply)
	}
	return wire.Object{}.WithText("permissionDecision", reply.Action.String()).WithText("permissionDecisionReason", reply.Reason).
		With("modifiedArgs", r.rewritten(reply.Command)).Value()
}

func copilotAsking(r *Request, rewritten bool) Asking {
	if rewritten || r.clientProcess().has("-p", "--prompt", "--acp") {
		return CannotAsk
	}
	return AskByReply
}

func copilotRules(r *Request) (ruleSet, error) {
	var rd reader
	managed := filepath.Join(places.CopilotSystemDir(), "managed-settings.json")
	permissions := rd.json(managed).Get("permissions")
	return slices.Concat(
		shellRules(schema.Deny, "--deny-tool", toolList(r.clientProcess().values("--deny-tool"))),
		shellRules(schema.Deny, managed, permissions.Get("deny").Strings()),
		shellRules(schema.Ask, managed, permissions.Get("ask").Strings()),
	), rd.err
}

// shellRules reads the rules of Copilot and Cursor, which name the start of a
// command: shell, shell(git push), Shell(curl:*).
func shellRules(action schema.Action, origin string, entries []string) ruleSet {
	var set ruleSet
	for _, entry := range entries {
		if tool, start := toolRule(entry); strings.EqualFold(tool, "shell") {
			start = strings.TrimSuffix(start, ":*")
			if program, arguments, found := strings.Cut(start, ":"); found && !strings.Contains(program, " ") {
				start = program + " " + arguments
			}
			pattern := strings.TrimSpace(strings.TrimSuffix(start, " *") + " *")
			set = append(set, rule{action: action, text: entry, origin: origin, matches: wildcard(pattern, false)})
		}
	}
	return set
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
		command := s.hookCommand(copilotName, s.hooksIn(d.Get("hooks", "preToolUse")))
		entry := func(command string) string {
			return object("type", text("command"), "matcher", text("bash"), "bash", text(command), "timeoutSec", hookTimeout)
		}
		ensureVersion(d)
		s.setHooks(d, "preToolUse", entry(command+copilotFirstEntry), entry(command))
	})
}

func removeCopilot(p *Plan, s Site) { p.restoreJSON(copilotHooks(s), s.dropHooks) }

func inspectCopilot(s Site) []Finding {
	var rd reader
	path := copilotHooks(s)
	hooks := s.hooksIn(rd.json(path).Get("hooks", "preToolUse"))
	if len(hooks) == 0 {
		return rd.findings()
	}
	last := hooks[len(hooks)-1]
	findings := s.checkHook(path, last, "bash")
	switch {
	case strings.Contains(last.command, copilotFirstEntry):
		findings = append(findings, Finding{Fail, "the entry that decides is missing", s.reinstall()})
	case !strings.Contains(hooks[0].command, copilotFirstEntry):
		findings = append(findings, Finding{Warn, "the entry that rewrites is missing, so an ask needs `runok approve`", s.reinstall()})
	}
	files := []string{path, filepath.Join(places.CopilotHome(s.Home), "settings.json"), filepath.Join(places.CopilotHome(s.Home), "config.json"),
		filepath.Join(s.Here, ".github/copilot/settings.json"), filepath.Join(s.Here, ".github/copilot/settings.local.json")}
	findings = append(findings, rd.switchedOff(files, "true", "disableAllHooks")...)
	if s.Project != "" {
		findings = append(findings, Finding{Warn, "Copilot runs a project's hooks only in a folder that it trusts", "trust the folder when copilot asks, or use `runok init --scope user`"})
	}
	return append(findings, rd.findings()...)
}

// copilotAskedAlready reports whether this call is Copilot running Claude Code's
// hook after its own, which has then put the same question.
func copilotAskedAlready(r *Request) bool {
	if !runsClaudeHook(r) || r.clientProcess().pid == 0 {
		return false
	}
	var rd reader
	decides := func(entry *settings.Value) bool {
		matcher := entry.Get("matcher").Str()
		seesTool := matcher == "" || matcher == "bash" && r.Tool == "Bash"
		return seesTool && entry.Get("bash").Str() == quote(r.Binary)+" hook --agent "+copilotName
	}
	return slices.ContainsFunc([]string{places.CopilotHome(places.Home()), filepath.Join(r.Start, ".github")}, func(dir string) bool {
		return slices.ContainsFunc(rd.json(filepath.Join(dir, "hooks", "runok.json")).Get("hooks", "preToolUse").List(), decides)
	})
}
