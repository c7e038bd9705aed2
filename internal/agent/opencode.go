package agent

import (
	_ "embed"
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

// opencodePlugin speaks Claude Code's protocol to the hook.
//
//go:embed opencode_plugin.js
var opencodePlugin string

var opencode = Client{
	Name:              opencodeName,
	Title:             "OpenCode",
	programs:          []string{"opencode"},
	home:              places.OpencodeHome,
	sent:              func(payload wire.Object) bool { return payload.Get("client").Str() == opencodeName },
	decode:            decodeOpencode,
	encode:            encodeClaude,
	rules:             opencodeRules,
	promptsForRewrite: true,
	hookFile:          opencodePluginFile,
	install: func(p *Plan, s Site) {
		p.write(opencodePluginFile(s), opencodePluginFor(s, p.text(opencodePluginFile(s))))
	},
	remove:  func(p *Plan, s Site) { p.delete(opencodePluginFile(s)) },
	inspect: inspectOpencode,
}

func decodeOpencode(r *Request) {
	r.startFrom()
	r.Dir = fspath.Dir(r.Dir).Join(r.input.Get("workdir").Str())
}

// opencodeRules takes the permissions that the plugin passes on, or else reads
// them from the files and variables. The last rule that matches decides.
func opencodeRules(r *Request) (ruleSet, error) {
	var rd reader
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
		for _, permission := range rd.parseJSON("its config", string(passed)).List() {
			add("its config", permission)
		}
		return set, rd.err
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
		add(file, rd.json(file).Get("permission"))
	}
	const content, permission = "OPENCODE_CONFIG_CONTENT", "OPENCODE_PERMISSION"
	add(content, rd.parseJSON(content, os.Getenv(content)).Get("permission"))
	add(permission, rd.parseJSON(permission, os.Getenv(permission)))
	return set, rd.err
}

// patternsOf returns the members of a permission, where a lone action is for "*".
func patternsOf(permission *settings.Value) []*settings.Value {
	if permission.Is(settings.String) {
		return []*settings.Value{{Kind: settings.String, Key: "*", Text: permission.Text}}
	}
	return permission.List()
}

func opencodePluginFile(s Site) string {
	return filepath.Join(s.dir(places.OpencodeHome, ".opencode"), "plugins", "runok.js")
}

// opencodePluginFor keeps the -c of the plugin that it replaces.
func opencodePluginFor(s Site, old string) string {
	words := []string{s.Binary, "hook", "--agent", opencodeName}
	if s.Config != "" {
		words = append(words, "-c", s.Config)
	} else if before := opencodeHook(old); len(before) > len(words) {
		words = append(words, before[len(words):]...)
	}
	for i, word := range words {
		words[i] = settings.Quote(word)
	}
	return "// " + writtenByInit + "\n" + strings.Replace(opencodePlugin, "HOOK", "["+strings.Join(words, ", ")+"]", 1)
}

// opencodeHook returns the command line that a plugin calls.
func opencodeHook(plugin string) []string {
	_, rest, _ := strings.Cut(plugin, "const hook = ")
	list, _, _ := strings.Cut(rest, ";\n")
	words, _ := settings.ParseJSON(list)
	return words.Strings()
}

func inspectOpencode(s Site) []Finding {
	var rd reader
	path := opencodePluginFile(s)
	plugin := rd.text(path)
	if plugin == "" {
		return rd.findings()
	}
	words := opencodeHook(plugin)
	if len(words) == 0 {
		return []Finding{{Fail, path + " is not runok's plugin", s.reinstall()}}
	}
	findings := s.checkHook(path, hook{program: words[0]})
	if s.Binary, s.Config = words[0], ""; plugin != opencodePluginFor(s, plugin) {
		findings = append(findings, Finding{Fail, "the plugin was edited, or is from another release", s.reinstall()})
	}
	return findings
}
