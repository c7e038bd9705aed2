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

const copilotName = "copilot"

// Copilot is GitHub Copilot CLI.
var Copilot = &Client{
	Name:     copilotName,
	Title:    "Copilot CLI",
	Programs: []string{"copilot"},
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
	tools: []tool{
		{name: "bash", form: runs, fields: "command"},
		{name: "powershell", form: runsPowerShell, fields: "command"},
		{name: "view", form: reads, fields: "path"},
		{name: "grep", form: searches, fields: "paths path"},
		{name: "rg", form: searches, fields: "paths path"},
		{name: "glob", form: lists, fields: "paths path"},
		{name: "create", form: writes, fields: "path"},
		{name: "edit", form: writes, fields: "path"},
		{name: "apply_patch", form: patches, fields: "input patch"},
		{name: "web_fetch", form: fetches, fields: "url", unpublished: true},
	},
	mcpSeparator:  "-",
	replaceResult: replaceCopilotResult,
	limitsTools:   copilotLimitsTools,
	mode:          copilotMode,
}

// runsClaudeHook reports whether Copilot is calling a hook from a project's
// Claude Code settings, in that format.
func runsClaudeHook(r *Request) bool { return r.payload.Get("toolName") == nil }

func decodeCopilot(r *Request) {
	r.startFrom("COPILOT_PROJECT_DIR", claudeProjectDir)
	if runsClaudeHook(r) {
		// It gives its tools Claude Code's names, but keeps their fields.
		r.borrowed, r.input = Claude, r.input.With("file_path", r.input.Get("path")).With("path", r.input.Get("paths"))
		return
	}
	r.Tool, r.SessionID, r.arguments = r.payload.Get("toolName").Str(), r.payload.Get("sessionId").Str(), r.payload.Get("toolArgs")
	r.result = r.payload.Get("toolResult")
	if r.EventName = "preToolUse"; r.result != nil || r.payload.Get("error") != nil {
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

func replaceCopilotResult(result wire.Value) wire.Value {
	return wire.Object{}.With("modifiedResult", result).Value()
}

func copilotAsking(r *Request, rewritten bool) Asking {
	if rewritten || r.clientProcess().has("-p", "--prompt", "--acp") {
		return CannotAsk
	}
	return AskByReply
}

func copilotRules(r *Request) (ruleSet, error) {
	var rd settings.Reader
	managed := filepath.Join(places.CopilotSystemDir(), "managed-settings.json")
	permissions := rd.JSON(managed).Get("permissions")
	return slices.Concat(
		shellRules(schema.Deny, "--deny-tool", toolList(r.clientProcess().values("--deny-tool"))),
		shellRules(schema.Deny, managed, permissions.Get("deny").Strings()),
		shellRules(schema.Ask, managed, permissions.Get("ask").Strings()),
	), rd.Err
}

func copilotLimitsTools(r *Request) bool {
	var rd settings.Reader
	home := places.CopilotHome(places.Home())
	for _, name := range []string{filepath.Join(home, "settings.json"), filepath.Join(home, "config.json"), filepath.Join(r.Start, ".github/copilot/settings.json")} {
		if root := rd.JSON(name); root.Get("deniedUrls") != nil || root.Get("denied_urls") != nil {
			return true
		}
	}
	managed := rd.JSON(filepath.Join(places.CopilotSystemDir(), "managed-settings.json")).Get("permissions")
	return managed != nil || rd.Err != nil || r.clientProcess().has("--deny-tool", "--deny-url")
}

// shellRules reads the rules of Copilot and Cursor, which name the start of a
// command: shell, shell(git push), Shell(curl:*).
func shellRules(action schema.Action, origin string, entries []string) ruleSet {
	var set ruleSet
	for _, entry := range entries {
		if tool, start := ToolRule(entry); strings.EqualFold(tool, "shell") {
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

// copilotAskedAlready reports whether this call is Copilot running Claude Code's
// hook after its own, which has then put the same question.
func copilotAskedAlready(r *Request) bool {
	if !runsClaudeHook(r) || r.clientProcess().pid == 0 {
		return false
	}
	var rd settings.Reader
	decides := func(entry *settings.Value) bool {
		matcher := entry.Get("matcher").Str()
		seesTool := matcher == "" || matcher == "bash" && r.Tool == "Bash"
		return seesTool && entry.Get("bash").Str() == Quote(r.Binary)+" hook --agent "+copilotName
	}
	return slices.ContainsFunc([]string{places.CopilotHome(places.Home()), filepath.Join(r.Start, ".github")}, func(dir string) bool {
		return slices.ContainsFunc(rd.JSON(filepath.Join(dir, "hooks", "runok.json")).Get("hooks", "preToolUse").List(), decides)
	})
}
