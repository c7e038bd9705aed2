package agent

import (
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
	geminiName       = "gemini"
	geminiShell      = "run_shell_command"
	geminiPolicyName = "runok.toml"
	// Gemini goes on after a hook that exits 1 or is killed.
	geminiGuard = " || { echo 'runok failed' >&2; exit 2; }"
)

var gemini = Client{
	Name:     geminiName,
	Title:    "Gemini CLI",
	programs: []string{"gemini"},
	home:     places.GeminiHome,
	sent: func(payload wire.Object) bool {
		event := payload.Get("hook_event_name").Str()
		return event == "BeforeTool" || event == "AfterTool"
	},
	decode:        decodeGemini,
	encode:        encodeGemini,
	asking:        geminiAsking,
	rules:         geminiRules,
	hasTicketRule: geminiHasTicketRule,
	shell:         alwaysBash,
	hookFile:      geminiSettings,
	dialect:       settings.Dialect{Comments: true},
	install:       installGemini,
	remove:        removeGemini,
	inspect:       inspectGemini,
}

func decodeGemini(r *Request) {
	r.startFrom("GEMINI_PROJECT_DIR", claudeProjectDir)
	r.Dir = fspath.Dir(r.Dir).Join(r.input.Get("dir_path").Str())
}

func encodeGemini(r *Request, reply Reply) wire.Value {
	reasonKey := "reason"
	if reply.Action == schema.Ask {
		reasonKey = "systemMessage"
	}
	decision := wire.Object{}.WithText("decision", reply.Action.String()).WithText(reasonKey, reply.Reason)
	if reply.Command == "" {
		return decision.Value()
	}
	return hookSpecific(decision, "BeforeTool", wire.Object{}.With("tool_input", r.rewritten(reply.Command)))
}

func geminiHasTicketRule(r *Request) bool {
	set, _ := r.rules()
	found := set.winner(plainSubject(r.Binary, "sandbox", "--allowed"))
	return found.action == schema.Allow && filepath.Base(found.origin) == geminiPolicyName
}

// geminiAsking avoids an ask when nobody is there: Gemini would wait for ever.
func geminiAsking(r *Request, _ bool) Asking {
	if geminiIsHeadless(r) {
		return CannotAsk
	}
	return AskByReply
}

func geminiIsHeadless(r *Request) bool {
	client := r.clientProcess()
	return client.pid != 0 && (client.has("-p", "--prompt") || lacksTerminal(client.pid) ||
		os.Getenv("CI") == "true" || os.Getenv("GITHUB_ACTIONS") == "true")
}

func geminiSettings(s Site) string {
	return filepath.Join(s.dir(places.GeminiHome, ".gemini"), "settings.json")
}
func geminiPolicy(s Site) string {
	return filepath.Join(places.GeminiHome(s.Home), "policies", geminiPolicyName)
}

func installGemini(p *Plan, s Site) {
	p.editJSON(geminiSettings(s), func(d *settings.Document) {
		command := s.hookCommand(geminiName, s.hooksIn(d.Get("hooks", "BeforeTool"))) + geminiGuard
		s.setHooks(d, "BeforeTool", group("^"+geminiShell+"$",
			object("type", text("command"), "name", text("runok"), "command", text(command), "timeout", hookTimeout+"000")))
	})
	p.write(geminiPolicy(s), "# "+writtenByInit+`
# A hook's allow does not skip Gemini's prompt; this rule does. The command that
# it names runs only a line that the hook has just allowed.
[[rule]]
toolName = "`+geminiShell+`"
commandPrefix = `+settings.Quote(quote(s.Binary)+" sandbox --allowed")+`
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
	var rd reader
	path := geminiSettings(s)
	hooks := s.hooksIn(rd.json(path).Get("hooks", "BeforeTool"))
	if len(hooks) == 0 {
		return rd.findings()
	}
	findings := s.checkHook(path, hooks[0], geminiShell)
	if !strings.Contains(hooks[0].command, "exit 2") {
		findings = append(findings, s.failsOpen())
	}
	user := geminiSettings(Site{Home: s.Home})
	files := slices.Compact([]string{user, geminiSettings(Site{Home: s.Home, Project: s.Here})})
	findings = append(findings, rd.switchedOff(files, "false", "hooksConfig", "enabled")...)
	for _, file := range files {
		disabled := rd.json(file).Get("hooksConfig", "disabled").Strings()
		if slices.Contains(disabled, hooks[0].handler.Get("name").Str()) || slices.Contains(disabled, hooks[0].command) {
			findings = append(findings, Finding{Fail, "hooksConfig.disabled lists the hook", "take it off that list in " + file})
		}
	}
	if !rd.json(user).Get("security", "folderTrust", "enabled").IsLiteral("false") && os.Getenv("GEMINI_CLI_TRUST_WORKSPACE") != "true" {
		const fix = "start gemini here and trust the folder, or use /permissions in it"
		switch geminiTrust(rd.json(filepath.Join(places.GeminiHome(s.Home), "trustedFolders.json")), s.Here) {
		case "":
			findings = append(findings, Finding{Warn, "Gemini runs hooks only in folders that it trusts, and has not been asked about this one", fix})
		case "DO_NOT_TRUST":
			findings = append(findings, Finding{Fail, "Gemini does not trust this folder, and runs no hooks in it", fix})
		}
	}
	return append(findings, rd.findings()...)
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
