package agent

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/internal/agent/wire"
	"github.com/runok/runok/internal/places"
)

const (
	claudeName = "claude-code"
	// Gemini and Copilot set this variable too.
	claudeProjectDir = "CLAUDE_PROJECT_DIR"
)

// Claude is Claude Code.
var Claude = &Client{
	Name:         claudeName,
	Title:        "Claude Code",
	Programs:     []string{"claude"},
	decode:       decodeClaude,
	encode:       encodeClaude,
	asking:       func(*Request, bool) Asking { return AskByReply },
	rules:        claudeRules,
	shell:        func() string { return cmp.Or(os.Getenv("CLAUDE_CODE_SHELL"), os.Getenv("SHELL")) },
	screensPlans: true,
	tools: []tool{
		{name: "Bash", form: runs, fields: "command"},
		{name: "Monitor", form: runs, fields: "command", unpublished: true},
		{name: "PowerShell", form: runsPowerShell, fields: "command"},
		{name: "Read", form: reads, fields: "file_path"},
		{name: "Grep", form: searches, fields: "path"},
		{name: "Glob", form: lists, fields: "path"},
		{name: "Write", form: writes, fields: "file_path"},
		{name: "Edit", form: writes, fields: "file_path"},
		{name: "MultiEdit", form: writes, fields: "file_path"},
		{name: "NotebookEdit", form: writes, fields: "notebook_path"},
		{name: "WebFetch", form: fetches, fields: "url"},
	},
	MCPPrefix:              "mcp__",
	mcpSeparator:           "__",
	replaceResult:          replaceClaudeResult,
	mode:                   claudeMode,
	pathRules:              claudePathRules,
	leavesSandboxForTicket: claudeLeavesSandbox,
}

// The payload's cwd and the hook's own both follow a cd; the variable stays.
func decodeClaude(r *Request) {
	r.Start = os.Getenv(claudeProjectDir)
	r.KeepsDir = r.Tool == "Bash" && !r.input.Get("run_in_background").IsTrue()
	r.Unconfined = r.input.Get("dangerouslyDisableSandbox").IsTrue()
	server, _ := r.payload.Get("mcp_server").Object()
	if tool, found := strings.CutPrefix(r.Tool, "mcp__"+server.Get("name").Str()+"__"); found {
		r.mcpName = server.Get("name").Str() + "/" + tool
	}
}

func replaceClaudeResult(result wire.Value) wire.Value {
	return hookSpecific(nil, "PostToolUse", wire.Object{}.With("updatedToolOutput", result))
}

func encodeClaude(r *Request, reply Reply) wire.Value {
	if reply == (Reply{}) || r.Event != Before {
		return nil
	}
	return hookSpecific(nil, "PreToolUse", wire.Object{}.
		WithText("permissionDecision", reply.Action.String()).
		WithText("permissionDecisionReason", reply.Reason).
		WithText("additionalContext", reply.Note).
		With("updatedInput", r.rewritten(reply.Command)))
}

// hookSpecific adds the envelope that several clients have from Claude Code.
func hookSpecific(reply wire.Object, event string, fields wire.Object) wire.Value {
	return reply.With("hookSpecificOutput", append(wire.Object{}.WithText("hookEventName", event), fields...).Value()).Value()
}

// ClaudeProjectFiles returns the settings that Claude Code reads when it starts
// in dir. The local ones of a repository hold in its subfolders and worktrees.
func ClaudeProjectFiles(dir string) []string {
	const local = ".claude/settings.local.json"
	files := []string{filepath.Join(dir, ".claude/settings.json"), filepath.Join(dir, local)}
	if top := places.Top(dir); top != "" {
		files = append(files, filepath.Join(places.MainTree(nil, top), local))
	}
	return slices.Compact(files)
}
