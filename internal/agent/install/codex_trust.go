package install

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/internal/agent/settings"
)

// Codex runs a hook only if config.toml holds its hash, under a key made of the
// file, the event and the hook's position.

func codexEventKey(event string) string {
	switch event {
	case "PreToolUse":
		return "pre_tool_use"
	case "PostToolUse":
		return "post_tool_use"
	}
	return "permission_request"
}

func codexTrustKey(file, event string, h hook) string {
	// Codex resolves the links in CODEX_HOME, and in no other path.
	if home := os.Getenv("CODEX_HOME"); home != "" && filepath.Clean(home) == filepath.Dir(file) {
		if resolved, err := filepath.EvalSymlinks(home); err == nil {
			file = filepath.Join(resolved, filepath.Base(file))
		}
	}
	return fmt.Sprintf("%s:%s:%d:%d", file, codexEventKey(event), h.entryIndex, h.handlerIndex)
}

// codexTrustHash hashes the hook as JSON with sorted keys and Codex's defaults.
func codexTrustHash(event string, h hook) string {
	member := func(key, fallback string) string {
		if v := h.handler.Get(key); v != nil {
			return v.Compact()
		}
		return fallback
	}
	handler := object("async", member("async", "false"), "command", member("command", ""), "onFailure", member("onFailure", ""),
		"statusMessage", member("statusMessage", ""), "timeout", member("timeout", "600"), "type", member("type", ""))
	identity := object("event_name", text(codexEventKey(event)), "hooks", "["+handler+"]", "matcher", text(h.matcher))
	return fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(identity)))
}

// syncCodexTrust makes config.toml fit the planned hooks.json, whose text was
// before: it trusts runok's hooks, and lets the others keep their trust when
// their position changes.
func (p *Plan) syncCodexTrust(s Site, before string) {
	file := codexHooks(s)
	old, planned := settings.Edit(before), settings.Edit(p.text(file))
	renamed := map[string]string{}
	var trusted [][2]string
	for _, event := range []string{"PreToolUse", "PermissionRequest", "PostToolUse"} {
		var others []string
		for _, h := range s.handlersIn(planned.Get("hooks", event)) {
			if key := codexTrustKey(file, event, h); h.ours {
				trusted = append(trusted, [2]string{key, codexTrustHash(event, h)})
			} else {
				others = append(others, key)
			}
		}
		for _, h := range s.handlersIn(old.Get("hooks", event)) {
			if key := codexTrustKey(file, event, h); h.ours || len(others) == 0 {
				renamed[key] = ""
			} else {
				renamed[key], others = others[0], others[1:]
			}
		}
	}
	if len(renamed)+len(trusted) == 0 {
		return
	}
	path := codexConfig(s)
	edited, err := editTrust(p.text(path), renamed, trusted)
	switch c := p.change(path); {
	case err != nil:
		p.fail(path, err)
	case edited == "" && c.createdByInit():
		p.delete(path)
	case c.record != nil && c.record.Before != nil && strings.TrimSpace(edited) == strings.TrimSpace(*c.record.Before):
		// The file's last line may have had no end.
		p.write(path, *c.record.Before)
	case edited != p.text(path):
		p.write(path, edited)
	}
}

// editTrust renames the tables of hooks.state, drops those renamed to "", and
// adds one for each key and hash in trusted.
func editTrust(config string, renamed map[string]string, trusted [][2]string) (string, error) {
	root, err := settings.ParseTOML(config)
	if err != nil {
		return "", err
	}
	trusted = slices.DeleteFunc(trusted, func(pair [2]string) bool {
		state := root.Get("hooks", "state", pair[0])
		if renamed[pair[0]] != "" || state.Get("trusted_hash").Str() != pair[1] || state.Get("enabled").IsLiteral("false") {
			if _, listed := renamed[pair[0]]; !listed {
				renamed[pair[0]] = ""
			}
			return false
		}
		delete(renamed, pair[0])
		return true
	})
	newline := "\n"
	if strings.Contains(config, "\r\n") {
		newline = "\r\n"
	}
	header := func(key string) string { return "[hooks.state." + settings.Quote(key) + "]" + newline }
	inline := len(root.Get("hooks", "state").List())
	for _, table := range slices.Backward(settings.Tables(config)) {
		if len(table.Keys) != 3 || table.Keys[0] != "hooks" || table.Keys[1] != "state" {
			continue
		}
		inline--
		before, after := config[:table.Start], config[table.End:]
		switch key, listed := renamed[table.Keys[2]]; {
		case listed && key == "":
			if before == "" || strings.HasSuffix(before, newline+newline) {
				before = strings.TrimSuffix(before, newline)
			}
			config = before + after
		case listed && key != table.Keys[2]:
			_, body, _ := strings.Cut(config[table.Start:table.End], "\n")
			config = before + header(key) + body + after
		}
	}
	if inline > 0 && len(trusted) > 0 {
		return "", errors.New(`hooks.state is written inline; write each entry as a [hooks.state."..."] table, as Codex does`)
	}
	for _, pair := range trusted {
		if config != "" {
			config = strings.TrimSuffix(config, newline) + newline + newline
		}
		config += header(pair[0]) + "trusted_hash = " + settings.Quote(pair[1]) + newline
	}
	return config, nil
}
