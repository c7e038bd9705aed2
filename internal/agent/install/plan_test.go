package install

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/places"
)

// install applies a plan as init does, and returns how many files it changed.
func install(t *testing.T, s Site, clients ...*Client) int {
	t.Helper()
	p := NewPlan(s.Home)
	for _, client := range clients {
		p.Install(client, s)
	}
	conversions, err := ClaudePermissions(s)
	must(t, err)
	p.MovePermissions(conversions)
	changes, _ := p.Changes()
	_, err = p.Apply()
	must(t, err)
	return len(changes)
}

func uninstall(t *testing.T, s Site) {
	t.Helper()
	p := NewPlan(s.Home)
	for _, client := range Clients() {
		p.Uninstall(client, s)
	}
	_, err := p.Apply()
	must(t, err)
}

func wantSame(t *testing.T, got, want map[string]string) {
	t.Helper()
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(got)), slices.Sorted(maps.Keys(want))) {
		if got[name] != want[name] {
			t.Errorf("%s is %q, want %q", name, got[name], want[name])
		}
	}
}

func withSelf(t *testing.T, s Site) Site {
	t.Helper()
	var err error
	s.Binary, err = os.Executable()
	must(t, err)
	return s
}

func failures(client *Client, s Site) string {
	var texts []string
	for _, finding := range client.Inspect(s) {
		if finding.Level == Fail && finding.Fix != "" {
			texts = append(texts, finding.Text)
		}
	}
	return strings.Join(texts, "\n")
}

func TestInstallTwiceThenUninstallRestoresEveryByte(t *testing.T) {
	for _, name := range []string{"new user", "user with settings", "project"} {
		t.Run(name, func(t *testing.T) {
			s := withSelf(t, scratch(t))
			s.TrackApprovals = true
			if name != "new user" {
				put(t, s.Home, ".claude/settings.json", "\ufeff{\r\n\t\"z\": 1e3,\r\n\t\"hooks\": {},\r\n\t\"permissions\": {\"allow\": [\"Bash(ls:*)\", \"Read\"], \"deny\": [\"Bash(rm:*)\"]}\r\n}")
				put(t, s.Home, ".codex/config.toml", "# mine\nmodel = 'm'\n\n[projects."+settings.Quote(s.Here)+"]\ntrust_level = 'trusted'")
				put(t, s.Home, ".gemini/settings.json", "{\n  // mine\n  \"ui\": {}\n}\n")
				put(t, s.Home, ".cursor/hooks.json", `{"version":1,"hooks":{"stop":[{"command":"say done"}]}}`)
				must(t, os.Mkdir(filepath.Join(s.Home, ".copilot"), 0o755))
			}
			if name == "project" {
				s.Project = s.Here
			}
			before := snapshot(t, filepath.Dir(s.Home))
			install(t, s, Clients()...)
			for _, client := range Clients() {
				if failed := failures(client, s); failed != "" || len(client.Inspect(s)) == 0 {
					t.Errorf("%s is not protected: %s", client.Name, failed)
				}
			}
			protected := places.AgentSettings(s.Home, s.Here)
			for file, text := range snapshot(t, filepath.Dir(s.Home)) {
				covers := func(path string) bool { return strings.HasPrefix(filepath.Dir(s.Home)+file+"/", path+"/") }
				if text != "folder" && !slices.ContainsFunc(protected, covers) {
					t.Errorf("%s is not among the protected paths", file)
				}
			}
			if n := install(t, s, Clients()...); n != 0 {
				t.Errorf("a second run changed %d files", n)
			}
			s.Binary = "/moved/runok"
			install(t, s, Clients()...)
			uninstall(t, s)
			wantSame(t, snapshot(t, filepath.Dir(s.Home)), before)
		})
	}
}

