package install

import (
	_ "embed"
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/places"
)

// opencodePlugin speaks Claude Code's protocol to the hook.
//
//go:embed opencode_plugin.js
var opencodePlugin string

var opencode = Client{
	Client:      agent.Opencode,
	home:        places.OpencodeHome,
	hookFile:    opencodePluginFile,
	hookConfigs: opencodeConfigs,
	install: func(p *Plan, s Site) {
		p.write(opencodePluginFile(s), opencodePluginFor(s, p.text(opencodePluginFile(s))))
	},
	remove:  func(p *Plan, s Site) { p.delete(opencodePluginFile(s)) },
	inspect: inspectOpencode,
}

func opencodePluginFile(s Site) string {
	return filepath.Join(s.dir(places.OpencodeHome, ".opencode"), "plugins", "runok.js")
}

// opencodePluginFor keeps the -c of the plugin that it replaces.
func opencodePluginFor(s Site, old string) string {
	words := []string{s.Binary, "hook", "--agent", agent.Opencode.Name}
	if s.Config != "" {
		words = append(words, "-c", s.Config)
	} else if before := opencodeHook(old); len(before) > len(words) {
		words = append(words, before[len(words):]...)
	}
	list := func(items []string) string {
		for i, item := range items {
			items[i] = settings.Quote(item)
		}
		return "[" + strings.Join(items, ", ") + "]"
	}
	filled := strings.NewReplacer("HOOK", list(words), "FILE_TOOLS", list(agent.Opencode.Tools(fileTools...)))
	return "// " + writtenByInit + "\n" + filled.Replace(opencodePlugin)
}

// opencodeHook returns the command line that a plugin calls.
func opencodeHook(plugin string) []string {
	_, rest, _ := strings.Cut(plugin, "const hook = ")
	list, _, _ := strings.Cut(rest, ";\n")
	words, _ := settings.ParseJSON(list)
	return words.Strings()
}

func inspectOpencode(s Site) []Finding {
	var rd settings.Reader
	path := opencodePluginFile(s)
	plugin := rd.Text(path)
	if plugin == "" {
		return unreadable(&rd)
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

func opencodeConfigs(s Site) []string {
	var rd settings.Reader
	words := opencodeHook(rd.Text(opencodePluginFile(s)))
	if i := slices.Index(words, "-c"); i >= 0 && i+1 < len(words) {
		return words[i+1 : i+2]
	}
	return make([]string, min(len(words), 1))
}
