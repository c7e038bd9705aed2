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

var cursor = Client{
	Name:     cursorName,
	Title:    "Cursor",
	programs: []string{"cursor-agent", "cursor"},
	home:     places.CursorHome,
	sent:     func(payload wire.Object) bool { return payload.Get("cursor_version") != nil },
	decode:   decodeCursor,
	encode:   encodeCursor,
	asking: func(r *Request, rewritten bool) Asking {
		if r.Fixed && !rewritten {
			return AskByReply
		}
		return CannotAsk
	},
	rules:          cursorRules,
	allowOverrides: true,
	hookFile:       cursorHooks,
	install:        installCursor,
	remove:         func(p *Plan, s Site) { p.restoreJSON(cursorHooks(s), s.dropHooks) },
	inspect:        inspectCursor,
	// What Cursor refuses is not known, so doctor claims nothing.
	dialect:    settings.Dialect{Comments: true, TrailingCommas: true},
	readsMarks: true,
}

func decodeCursor(r *Request) {
	if r.EventName == cursorShellEvent {
		r.Tool, r.input, r.Fixed = "Shell", r.payload, true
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
	var rd reader
	var set ruleSet
	for _, file := range []string{filepath.Join(places.CursorHome(places.Home()), "cli-config.json"), filepath.Join(r.Start, ".cursor", "cli.json")} {
		set = append(set, shellRules(schema.Deny, file, rd.json(file).Get("permissions", "deny").Strings())...)
	}
	return set, rd.err
}

func cursorHooks(s Site) string {
	return filepath.Join(s.dir(places.CursorHome, ".cursor"), "hooks.json")
}

func installCursor(p *Plan, s Site) {
	p.editJSON(cursorHooks(s), func(d *settings.Document) {
		command := s.hookCommand(cursorName, s.hooksIn(d.Get("hooks", "preToolUse")))
		ensureVersion(d)
		s.setHooks(d, "preToolUse", object("command", text(command), "matcher", text("Shell"), "timeout", hookTimeout, "failClosed", "true"))
	})
}

func inspectCursor(s Site) []Finding {
	var rd reader
	hooks := s.hooksIn(rd.json(cursorHooks(s)).Get("hooks", "preToolUse"))
	if len(hooks) == 0 {
		return rd.findings()
	}
	findings := s.checkHook(cursorHooks(s), hooks[0], "Shell")
	if !hooks[0].handler.Get("failClosed").IsLiteral("true") {
		findings = append(findings, s.failsOpen())
	}
	return findings
}