func TestUninstallKeepsLaterEdits(t *testing.T) {
	s := scratch(t)
	put(t, s.Home, ".claude/settings.json", `{"permissions":{"deny":["Bash(rm:*)"]}}`)
	install(t, s, &claude)
	edited := strings.Replace(content(t, s.Home, ".claude/settings.json"), "{", `{"model":"m",`, 1)
	if strings.Contains(edited, "Bash(rm") {
		t.Errorf("the permission was not moved: %s", edited)
	}
	put(t, s.Home, ".claude/settings.json", edited)
	uninstall(t, s)
	if got, want := content(t, s.Home, ".claude/settings.json"), `{"model":"m","permissions":{"deny":["Bash(rm:*)"]}}`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestInstallReplacesUpstreamsHooks(t *testing.T) {
	const other = `{"type":"command","command":"lint hook --agent claude-code"}`
	for old, suffix := range map[string]string{
		`{"matcher":"Bash","hooks":[{"type":"command","command":"runok hook --agent claude-code"}]}`: "",
		`"runok check --input-format claude-code-hook"`:                                              "",
		`{"type":"command","command":"~/bin/runok check --input-format claude-code-hook"}`:           "",
		`{"hooks":["runok hook"]},{"hooks":["'/a b/runok' hook"]}`:                                   "",
		`{"matcher":"Bash","hooks":[` + other + `,{"command":"runok -c ~/r.yml hook"}]}`:             " -c ~/r.yml",
	} {
		s := scratch(t)
		put(t, s.Home, ".claude/settings.json", `{"hooks":{"PreToolUse":[`+old+`],"PostToolUse":["runok hook"]}}`)
		install(t, s, &claude)
		got := content(t, s.Home, ".claude/settings.json")
		command := `"` + testBinary + " hook --agent claude-code" + suffix + `"`
		if strings.Count(got, "runok") != 3 || strings.Count(got, command) != 3 || strings.Contains(old, other) != strings.Contains(got, other) {
			t.Errorf("%s became %s", old, got)
		}
		if uninstall(t, s); strings.Contains(content(t, s.Home, ".claude/settings.json"), "runok") {
			t.Errorf("%s: a hook is left", old)
		}
	}
}

func TestCodexTrust(t *testing.T) {
	s := scratch(t)
	entry, err := settings.ParseJSON("[" + group(codexMatcher, blockingHook("/abs/runok hook")) + "]")
	must(t, err)
	// The hash that Codex 0.177.3 itself records for this hook.
	if got := codexTrustHash("PreToolUse", s.hooksIn(entry)[0]); got != "sha256:0c3de46a4ba8c94eacd619d2c50443e9c185a09ffad06d6e51b434195aa680ea" {
		t.Errorf("hash %s", got)
	}
	table := func(index string) string {
		return `[hooks.state."` + codexHooks(s) + `:pre_tool_use:` + index + `:0"]` + "\ntrusted_hash = \"theirs\"\n"
	}
	put(t, s.Home, ".codex/hooks.json", `{"hooks":{"PreToolUse":[{"hooks":[{"command":"runok hook"}]},{"hooks":[{"command":"lint"}]}]}}`)
	put(t, s.Home, ".codex/config.toml", table("1"))
	install(t, s, &codex)
	if got := content(t, s.Home, ".codex/config.toml"); !strings.HasPrefix(got, table("1")) || strings.Count(got, "sha256:") != 3 {
		t.Errorf("after install:\n%s", got)
	}
	uninstall(t, s)
	if got := content(t, s.Home, ".codex/config.toml"); got != table("0") {
		t.Errorf("the other hook moved up, and its trust did not:\n%s", got)
	}
}

func TestAProjectsUninstallLeavesTheUsersHookWhole(t *testing.T) {
	user := scratch(t)
	project := user
	project.Project = user.Here
	install(t, user, Clients()...)
	before := snapshot(t, user.Home)
	install(t, project, Clients()...)
	uninstall(t, project)
	wantSame(t, snapshot(t, user.Home), before)
}

func TestAPlanWritesNothingIfAFileIsBrokenOrHasChanged(t *testing.T) {
	s := scratch(t)
	put(t, s.Home, ".claude/settings.json", "{}")
	for name, text := range map[string]string{".cursor/hooks.json": `{"hooks":[]}`, ".codex/config.toml": "hooks.state.x = {}", ".gemini/settings.json": "{"} {
		put(t, s.Home, name, text)
		p := NewPlan(s.Home)
		for _, client := range Clients() {
			p.Install(client, s)
		}
		if _, err := p.Apply(); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: %v", name, err)
		}
		must(t, os.Remove(filepath.Join(s.Home, name)))
	}
	p := NewPlan(s.Home)
	p.Install(&claude, s)
	put(t, s.Home, ".claude/settings.json", "{ }")
	if _, err := p.Apply(); err == nil || content(t, s.Home, ".claude/settings.json") != "{ }" {
		t.Errorf("a later edit was overwritten: %v", err)
	}
}

