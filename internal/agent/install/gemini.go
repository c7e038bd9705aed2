package install

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/places"
)

// Gemini goes on after a hook that exits 1 or is killed.
const geminiGuard = " || { echo 'runok failed' >&2; exit 2; }"

var gemini = Client{
	Client:   agent.Gemini,
	home:     places.GeminiHome,
	hookFile: geminiSettings,
	dialect:  settings.Dialect{Comments: true},
	install:  installGemini,
	remove:   removeGemini,
	inspect:  inspectGemini,
}

func geminiSettings(s Site) string {
	return filepath.Join(s.dir(places.GeminiHome, ".gemini"), "settings.json")
}

func geminiPolicy(s Site) string {
	return filepath.Join(places.GeminiHome(s.Home), "policies", agent.GeminiPolicyName)
}

func installGemini(p *Plan, s Site) {
	p.editJSON(geminiSettings(s), func(d *settings.Document) {
		command := s.hookCommand(agent.Gemini.Name, s.hooksIn(d.Get("hooks", "BeforeTool"))) + geminiGuard
		handler := object("type", text("command"), "name", text("runok"), "command", text(command), "timeout", hookTimeout+"000")
		s.setHooks(d, "BeforeTool", group(matcher(agent.Gemini, judged...), handler))
		s.setHooks(d, "AfterTool", group(matcher(agent.Gemini, fileTools...), handler))
	})
	p.write(geminiPolicy(s), "# "+writtenByInit+`
# A hook's allow does not skip Gemini's prompt; this rule does. The command that
# it names runs only a line that the hook has just allowed.
[[rule]]
toolName = "run_shell_command"
commandPrefix = `+settings.Quote(agent.Quote(s.Binary)+" sandbox --allowed")+`
decision = "allow"
priority = 100
modes = ["default", "autoEdit"]
`)
}

func removeGemini(p *Plan, s Site) {
	p.restoreJSON(geminiSettings(s), s.dropHooks)
	if !s.sharesUserFiles(geminiSettings) {
		p.delete(geminiPolicy(s))
	}
}

func inspectGemini(s Site) []Finding {
	var rd settings.Reader
	path := geminiSettings(s)
	hooks := s.hooksIn(rd.JSON(path).Get("hooks", "BeforeTool"))
	if len(hooks) == 0 {
		return unreadable(&rd)
	}
	findings := append(s.checkHook(path, hooks[0]), s.checkMatchers(agent.Gemini, hooks, s.hooksIn(rd.JSON(path).Get("hooks", "AfterTool")))...)
	if !strings.Contains(hooks[0].command, "exit 2") {
		findings = append(findings, s.failsOpen())
	}
	user := geminiSettings(Site{Home: s.Home})
	files := slices.Compact([]string{user, geminiSettings(Site{Home: s.Home, Project: s.Here})})
	findings = append(findings, switchedOff(&rd, files, "false", "hooksConfig", "enabled")...)
	for _, file := range files {
		disabled := rd.JSON(file).Get("hooksConfig", "disabled").Strings()
		if slices.Contains(disabled, hooks[0].handler.Get("name").Str()) || slices.Contains(disabled, hooks[0].command) {
			findings = append(findings, Finding{Fail, "hooksConfig.disabled lists the hook", "take it off that list in " + file})
		}
	}
	if !rd.JSON(user).Get("security", "folderTrust", "enabled").IsLiteral("false") && os.Getenv("GEMINI_CLI_TRUST_WORKSPACE") != "true" {
		const fix = "start gemini here and trust the folder, or use /permissions in it"
		switch geminiTrust(rd.JSON(filepath.Join(places.GeminiHome(s.Home), "trustedFolders.json")), s.Here) {
		case "":
			findings = append(findings, Finding{Warn, "Gemini runs hooks only in folders that it trusts, and has not been asked about this one", fix})
		case "DO_NOT_TRUST":
			findings = append(findings, Finding{Fail, "Gemini does not trust this folder, and runs no hooks in it", fix})
		}
	}
	return append(findings, unreadable(&rd)...)
}

// geminiTrust returns the trust level of the longest entry that covers dir.
func geminiTrust(folders *settings.Value, dir string) string {
	var level, longest string
	for _, entry := range folders.List() {
		covered := filepath.Clean(entry.Key)
		if entry.Text == "TRUST_PARENT" {
			covered = filepath.Dir(covered)
		}
		if strings.HasPrefix(dir+"/", strings.TrimSuffix(covered, "/")+"/") && len(entry.Key) > len(longest) {
			level, longest = entry.Text, entry.Key
		}
	}
	return level
}
