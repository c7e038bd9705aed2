package agent

import (
	"cmp"
	"os"
	"path/filepath"

	"github.com/runok/runok/internal/agent/wire"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/schema"
)

const (
	geminiName  = "gemini"
	geminiShell = "run_shell_command"
	// GeminiPolicyName is the policy file that init writes.
	GeminiPolicyName = "runok.toml"
)

// Gemini is Gemini CLI.
var Gemini = &Client{
	Name:     geminiName,
	Title:    "Gemini CLI",
	Programs: []string{"gemini"},
	sent: func(payload wire.Object) bool {
		event := payload.Get("hook_event_name").Str()
		return event == "BeforeTool" || event == "AfterTool"
	},
	decode:             decodeGemini,
	encode:             encodeGemini,
	asking:             geminiAsking,
	rules:              geminiRules,
	hasTicketRule:      geminiHasTicketRule,
	shell:              alwaysBash,
	promptsForUnlisted: true,
	tools: []tool{
		{name: "run_shell_command", form: runs, fields: "command"},
		{name: "read_file", form: reads, fields: "file_path"},
		{name: "read_many_files", form: gathers, fields: "include paths"},
		{name: "grep_search", form: searches, fields: "dir_path"},
		{name: "glob", form: lists, fields: "dir_path"},
		{name: "list_directory", form: lists, fields: "dir_path"},
		{name: "write_file", form: writes, fields: "file_path"},
		{name: "replace", form: writes, fields: "file_path"},
		{name: "web_fetch", form: fetchesProse, fields: "prompt url"},
	},
	MCPPrefix:     "mcp_",
	mcpSeparator:  "_",
	replaceResult: replaceGeminiResult,
}

func decodeGemini(r *Request) {
	r.startFrom("GEMINI_PROJECT_DIR", claudeProjectDir)
	if r.Tool == geminiShell {
		r.Dir = fspath.Dir(r.Dir).Join(r.input.Get("dir_path").Str())
	}
	if mcp, err := r.payload.Get("mcp_context").Object(); err == nil {
		r.mcpName = mcp.Get("server_name").Str() + "/" + mcp.Get("tool_name").Str()
	}
	response, _ := r.result.Object()
	r.result = response.Get("llmContent")
}

// replaceGeminiResult blocks the result, for which the model reads the reason.
func replaceGeminiResult(result wire.Value) wire.Value {
	const preface = "runok has masked the secrets in this result, which is otherwise whole:\n"
	return wire.Object{}.WithText("decision", "deny").WithText("reason", preface+cmp.Or(result.Str(), string(result))).Value()
}

func encodeGemini(r *Request, reply Reply) wire.Value {
	reasonKey := "reason"
	if reply.Action == schema.Ask {
		reasonKey = "systemMessage"
	}
	decision := wire.Object{}.WithText("decision", reply.Action.String()).WithText(reasonKey, reply.Reason)
	if reply.Command == "" {
		return decision.Value()
	}
	return hookSpecific(decision, "BeforeTool", wire.Object{}.With("tool_input", r.rewritten(reply.Command)))
}

func geminiHasTicketRule(r *Request) bool {
	set, _ := r.rules()
	found := set.winner(plainSubject(r.Binary, "sandbox", "--allowed"))
	return found.action == schema.Allow && filepath.Base(found.origin) == GeminiPolicyName
}

// geminiAsking avoids an ask when nobody is there: Gemini would wait for ever.
func geminiAsking(r *Request, _ bool) Asking {
	if geminiIsHeadless(r) {
		return CannotAsk
	}
	return AskByReply
}

func geminiIsHeadless(r *Request) bool {
	client := r.clientProcess()
	return client.pid != 0 && (client.has("-p", "--prompt") || lacksTerminal(client.pid) ||
		os.Getenv("CI") == "true" || os.Getenv("GITHUB_ACTIONS") == "true")
}
