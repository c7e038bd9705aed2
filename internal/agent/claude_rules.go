package agent

import (
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/schema"
)

// claudeSettings is one source of Claude Code's settings.
type claudeSettings struct {
	// origin is a file or a flag, and base what a path that starts with / is below.
	origin, base string
	root         *settings.Value
}

// claudeSources reads every settings file and flag, once.
func (r *Request) claudeSources() ([]claudeSettings, error) {
	if r.sources == nil {
		r.sources = sync.OnceValues(r.readClaudeSources)
	}
	return r.sources()
}

func (r *Request) readClaudeSources() (sources []claudeSettings, err error) {
	var rd settings.Reader
	user, system := places.ClaudeHome(places.Home()), places.ClaudeSystemDir()
	for _, file := range slices.Concat([]string{filepath.Join(user, "settings.json"), filepath.Join(user, "remote-settings.json")},
		rd.Files(system, "managed-settings.json"), rd.Files(filepath.Join(system, "managed-settings.d"), ".json")) {
		sources = append(sources, claudeSettings{file, filepath.Dir(file), rd.JSON(file)})
	}
	for _, file := range ClaudeProjectFiles(r.Start) {
		sources = append(sources, claudeSettings{file, r.Start, rd.JSON(file)})
	}
	if given := r.clientProcess().values("--settings"); len(given) > 0 {
		if file := fspath.Dir(r.Start).Join(given[0]); strings.HasPrefix(strings.TrimSpace(given[0]), "{") {
			sources = append(sources, claudeSettings{"--settings", r.Start, rd.ParseJSON("--settings", given[0])})
		} else {
			sources = append(sources, claudeSettings{file, filepath.Dir(file), rd.JSON(file)})
		}
	}
	return sources, rd.Err
}

// eachClaudeRule visits the deny and ask rules. They beat any allow rule, so
// those are not read.
func eachClaudeRule(r *Request, visit func(found rule, tool, argument, base string)) error {
	each := func(action schema.Action, source claudeSettings, entries []string) {
		for _, entry := range entries {
			tool, argument := ToolRule(entry)
			visit(rule{action: action, text: entry, origin: source.origin}, tool, UnescapeClaude(argument), source.base)
		}
	}
	sources, err := r.claudeSources()
	for _, source := range sources {
		each(schema.Deny, source, source.root.Get("permissions", "deny").Strings())
		each(schema.Ask, source, source.root.Get("permissions", "ask").Strings())
	}
	each(schema.Deny, claudeSettings{origin: "--disallowedTools", base: r.Start},
		toolList(r.clientProcess().values("--disallowedTools", "--disallowed-tools")))
	return err
}

func claudeRules(r *Request) (set ruleSet, err error) {
	err = eachClaudeRule(r, func(found rule, tool, argument, _ string) {
		if tool != "Bash" {
			return
		}
		if prefix, ok := strings.CutSuffix(argument, ":*"); ok || argument == "" {
			argument = strings.TrimSpace(prefix + " *")
		}
		found.matches = wildcard(argument, false)
		set = append(set, found)
	})
	return set, err
}

func claudePathRules(r *Request) (rules []schema.Rule) {
	// claudeRules reports a file that can't be read.
	_ = eachClaudeRule(r, func(found rule, tool, argument, base string) {
		switch {
		case argument == "":
		case tool == "Read":
			rules = r.addPathRule(rules, found, schema.ReadTool, claudePath(argument, base, r.Start))
		case tool == "Edit":
			rules = r.addPathRule(rules, found, schema.WriteTool, claudePath(argument, base, r.Start))
		}
	})
	return rules
}

// claudePath reads a pattern as Claude Code does: // is the file system's root,
// ~/ the home folder, / the settings' own, and a relative one matches at any
// depth of the project unless it has a folder before its name.
func claudePath(pattern, base, project string) string {
	switch pattern = strings.TrimSuffix(pattern, "/"); {
	case strings.HasPrefix(pattern, "//"):
		return pattern[1:]
	case strings.HasPrefix(pattern, "/"):
		return anchored(base, pattern[1:])
	case !strings.Contains(strings.TrimSuffix(strings.TrimPrefix(pattern, "./"), "/**"), "/"):
		return anchored(project, "**/"+strings.TrimPrefix(pattern, "./"))
	}
	return anchored(project, pattern)
}

// UnescapeClaude undoes the escapes in the argument of one of Claude Code's rules.
func UnescapeClaude(argument string) string {
	if !strings.Contains(argument, `\`) {
		return argument
	}
	return strings.NewReplacer(`\(`, "(", `\)`, ")", `\\`, `\`).Replace(argument)
}

// ClaudeExclusion is the entry of sandbox.excludedCommands that covers [Rewrite.Allowed].
func ClaudeExclusion(binary string) string { return Quote(binary) + " sandbox --allowed *" }

// ClaudeSandbox reports whether Claude Code, started in dir, has its own sandbox
// on, and whether it leaves that for [Rewrite.Allowed].
func ClaudeSandbox(dir, binary string) (on, left bool) {
	return claudeSandbox(&Request{Client: Claude, Start: dir, Binary: binary, process: &process{}})
}

// ClaudeSandboxWrites reports whether that sandbox is set to let a folder be written.
func ClaudeSandboxWrites(dir, folder string) bool {
	sources, _ := (&Request{Client: Claude, Start: dir, process: &process{}}).claudeSources()
	return slices.ContainsFunc(sources, func(source claudeSettings) bool {
		return slices.Contains(source.root.Get("sandbox", "filesystem", "allowWrite").Strings(), folder)
	})
}

func claudeSandbox(r *Request) (on, left bool) {
	sources, _ := r.claudeSources()
	for _, source := range sources {
		on = on || source.root.Get("sandbox", "enabled").IsLiteral("true")
		left = left || slices.Contains(source.root.Get("sandbox", "excludedCommands").Strings(), ClaudeExclusion(r.Binary))
	}
	return on, left
}

func claudeLeavesSandbox(r *Request) bool {
	on, left := claudeSandbox(r)
	return on && left
}