func TestARecordOfTheFirstFormatStillOpens(t *testing.T) {
	s := scratch(t)
	put(t, s.Home, ".claude/settings.json", `{"hooks":{"PreToolUse":["runok hook"]}}`)
	put(t, "", recordPath(s.Home, claudeSettings(s)), `{"version":1,"path":"p","before":"{}","written":"0","moved":{"ask":["Bash(id)"]},"folders":[]}`)
	uninstall(t, s)
	if got := content(t, s.Home, ".claude/settings.json"); got != `{"permissions":{"ask":["Bash(id)"]}}` {
		t.Errorf("got %s", got)
	}
}

func TestInspectFindsWhatSwitchesAHookOff(t *testing.T) {
	for _, c := range []struct {
		client               *Client
		file, old, new, want string
	}{
		{&claude, ".claude/settings.json", "(Bash|", "(", "misses the tools Bash"},
		{&claude, ".claude/settings.json", "|mcp__.*", "", "too narrow"},
		{&claude, ".claude/settings.json", `"PostToolUse"`, `"Stop"`, "masks secrets"},
		{&codex, ".codex/hooks.json", "|apply_patch", "", "misses the tools apply_patch"},
		{&cursor, ".cursor/hooks.json", "beforeReadFile", "stop", "misses the tools Read"},
		{&claude, ".claude/settings.json", "{", `{"disableAllHooks":true,`, "disableAllHooks"},
		{&claude, ".claude/settings.json", "BINARY", "/gone/runok", "can't be run"},
		{&claude, ".claude/settings.json", "}", "", "line "},
		{&claude, ".claude/settings.json", "{", "{\n// mine", "line 2, column 1: a comment"},
		{&claude, ".claude/settings.json", `"block"`, `"block",`, "a comma after the last item"},
		{&codex, ".codex/hooks.json", "", "\ufeff", "byte order mark"},
		{&gemini, ".gemini/settings.json", "30000", "30000, // mine", "a comma after the last item"},
		{&copilot, ".copilot/hooks/runok.json", "{", "{/* mine */", "a comment"},
		{&codex, ".codex/hooks.json", ": 30", ": 31", "does not trust the hook"},
		{&codex, ".codex/config.toml", "trusted_hash", "enabled = false\ntrusted_hash", "disabled"},
		{&codex, ".codex/config.toml", "", "features.hooks = false\n", "features.hooks"},
		{&gemini, ".gemini/settings.json", "{", `{"hooksConfig":{"disabled":["runok"]},`, "hooksConfig.disabled"},
		{&gemini, ".gemini/settings.json", "{", `{"hooksConfig":{"enabled":false},`, "hooksConfig.enabled"},
		{&gemini, ".gemini/trustedFolders.json", "TRUST_FOLDER", "DO_NOT_TRUST", "does not trust this folder"},
		{&copilot, ".copilot/hooks/runok.json", `copilot",`, `copilot --rewrite-only",`, "decides is missing"},
		{&opencode, ".config/opencode/plugins/runok.js", `!== "allow"`, `=== "allow"`, "was edited"},
		{&opencode, ".config/opencode/plugins/runok.js", "BINARY", "/bin/sh", "not this binary"},
		{&cursor, ".cursor/hooks.json", "Shell", "Read", "misses the tools Shell"},
	} {
		s := withSelf(t, scratch(t))
		put(t, s.Home, ".gemini/trustedFolders.json", `{"/":"TRUST_FOLDER"}`)
		install(t, s, c.client)
		put(t, s.Home, c.file, strings.Replace(content(t, s.Home, c.file), strings.Replace(c.old, "BINARY", s.Binary, 1), c.new, 1))
		if got := failures(c.client, s); !strings.Contains(got, c.want) {
			t.Errorf("%s with %s: %q, want %q", c.file, c.new, got, c.want)
		}
	}
}

