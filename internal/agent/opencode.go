package agent

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/agent/wire"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/schema"
)

const (
	opencodeName   = "opencode"
	maxPermissions = 1 << 20
)

// Opencode is reached through a plugin that init writes.
var Opencode = &Client{
	Name:              opencodeName,
	Title:             "OpenCode",
	Programs:          []string{"opencode"},
	sent:              func(payload wire.Object) bool { return payload.Get("client").Str() == opencodeName },
	decode:            decodeOpencode,
	encode:            encodeClaude,
	rules:             opencodeRules,
	promptsForRewrite: true,
	tools: []tool{
		{name: "bash", form: runs, fields: "command"},
		{name: "read", form: reads, fields: "filePath"},
		{name: "grep", form: searches, fields: "path"},
		{name: "glob", form: lists, fields: "path"},
		{name: "list", form: lists, fields: "path"},
		{name: "write", form: writes, fields: "filePath"},
		{name: "edit", form: writes, fields: "filePath"},
		{name: "apply_patch", form: patches, fields: "patchText"},
		{name: "webfetch", form: fetches, fields: "url"},
	},
	mcpSeparator:  "_",
	notMCP:        []string{"plan_enter", "plan_exit"},
	replaceResult: replaceClaudeResult,
}

func decodeOpencode(r *Request) {
	r.startFrom()
	if strings.EqualFold(r.Tool, "bash") {
		r.Dir = fspath.Dir(r.Dir).Join(r.input.Get("workdir").Str())
	}
}

// opencodeRules takes the permissions that the plugin passes on, or else reads
// them from the files and variables. The last rule that matches decides.
func opencodeRules(r *Request) (ruleSet, error) {
	var rd settings.Reader
	var set ruleSet
	add := func(origin string, permission *settings.Value) {
		for _, tool := range patternsOf(permission) {
			if !matchWildcard(tool.Key, "bash", true) {
				continue
			}
			for _, entry := range patternsOf(tool) {
				if action, ok := schema.ParseAction(entry.Text); ok {
					matches := wildcard(entry.Key, true)
					set = append(set, rule{action: action, text: "`" + entry.Key + "`", origin: origin, rank: len(set),
						matches: func(s *subject) bool { return len(s.words) > 0 && matches(s) }})
				}
			}
		}
	}
	if passed := r.payload.Get("permissions"); len(passed) > maxPermissions {
		return nil, errors.New("its permissions are longer than 1 MiB")
	} else if !passed.IsMissing() {
		for _, permission := range rd.ParseJSON("its config", string(passed)).List() {
			add("its config", permission)
		}
		return set, rd.Err
	}
	dirs := []string{places.OpencodeHome(places.Home())}
	for _, dir := range slices.Backward(upToRepository(r.Start)) {
		dirs = append(dirs, dir, filepath.Join(dir, ".opencode"))
	}
	files := []string{os.Getenv("OPENCODE_CONFIG")}
	for _, dir := range dirs {
		files = append(files, filepath.Join(dir, "opencode.json"), filepath.Join(dir, "opencode.jsonc"))
	}
	for _, file := range files {
		add(file, rd.JSON(file).Get("permission"))
	}
	const content, permission = "OPENCODE_CONFIG_CONTENT", "OPENCODE_PERMISSION"
	add(content, rd.ParseJSON(content, os.Getenv(content)).Get("permission"))
	add(permission, rd.ParseJSON(permission, os.Getenv(permission)))
	return set, rd.Err
}

// patternsOf returns the members of a permission, where a lone action is for "*".
func patternsOf(permission *settings.Value) []*settings.Value {
	if permission.Is(settings.String) {
		return []*settings.Value{{Kind: settings.String, Key: "*", Text: permission.Text}}
	}
	return permission.List()
}
