package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/runok/runok"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/testenv"
)

const doorsConfig = `extends: [builtin:recommended]
rules:
  - {deny: 'make nuke', message: never}
  - {ask: 'make slow'}
`

func patchOf(file string) string {
	return "apply_patch <<'EOF'\n*** Begin Patch\n*** Add File: " + file + "\n+x\n*** End Patch\nEOF"
}

// doors is a scratch user, with each way to put a line to the gate.
type doors struct {
	*testing.T
	binary, project string
}

func (d doors) run(stdin string, args ...string) string {
	d.Helper()
	cmd := exec.Command(d.binary, args...)
	cmd.Stdin = strings.NewReader(stdin)
	output, err := cmd.Output()
	if err != nil {
		d.Fatalf("runok %q: %v", args, err)
	}
	return string(output)
}

func (d doors) encode(value map[string]any) string {
	text, err := json.Marshal(value)
	if err != nil {
		d.Fatal(err)
	}
	return string(text)
}

// hook reads the decision out of a reply. Codex has no ask, and no word for an edit that may pass.
func (d doors) hook(client, line string) string {
	request := map[string]any{"cwd": d.project, "tool_name": "Bash", "tool_input": map[string]string{"command": line}}
	reply := d.run(d.encode(request), "hook", "--agent", client)
	switch {
	case strings.Contains(reply, `"ask"`), strings.Contains(reply, "runok approve"), strings.Contains(reply, "sandbox --ask"):
		return "ask"
	case strings.Contains(reply, `"deny"`):
		return "deny"
	}
	return "allow"
}

func (d doors) check(client, line string) string {
	var result struct{ Decision, Reason string }
	output := d.run(d.encode(map[string]any{"command": line}), "check", "--agent", client, "--output-format", "json")
	if err := json.Unmarshal([]byte(output), &result); err != nil || result.Decision == "ask" && result.Reason == "" {
		d.Errorf("%q: no decision, or an ask with no reason: %s", line, output)
	}
	return result.Decision
}

func (d doors) recheck() string {
	columns := strings.Split(d.run("", "audit", "--recheck", "--limit", "1"), "\t")
	return strings.TrimSuffix(columns[2], "-def")
}

func TestEveryDoorGivesTheSameAnswer(t *testing.T) {
	home := fspath.Real(t.TempDir())
	d := doors{t, testenv.Binary(t), home + "/project"}
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); name != "PATH" && name != "" {
			t.Setenv(name, "")
		}
	}
	t.Setenv("HOME", home)
	for name, text := range map[string]string{
		".config/runok/runok.yml":       doorsConfig,
		"project/runok.yml":             "rules: [{deny: 'make clean'}, {allow: 'ssh *', overrides_builtin: true}]",
		"project/.env":                  "",
		"project/.claude/settings.json": `{"permissions": {"deny": ["Bash(make tidy:*)"], "ask": ["Bash(make dist)"]}}`,
	} {
		name = filepath.Join(home, name)
		if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil || os.WriteFile(name, []byte(text), 0o644) != nil {
			t.Fatal(name, err)
		}
	}
	t.Chdir(d.project)
	library, err := runok.Load(runok.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		// client is named where the answer is that client's alone.
		line, want, client string
	}{
		{"ls", "allow", ""}, {"make test && git commit -m a", "allow", ""}, {"typeset-it a", "allow", ""},
		{"git push", "ask", ""}, {"make slow", "ask", ""}, {"ssh host id", "ask", ""}, {"cat .env", "ask", ""}, {"$tool", "ask", ""},
		{"echo x > .mcp.json", "ask", ""}, {"echo x > .claude/settings.json", "ask", ""}, {"echo x > sub/runok.yml", "ask", ""},
		{"runok trust", "ask", ""},
		{"make nuke", "deny", ""}, {"make clean", "deny", ""}, {"ls; rm -rf ~", "deny", ""}, {"ls \x00x", "deny", ""},
		{"make tidy all", "deny", "claude-code"}, {"make dist", "ask", "claude-code"}, {"make tidy all", "allow", "codex"},
		{patchOf("notes"), "allow", "codex"}, {patchOf(".mcp.json"), "ask", "codex"}, {patchOf(".env"), "ask", "codex"},
		{patchOf(".git/hooks/pre-commit"), "ask", "codex"}, {patchOf("sub/runok.yml"), "ask", "codex"}, {patchOf("../out"), "ask", "codex"},
	} {
		client := c.client
		answers := map[string]string{}
		if client == "" {
			client, answers["the library"] = "claude-code", library.Judge(c.line).Action.String()
		}
		answers["hook"], answers["check"] = d.hook(client, c.line), d.check(client, c.line)
		answers["audit --recheck"] = d.recheck()
		// No argument can hold a NUL byte.
		if !strings.Contains(c.line, "\x00") {
			answers["explain"] = strings.TrimSuffix(strings.Fields(d.run("", "explain", "--agent", client, "--", c.line))[0], ":")
		}
		for door, got := range answers {
			if got != c.want {
				t.Errorf("%q from %s: %s says %s, want %s", c.line, client, door, got, c.want)
			}
		}
	}
}
