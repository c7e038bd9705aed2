package agent

import (
	"cmp"
	"os"
	"path/filepath"

	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/agent/wire"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/schema"
)

const (
	cursorName = "cursor"
	// cursorShellEvent can ask but not rewrite; preToolUse is the other way round.
	cursorShellEvent = "beforeShellExecution"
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
	rules:          cursorRules,
	allowOverrides: true,
}

func decodeCursor(r *Request) {
	if r.EventName == cursorShellEvent {
		r.Tool, r.input, r.CannotRewrite = "Shell", r.payload, true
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
	if reply == (Reply{}) {
		return wire.Value("{}")
	}
	return wire.Object{}.WithText("permission", reply.Action.String()).WithText("user_message", reply.Reason).
		WithText("agent_message", reply.Reason).With("updated_input", r.rewritten(reply.Command)).Value()
}

func cursorRules(r *Request) (ruleSet, error) {
	var rd settings.Reader
	var set ruleSet
	for _, file := range []string{filepath.Join(places.CursorHome(places.Home()), "cli-config.json"), filepath.Join(r.Start, ".cursor", "cli.json")} {
		set = append(set, shellRules(schema.Deny, file, rd.JSON(file).Get("permissions", "deny").Strings())...)
	}
	return set, rd.Err
}
