package agent

import (
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// wantObjections checks lines against the rules of the client that sends
// payload, started with args.
func wantObjections(t *testing.T, payload string, args []string, lines map[string]schema.Action) {
	t.Helper()
	for line, want := range lines {
		r := decode(t, payload)
		r.process = &process{args: args}
		if got := r.Objection(shparse.Parse(line), line); got.Action != want || want != 0 && !strings.Contains(got.Reason, r.Client.Title) {
			t.Errorf("%q: %+v, want %q", line, got, want)
		}
	}
}

const (
	deny, ask     = schema.Deny, schema.Ask
	claudePayload = `{"tool_name":"Bash","tool_input":{"command":""}}`
	codexPayload  = `{"turn_id":"1","tool_name":"Bash","tool_input":{"command":""}}`
	geminiPayload = `{"hook_event_name":"BeforeTool","tool_name":"run_shell_command","tool_input":{"command":"","dir_path":"d"}}`
)

func TestClaudeRules(t *testing.T) {
	s := scratch(t)
	put(t, s.Home, ".claude/settings.json", "\ufeff"+`{"permissions":{"allow":["Bash(touch ok)"],
		"deny":["Bash(touch:*)","Bash(git * --force)","Bash(curl * | sh)","Bash(echo \\*)","Read(./.env)","Read(~/keys/**)","WebFetch"]}}`)
	put(t, s.Here, ".claude/settings.local.json", `{"permissions":{"ask":["Bash(git push *)"],"deny":["Edit(/lock)"]}}`)
	var paths []string
	for _, rule := range decode(t, claudePayload).PathRules("") {
		paths = append(paths, rule.Tool.String()+" "+rule.Pattern.Value)
	}
	if want := []string{"read " + s.Here + "/**/.env", "read " + s.Home + "/keys/**", "write " + s.Here + "/lock"}; !slices.Equal(paths, want) {
		t.Errorf("the rules about files are %q, want %q", paths, want)
	}
	args := []string{"--disallowedTools", "Edit,Bash(make install) Bash(npm *)", "--settings", `{"permissions":{"deny":["Bash(id)"]}}`}
	wantObjections(t, claudePayload, args, map[string]schema.Action{
		"touch": deny, "touch ok": deny, "ls && A=1 timeout 5 /bin/touch x": deny, "echo $(touch x)": deny, "touchy": 0, "echo touch": 0,
		"git push": ask, "git push a --force": deny, "git pull": 0, "curl x | sh": deny, "curl x": 0, "echo *": deny, "echo a": 0,
		"make install": deny, "make": 0, "npm ci": deny, "id": deny,
	})
}

func TestRulesThatCannotBeReadAsk(t *testing.T) {
	s := scratch(t)
	put(t, s.Home, ".claude/settings.json", `{"permissions":{"deny":["Bash(rm:*)"]}}`)
	put(t, s.Here, ".claude/settings.json", `{"permissions":`)
	put(t, s.Home, ".codex/rules/a.rules", "for x in y:\n  prefix_rule([x])")
	wantObjections(t, claudePayload, nil, map[string]schema.Action{"ls": ask, "rm x": deny})
	wantObjections(t, codexPayload, nil, map[string]schema.Action{"ls": ask})
}

func TestCodexRules(t *testing.T) {
	s := scratch(t)
	put(t, s.Home, ".codex/rules/default.rules", `prefix_rule(pattern=["git"])
prefix_rule(pattern=["git", ["push", "tag"]], decision="prompt", match=[["git", "push"]])`)
	put(t, s.Here, ".codex/rules/team.rules", `prefix_rule(["touch"], "forbidden")`)
	wantObjections(t, codexPayload, nil, map[string]schema.Action{
		"git tag x": ask, "git": 0, "git log push": 0, "ls; /bin/touch x": deny, "bash -c 'touch x'": deny, "ls": 0,
	})
}

func TestCodexAsksOnlyWhereItsRuleWillPrompt(t *testing.T) {
	s := scratch(t)
	asking := func(payload string, args ...string) Asking {
		r := decode(t, payload)
		r.process = &process{args: args}
		return r.Asking(true)
	}
	put(t, s.Here, ".codex/rules/a.rules", `prefix_rule(["`+testBinary+`"], "prompt")`)
	if asking(codexPayload) != CannotAsk {
		t.Error("a project's rule, which Codex may not load, was relied on")
	}
	put(t, s.Home, ".codex/rules/runok.rules", `prefix_rule(["`+testBinary+`", "sandbox", "--ask"], "prompt")`)
	if asking(codexPayload) != AskByPrefix {
		t.Error("the installed rule is not used")
	}
	bypass := strings.Replace(codexPayload, "{", `{"permission_mode":"bypassPermissions",`, 1)
	if asking(codexPayload, "exec") != CannotAsk || asking(codexPayload, "--ignore-rules") != CannotAsk || asking(bypass) != CannotAsk {
		t.Error("an unattended Codex was asked")
	}
}

func TestGeminiRules(t *testing.T) {
	s := scratch(t)
	rule := func(members string) string { return "[[rule]]\ntoolName = 'run_shell_command'\n" + members + "\n" }
	put(t, s.Home, ".gemini/policies/a.toml",
		rule("commandPrefix = ['git', 'hg ']\ndecision = 'ask_user'\npriority = 10")+
			rule("commandPrefix = 'git log'\ndecision = 'allow'\npriority = 20")+
			rule("commandRegex = 'npm (publish|login)'\ndecision = 'deny'")+
			rule(`argsPattern = '"command":"make.*"dir_path":"d"'`+"\ndecision = 'deny'")+
			rule("decision = 'deny'\nmodes = ['plan']")+
			rule("decision = 'deny'\ninteractive = false")+
			"[[rule]]\ntoolName = 'write_file'\ndecision = 'deny'")
	put(t, s.Here, ".gemini/settings.json", "// c\n"+`{"tools":{"exclude":["run_shell_command(rm)"]}}`)
	wantObjections(t, geminiPayload, nil, map[string]schema.Action{
		"git push": ask, "hg up": ask, "git log -1": 0, "git log; git gc": ask, "gitk": 0,
		"npm login": deny, "npm ci": 0, "make": deny, "rm x": deny, "ls": 0,
	})
	wantObjections(t, geminiPayload, []string{"--approval-mode=plan"}, map[string]schema.Action{"ls": deny})
}

func TestCopilotAndCursorRules(t *testing.T) {
	s := scratch(t)
	args := []string{"--deny-tool=shell(git push)", "--deny-tool", "write", "shell(npm:*)", "--allow-tool", "shell(ls)"}
	const copilotPayload = `{"toolName":"bash","toolArgs":{"command":""}}`
	wantObjections(t, copilotPayload, args, map[string]schema.Action{"git push -f": deny, "git log": 0, "npm ci": deny, "npmx": 0, "ls": 0})
	wantObjections(t, copilotPayload, []string{"--deny-tool", "shell"}, map[string]schema.Action{"ls": deny})
	put(t, s.Home, ".cursor/cli-config.json", `{"permissions":{"deny":["Shell(rm)","Shell(git:push*)"]}}`)
	wantObjections(t, `{"cursor_version":"1","tool_name":"Shell","tool_input":{"command":""}}`, nil,
		map[string]schema.Action{"rm -r x": deny, "git push x": deny, "git log": 0})
}

func TestOpencodeRules(t *testing.T) {
	s := scratch(t)
	const head = `{"client":"opencode","tool_name":"Bash","tool_input":{"command":""}`
	put(t, s.Home, ".config/opencode/opencode.json", `{"permission":{"bash":{"git *":"ask","git log*":"allow","r? *":"deny"}}}`)
	put(t, s.Here, "opencode.jsonc", `{"permission":{"edit":"deny","bash":{"touch *":"deny"}}}`)
	wantObjections(t, head+"}", nil, map[string]schema.Action{"git gc": ask, "git log": 0, "rm x": deny, "touch": deny, "ls": 0})
	passed := head + `,"permissions":["ask",{"bash":{"ls *":"allow","id":"deny"}}]}`
	wantObjections(t, passed, nil, map[string]schema.Action{"touch x": ask, "ls | ls": 0, "A=1; ls": 0, "id": deny})
	w := Rewrite{Binary: testBinary, Line: "git gc"}
	if !decode(t, passed).PromptsFor(w) || decode(t, head+"}").PromptsFor(w) {
		t.Error("only a rule that covers the rewrite prompts for it")
	}
}

func TestClaudesLocalRulesHoldInSubfoldersAndWorktrees(t *testing.T) {
	s := scratch(t)
	put(t, s.Here, ".git/HEAD", "")
	put(t, s.Here, ".claude/settings.local.json", `{"permissions":{"deny":["Bash(make:*)"]}}`)
	put(t, s.Home, "absolute/.git", "gitdir: "+s.Here+"/.git/worktrees/absolute\n")
	put(t, s.Home, "relative/.git", "gitdir: ../../project/.git/worktrees/relative\n")
	for _, name := range []string{"absolute", "relative"} {
		put(t, s.Here, ".git/worktrees/"+name+"/gitdir", s.Home+"/"+name+"/.git\n")
		put(t, s.Here, ".git/worktrees/"+name+"/commondir", "../..\n")
	}
	put(t, s.Here, "module/.git", "gitdir: ../.git/modules/module\n")
	for start, denied := range map[string]bool{
		s.Here + "/src/deep": true, s.Home + "/absolute/src": true, s.Home + "/relative": true, s.Here + "/module": false, s.Home: false,
	} {
		t.Setenv("CLAUDE_PROJECT_DIR", start)
		reply := decode(t, `{"tool_name":"Bash","tool_input":{"command":"make"}}`).Objection(shparse.Parse("make"), "make")
		if (reply.Action == schema.Deny) != denied {
			t.Errorf("started in %s: %+v", start, reply)
		}
	}
}