func TestHookConfigsAreReadAsTheShellWould(t *testing.T) {
	s := scratch(t)
	for written, want := range map[string]string{
		"":                                     "",
		"-c ~/a.yml":                           s.Home + "/a.yml",
		`--config "$CLAUDE_PROJECT_DIR"/a.yml`: s.Here + "/a.yml",
		"--config='/$a b.yml'":                 "/$a b.yml",
	} {
		put(t, s.Home, ".claude/settings.json", `{"hooks":{"PreToolUse":[{"hooks":[{"command":`+settings.Quote("runok hook "+written)+`}]}]}}`)
		if got := claude.HookConfigs(s); !slices.Equal(got, []string{want}) {
			t.Errorf("%s: %q, want %q", written, got, want)
		}
	}
	s.Config = "/it's.yml"
	install(t, s, Clients()...)
	for _, client := range Clients() {
		if got := slices.Compact(client.HookConfigs(s)); !slices.Equal(got, []string{s.Config}) {
			t.Errorf("%s: %q", client.Name, got)
		}
	}
}

func TestInstallWidensAnEarlierHook(t *testing.T) {
	s := withSelf(t, scratch(t))
	narrow := func(event, matcher string) string {
		return `{"hooks":{"` + event + `":[` + group(matcher, blockingHook(s.Binary+" hook || exit 2")) + `]}}`
	}
	put(t, s.Home, ".claude/settings.json", narrow("PreToolUse", "Bash|Monitor"))
	put(t, s.Home, ".codex/hooks.json", narrow("PreToolUse", "^Bash$"))
	put(t, s.Home, ".gemini/settings.json", narrow("BeforeTool", "^run_shell_command$"))
	put(t, s.Home, ".copilot/hooks/runok.json", narrow("preToolUse", "bash"))
	put(t, s.Home, ".cursor/hooks.json", narrow("preToolUse", "Shell"))
	for _, client := range []*Client{&claude, &codex, &gemini, &copilot, &cursor} {
		if got := failures(client, s); !strings.Contains(got, "too narrow") {
			t.Errorf("%s before: %q", client.Name, got)
		}
		if install(t, s, client); failures(client, s) != "" {
			t.Errorf("%s after: %q", client.Name, failures(client, s))
		}
	}
}

func TestInspectFindsAHookInlineInCodexsConfig(t *testing.T) {
	s := withSelf(t, scratch(t))
	put(t, s.Home, ".codex/config.toml", "[[hooks.PreToolUse]]\nmatcher = 'Bash'\n[[hooks.PreToolUse.hooks]]\ntype = 'command'\ncommand = 'shorten'\n")
	install(t, s, &codex)
	if !slices.ContainsFunc(codex.Inspect(s), func(f Finding) bool {
		return f.Level == Warn && strings.Contains(f.Text, "shorten") && strings.Contains(f.Fix, "config.toml")
	}) {
		t.Errorf("findings: %+v", codex.Inspect(s))
	}
}

func TestWhereSandboxesDoNotNestTheClientsLeaveTheirOwn(t *testing.T) {
	defer func(was bool) { sandboxesNest = was }(sandboxesNest)
	s := withSelf(t, scratch(t))
	put(t, s.Home, ".claude/settings.json", `{"sandbox":{"enabled":true,"excludedCommands":["docker *"]}}`)
	before := snapshot(t, s.Home)
	leaves := func() (inClaude, inCodex bool) {
		_, inClaude = agent.ClaudeSandbox(s.Here, s.Binary)
		return inClaude, agent.CodexTakesTickets(s.Home, s.Binary)
	}
	sandboxesNest = true
	install(t, s, &claude, &codex)
	if inClaude, inCodex := leaves(); inClaude || inCodex {
		t.Errorf("a sandbox that could stay is left: Claude Code %v, Codex %v", inClaude, inCodex)
	}
	sandboxesNest = false
	for _, client := range []*Client{&claude, &codex} {
		if got := failures(client, s); !strings.Contains(got, "don't nest") {
			t.Errorf("%s before: %q", client.Name, got)
		}
		if install(t, s, client); failures(client, s) != "" {
			t.Errorf("%s after: %q", client.Name, failures(client, s))
		}
	}
	if inClaude, inCodex := leaves(); !inClaude || !inCodex {
		t.Errorf("Claude Code %v, Codex %v", inClaude, inCodex)
	}
	uninstall(t, s)
	wantSame(t, snapshot(t, s.Home), before)
}
