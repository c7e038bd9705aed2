package agent

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"

	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/agent/wire"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/schema"
)

const (
	cursorName = "cursor"
	// cursorShellEvent can ask but not rewrite; preToolUse is the other way round.
	cursorShellEvent = "beforeShellExecution"
	// cursorReadEvent is the one way to see a read whose fields are published.
	cursorReadEvent = "beforeReadFile"
)

// Cursor is Cursor's agent.
var Cursor = &Client{
	Name:     cursorName,
	Title:    "Cursor",
	Programs: []string{"cursor-agent", "cursor"},
	sent:     func(payload wire.Object) bool { return payload.Get("cursor_version") != nil },
	decode:   decodeCursor,
	encode:   encodeCursor,
	asking: func(r *Request, rewritten bool) Asking {
		if r.CannotRewrite && !rewritten {
			return AskByReply
		}
		return CannotAsk
	},
	rules:              cursorRules,
	allowOverrides:     true,
	promptsForUnlisted: true,
	tools: []tool{
		{name: "Shell", form: runs, fields: "command"},
		{name: "Read", form: reads, fields: "file_path path", unpublished: true},
		{name: "Grep", form: searches, fields: "path file_path", unpublished: true},
		{name: "Write", form: writes, fields: "file_path path", unpublished: true},
		{name: "Delete", form: writes, fields: "file_path path", unpublished: true},
	},
	MCPPrefix: "MCP:",
	pathRules: cursorPathRules,
}

func decodeCursor(r *Request) {
	if r.EventName == cursorShellEvent {
		r.Tool, r.input, r.CannotRewrite = "Shell", r.payload, true
	}
	if r.EventName == cursorReadEvent {
		r.Tool, r.input = "Read", wire.Object{}.With("file_path", r.payload.Get("file_path"))
		r.arguments = r.input.Value()
	}
	r.SessionID = cmp.Or(r.payload.Get("conversation_id").Str(), r.SessionID)
	roots, _ := r.payload.Get("workspace_roots").Strings()
	r.Start = append(roots, os.Getenv("CURSOR_PROJECT_DIR"))[0]
	r.Dir = cmp.Or(r.input.Get("working_directory").Str(), r.input.Get("cwd").Str(), r.Dir)
}

// encodeCursor always answers before a tool: with failClosed, silence blocks.
func encodeCursor(r *Request, reply Reply) wire.Value {
	if eventNamed(r.EventName) != Before {
		return nil
	}
	if reply == (Reply{}) && r.EventName == cursorReadEvent {
		reply.Action = schema.Allow
	}
	if reply == (Reply{}) {
		return wire.Value("{}")
	}
	return wire.Object{}.WithText("permission", reply.Action.String()).WithText("user_message", reply.Reason).
		WithText("agent_message", reply.Reason).With("updated_input", r.rewritten(reply.Command)).Value()
}

// eachCursorDeny visits the deny list of the user's settings, and of the project's.
func eachCursorDeny(r *Request, visit func(file string, entries []string)) error {
	var rd settings.Reader
	for _, file := range []string{filepath.Join(places.CursorHome(places.Home()), "cli-config.json"), filepath.Join(r.Start, ".cursor", "cli.json")} {
		visit(file, rd.JSON(file).Get("permissions", "deny").Strings())
	}
	return rd.Err
}

func cursorRules(r *Request) (set ruleSet, err error) {
	err = eachCursorDeny(r, func(file string, entries []string) { set = append(set, shellRules(schema.Deny, file, entries)...) })
	return set, err
}

func cursorPathRules(r *Request) (rules []schema.Rule) {
	// cursorRules reports a file that can't be read.
	_ = eachCursorDeny(r, func(file string, entries []string) {
		for _, entry := range entries {
			name, pattern := ToolRule(entry)
			if tool, _ := schema.ParseTool(strings.ToLower(name)); tool.TakesPaths() && pattern != "" {
				rules = r.addPathRule(rules, rule{action: schema.Deny, text: entry, origin: file}, tool, anchored(r.Start, pattern))
			}
		}
	})
	return rules
}
