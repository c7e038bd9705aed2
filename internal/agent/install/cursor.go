package install

import (
	"path/filepath"
	"strings"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/schema"
)

var cursor = Client{
	Client:   agent.Cursor,
	home:     places.CursorHome,
	hookFile: cursorHooks,
	install:  installCursor,
	remove:   func(p *Plan, s Site) { p.restoreJSON(cursorHooks(s), s.dropHooks) },
	inspect:  inspectCursor,
	// What Cursor refuses is not known, so doctor claims nothing.
	dialect:    settings.Dialect{Comments: true, TrailingCommas: true},
	readsMarks: true,
}

func cursorHooks(s Site) string {
	return filepath.Join(s.dir(places.CursorHome, ".cursor"), "hooks.json")
}

func installCursor(p *Plan, s Site) {
	p.editJSON(cursorHooks(s), func(d *settings.Document) {
		command := s.hookCommand(agent.Cursor.Name, s.hooksIn(d.Get("hooks", "preToolUse")))
		ensureVersion(d)
		entry := func(matcher string) string {
			return object("command", text(command), "matcher", text(matcher), "timeout", hookTimeout, "failClosed", "true")
		}
		// Reads have an event of their own, whose fields are published.
		s.setHooks(d, "preToolUse", entry(strings.Replace(matcher(agent.Cursor, judged...), "|Read|", "|", 1)))
		s.setHooks(d, "beforeReadFile", entry(""))
		s.setHooks(d, "postToolUse", object("command", text(command), "matcher", text(matcher(agent.Cursor, schema.WriteTool)), "timeout", hookTimeout))
	})
}

func inspectCursor(s Site) []Finding {
	var rd settings.Reader
	hooks := s.hooksIn(rd.JSON(cursorHooks(s)).Get("hooks", "preToolUse"))
	if len(hooks) == 0 {
		return unreadable(&rd)
	}
	if len(s.hooksIn(rd.JSON(cursorHooks(s)).Get("hooks", "beforeReadFile"))) > 0 {
		hooks = append(hooks, hook{matcher: "Read"})
	}
	findings := append(s.checkHook(cursorHooks(s), hooks[0]), s.checkMatchers(agent.Cursor, hooks, nil)...)
	if !hooks[0].handler.Get("failClosed").IsLiteral("true") {
		findings = append(findings, s.failsOpen())
	}
	return findings
}
