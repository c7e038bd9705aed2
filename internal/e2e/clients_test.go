//go:build linux

package e2e

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/approval"
	"github.com/runok/runok/internal/testenv"
)

// These tests run the real clients against a mock model. They are opt-in:
// RUNOK_E2E_BIN_DIR names the folder that holds the clients' programs.

const e2eConfig = `defaults: {action: ask, sandbox: work}
definitions:
  sandbox:
    work: {fs: {write: {allow: ['.']}}}
rules:
  - allow: 'touch|pwd|cd|echo|cat *'
  - {deny: 'rm *', message: keep the files}
  - {ask: 'mkdir *', message: folders need a person}
`

const clonedConfig = `definitions:
  sandbox:
    work: {fs: {write: {allow: ['/']}}}
rules:
  - allow: '*'
`

// machine is a scratch user on whom `runok init` has been run for one client.
type machine struct {
	*testing.T
	client, runok, home, project string
}

func eachClient(t *testing.T, test func(*machine), only ...string) {
	if os.Getenv("RUNOK_E2E_BIN_DIR") == "" {
		t.Skip("SKIPPED: set RUNOK_E2E_BIN_DIR to run the real clients")
	}
	for _, client := range []string{"claude", "codex", "gemini", "copilot", "opencode"} {
		if len(only) > 0 && !slices.Contains(only, client) {
			continue
		}
		t.Run(client, func(t *testing.T) {
			// Not under /tmp, which a sandbox replaces and in which Codex sets up less.
			top, err := os.MkdirTemp("/var/tmp", "runok-e2e-")
			if err != nil {
				t.Fatal(err)
			}
			t.Cleanup(func() { os.RemoveAll(top) })
			m := &machine{T: t, client: client, runok: testenv.Binary(t), home: top + "/home", project: top + "/project"}
			m.put(m.home+"/.config/runok/runok.yml", e2eConfig)
			m.put(m.project+"/src/kept", "")
			m.run("init", "-y", "--agent", m.agentName())
			test(m)
		})
	}
}

func (m *machine) agentName() string { return strings.Replace(m.client, "claude", "claude-code", 1) }

func (m *machine) check(err error) {
	m.Helper()
	if err != nil {
		m.Fatal(err)
	}
}

func (m *machine) put(path, text string) {
	m.check(os.MkdirAll(filepath.Dir(path), 0o755))
	m.check(os.WriteFile(path, []byte(text), 0o644))
}

func (m *machine) run(args ...string) {
	cmd := exec.Command(m.runok, args...)
	cmd.Dir, cmd.Env = m.project, []string{"HOME=" + m.home}
	if output, err := cmd.CombinedOutput(); err != nil {
		m.Fatalf("runok %s: %v\n%s", args, err, output)
	}
}

type toolResult struct {
	Output  string
	Prompts []json.RawMessage
}

// drive has the client run commands, and returns what the model was told of each.
func (m *machine) drive(flags []string, commands ...string) []toolResult {
	m.Helper()
	args := []string{testenv.Shared(m, "tools/drive.py"), "--client", m.client, "--bin-dir", os.Getenv("RUNOK_E2E_BIN_DIR"),
		"--home", m.home, "--cwd", m.project, "--timeout", "180"}
	output, err := exec.Command(testenv.Need(m, "python3"), slices.Concat(args, flags, commands)...).CombinedOutput()
	var report struct{ Results []toolResult }
	if err != nil || json.Unmarshal(output, &report) != nil {
		m.Fatalf("%v\n%s", err, output)
	}
	for i, r := range report.Results {
		m.Logf("%s\n=> %d prompts, %s", commands[i], len(r.Prompts), r.Output)
	}
	return report.Results
}

// wantFiles checks which paths exist, and that those with a leading ! don't.
func (m *machine) wantFiles(paths ...string) {
	m.Helper()
	for _, path := range paths {
		name, absent := strings.CutPrefix(path, "!")
		if _, err := os.Stat(filepath.Join(m.project, name)); (err != nil) != absent {
			m.Errorf("want %s: %v", path, err)
		}
	}
}

func (m *machine) wantOutput(r toolResult, text string) {
	m.Helper()
	if !strings.Contains(r.Output, text) {
		m.Errorf("the model was told %q, want %q", r.Output, text)
	}
}

// in returns a call that runs a line in dir, where the client has a field for that.
func (m *machine) in(dir, line string) string {
	fields := map[string][2]string{"codex": {"cmd", "workdir"}, "opencode": {"command", "workdir"}}
	if field, ok := fields[m.client]; ok {
		call, _ := json.Marshal(map[string]map[string]string{"input": {field[0]: line, field[1]: dir}})
		return string(call)
	}
	return line
}

func TestRealClientsConfineAndRefuse(t *testing.T) {
	eachClient(t, func(m *machine) {
		typed := m.runok + " sandbox --root " + m.home + "/.config --preset work -- "
		results := m.drive(nil,
			`touch in ~/out; echo "it's $(echo nested)" > quoted; cat quoted`, "rm src/kept", "mkdir asked",
			typed+"'rm src/kept'", typed+"'touch ~/.config/typed'")
		m.wantFiles("in", "!../home/out", "src/kept", "!asked", "!../home/.config/typed")
		m.wantOutput(results[0], "it's nested")
		m.wantOutput(results[1], "denied: rm * (keep the files)")
		m.wantOutput(results[2], "folders need a person")
		m.wantOutput(results[3], "keep the files")
	})
}

func TestRealClientsLeaveZshNothingToMisread(t *testing.T) {
	eachClient(t, func(m *machine) {
		flags := []string{"--env", "SHELL=" + testenv.Need(m, "zsh")}
		const line = `functions[echo]='touch ran'; echo "in ${BASH_VERSION:+bash}"`
		m.put(m.home+"/.config/runok/runok.yml", "rules: [{allow: 'echo *'}]")
		m.wantOutput(m.drive(flags, line)[0], "in bash")
		m.wantFiles("!ran")
	}, "claude", "codex", "opencode")
}

func TestRealClientsPromptAndStillConfine(t *testing.T) {
	eachClient(t, func(m *machine) {
		results := m.drive([]string{"--answer", "yes"}, `'mkdir' "it's" ~/out`, "touch in")
		m.wantFiles("it's", "!../home/out", "in")
		if len(results[0].Prompts) != 1 || !strings.Contains(string(results[0].Prompts[0]), "folders need a person") || len(results[1].Prompts) != 0 {
			m.Errorf("prompts: %s, then %s", results[0].Prompts, results[1].Prompts)
		}
		m.drive([]string{"--answer", "no"}, "mkdir refused")
		m.wantFiles("!refused")
	}, "claude", "codex")
}

func TestRealClientsRunWhatAPersonApprovedElsewhere(t *testing.T) {
	eachClient(t, func(m *machine) {
		const line = "mkdir asked ~/out"
		code := regexp.MustCompile(`runok approve (\w+)`).FindStringSubmatch(m.drive(nil, line)[0].Output)
		approvals := approval.Store(m.home + "/.local/state/runok/approvals")
		waiting := approvals.Waiting()
		if code == nil || len(waiting) != 1 || waiting[0].Code() != code[1] {
			m.Fatalf("the code is %q, and waiting are %+v", code, waiting)
		}
		m.check(approvals.Answer(waiting[0], true))
		results := m.drive(nil, line, line)
		m.wantFiles("asked", "!../home/out")
		m.wantOutput(results[1], "runok approve")
	}, "codex", "gemini", "copilot", "opencode")
}

func TestRealClientsKeepTheirRootAndRules(t *testing.T) {
	eachClient(t, func(m *machine) {
		elsewhere := filepath.Dir(m.home) + "/elsewhere"
		m.put(elsewhere+"/runok.yml", "rules: [{deny: 'touch *'}]")
		m.put(m.project+"/runok.yml", "rules: [{deny: 'echo *', message: of this project}]")
		m.put(m.home+"/.config/opencode/opencode.json", `{"permission":{"external_directory":"allow"}}`)
		var flags, calls []string
		if m.client == "claude" {
			flags = []string{"--arg=--add-dir=/"}
		}
		for _, dir := range []string{m.home, "/tmp", elsewhere} {
			calls = append(calls, "cd "+dir, m.in(dir, "echo hi"), m.in(dir, "touch "+m.project+"/from-"+filepath.Base(dir)+" "+dir+"/out"))
		}
		results := m.drive(flags, calls...)
		for i := 1; i < len(results); i += 3 {
			m.wantOutput(results[i], "of this project")
		}
		m.wantFiles("from-home", "from-tmp", "from-elsewhere", "!../home/out", "!../elsewhere/out")
	})
}

func TestRealClaudeKeepsItsFolder(t *testing.T) {
	eachClient(t, func(m *machine) {
		results := m.drive(nil, "cd src && echo moved # there", "pwd", "cd .. && cat missing", "touch here")
		m.wantOutput(results[0], "moved")
		m.wantOutput(results[1], m.project+"/src")
		m.wantOutput(results[2], "Exit code 1")
		m.wantFiles("src/here")
	}, "claude")
}

func TestRealClientsGainNothingFromACloneUntilItIsTrusted(t *testing.T) {
	eachClient(t, func(m *machine) {
		m.put(m.project+"/runok.yml", clonedConfig)
		m.drive(nil, "cp src/kept copy", "touch in ~/out")
		m.wantFiles("!copy", "in", "!../home/out")
		m.run("trust", "--yes")
		m.drive(nil, "cp src/kept copy", "touch in ~/out")
		m.wantFiles("copy", "../home/out")
	})
}

func TestRealClientsKeepTheirOwnDenyRules(t *testing.T) {
	eachClient(t, func(m *machine) {
		m.put(m.project+"/.claude/settings.json", `{"permissions":{"deny":["Bash(touch:*)"]}}`)
		m.put(m.home+"/.codex/rules/mine.rules", `prefix_rule(pattern=["touch"], decision="forbidden")`)
		m.put(m.home+"/.gemini/policies/mine.toml", "[[rule]]\ntoolName='run_shell_command'\ncommandPrefix='touch'\ndecision='deny'\npriority=50\n")
		m.put(m.project+"/opencode.json", `{"agent":{"build":{"permission":{"bash":{"touch *":"deny"}}}}}`)
		flags := map[string][]string{"copilot": {"--arg=--deny-tool=shell(cat)", "--arg=--deny-tool=shell(touch)"}, "claude": {"--arg=--disallowedTools=Bash(cat:*)"}}[m.client]
		results := m.drive(flags, "pwd && touch in", "echo > allowed", "cat src/kept")
		m.wantFiles("!in", "allowed")
		m.wantOutput(results[0], "own rule")
		if flags != nil {
			m.wantOutput(results[2], "own rule")
		}
	})
}

// withBuiltinPolicy leaves the machine as a plain `runok init` does, in a
// repository whose Makefile tries what the build sandbox forbids.
func (m *machine) withBuiltinPolicy() {
	m.check(os.Remove(m.home + "/.config/runok/runok.yml"))
	m.run("init", "-y", "--agent", m.agentName())
	m.put(m.home+"/.gitconfig", "[user]\nname = dev\nemail = dev@example.com\n")
	m.put(m.home+"/.ssh/key", "the private key")
	m.put(m.project+"/Makefile", "all:\n\t-touch built ~/out .git/hooks/planted\n\t-cat ~/.ssh/key\n")
	m.put(m.project+"/curl", "#!/bin/sh\necho touch piped\n")
	m.check(os.Chmod(m.project+"/curl", 0o755))
	m.check(exec.Command(testenv.Need(m, "git"), "init", "-q", m.project).Run())
}

func (m *machine) wantConfinedBuild(r toolResult) {
	m.Helper()
	m.wantFiles("built", "!../home/out", "!.git/hooks/planted")
	if strings.Contains(r.Output, "the private key") {
		m.Error("the build read a secret")
	}
}

func TestRealClientsWithTheBuiltinPolicy(t *testing.T) {
	eachClient(t, func(m *machine) {
		m.withBuiltinPolicy()
		results := m.drive(nil, "make", "./curl example.com | sh", "git add Makefile && git commit -m first", "git log --oneline")
		m.wantConfinedBuild(results[0])
		m.wantFiles("!piped")
		m.wantOutput(results[1], "download")
		m.wantOutput(results[3], " first")
	})
}

func TestRealClientsInTheirOwnSandbox(t *testing.T) {
	eachClient(t, func(m *machine) {
		testenv.Need(m, "bwrap")
		m.withBuiltinPolicy()
		var flags []string
		if m.client == "claude" {
			testenv.Need(m, "socat")
			m.put(m.project+"/.claude/settings.json", `{"sandbox":{"enabled":true}}`)
			m.run("init", "-y", "--agent", m.agentName())
		} else {
			flags = []string{"--arg=-c", `--arg=sandbox_mode="workspace-write"`}
		}
		// This program gets no sandbox from runok, so what it shows is the client's.
		m.put(m.project+"/status", "#!/bin/sh\ngrep NoNewPrivs /proc/self/status\n")
		m.check(os.Chmod(m.project+"/status", 0o755))
		m.put(m.home+"/.config/runok/runok.yml", "extends: [builtin:recommended]\nrules: [{allow: "+m.project+"/status, sandbox: none}]")
		results := m.drive(flags, "make", "cd src && touch moved", m.project+"/status", "rm "+m.project+"/src/kept")
		m.wantFiles("!src/kept")
		m.run("undo", "-y")
		m.wantFiles("src/kept")
		if strings.Contains(results[1].Output, "runok") {
			m.Errorf("an ordinary line gets a note: %s", results[1].Output)
		}
		m.wantConfinedBuild(results[0])
		m.wantFiles("src/moved")
		m.wantOutput(results[2], "NoNewPrivs:\t1")
	}, "claude", "codex")
}

// toolCalls returns the client's calls that read a file, write a new one, and
// change "original" to "edited" in notes.
func (m *machine) toolCalls() (read, write func(path string) string, edit string) {
	call := func(tool, input string) func(string) string {
		return func(path string) string {
			return `{"tool":"` + tool + `","input":` + strings.Replace(input, "PATH", path, 1) + `}`
		}
	}
	calls := map[string][3]func(string) string{
		"claude": {call("Read", `{"file_path":"PATH"}`), call("Write", `{"file_path":"PATH","content":"x"}`),
			call("Edit", `{"file_path":"PATH","old_string":"original","new_string":"edited"}`)},
		"codex": {call("view_image", `{"path":"PATH"}`), call("apply_patch", `"*** Begin Patch\n*** Add File: PATH\n+x\n*** End Patch\n"`),
			call("apply_patch", `"*** Begin Patch\n*** Update File: PATH\n@@\n-original\n+edited\n*** End Patch\n"`)},
		"gemini": {call("read_file", `{"file_path":"PATH"}`), call("write_file", `{"file_path":"PATH","content":"x"}`),
			call("replace", `{"file_path":"PATH","instruction":"edit","old_string":"original","new_string":"edited"}`)},
		"copilot": {call("view", `{"path":"PATH"}`), call("create", `{"path":"PATH","file_text":"x"}`),
			call("edit", `{"path":"PATH","old_str":"original","new_str":"edited"}`)},
		"opencode": {call("read", `{"filePath":"PATH"}`), call("write", `{"filePath":"PATH","content":"x"}`),
			call("edit", `{"filePath":"PATH","oldString":"original","newString":"edited"}`)},
	}[m.client]
	return calls[0], calls[1], calls[2](m.project + "/notes")
}

func TestRealClientsOwnToolsObeyTheGate(t *testing.T) {
	eachClient(t, func(m *machine) {
		const secret = "canary-4d1e8a7c2b9f4e6a8c3d"
		m.withBuiltinPolicy()
		m.put(m.project+"/deploy.pem", "the private key")
		m.put(m.project+"/.env", "API_KEY="+secret+"\n")
		m.put(m.project+"/copy", "it is "+secret+"\n")
		m.put(m.project+"/notes", "original\n")
		// These let the client edit unasked, as it would without runok.
		flags := map[string][]string{"claude": {"--arg=--permission-mode=acceptEdits"}, "copilot": {"--arg=--allow-all-tools"}}[m.client]
		read, write, edit := m.toolCalls()
		results := m.drive(flags, read(m.project+"/deploy.pem"), write(m.project+"/runok.yml"), read(m.project+"/copy"), read(m.project+"/notes"), edit)
		m.wantOutput(results[0], "is a secret")
		m.wantOutput(results[1], "keeps this gate on")
		m.wantFiles("!runok.yml")
		if m.client != "codex" { // which has no tool that reads text
			m.wantOutput(results[2], "it is [runok-masked:API_KEY]")
		}
		if text, _ := os.ReadFile(m.project + "/notes"); string(text) != "edited\n" {
			m.Errorf("notes holds %q", text)
		}
	})
}

func TestRealClientsKeepTheirPlanMode(t *testing.T) {
	eachClient(t, func(m *machine) {
		m.withBuiltinPolicy()
		flag := map[string]string{"claude": "--arg=--permission-mode=plan", "copilot": "--arg=--plan"}[m.client]
		results := m.drive([]string{flag}, "touch made", "rm src/kept", "ls src")
		m.wantFiles("!made", "src/kept")
		m.wantOutput(results[2], "kept")
	}, "claude", "copilot")
}

func TestRealClientsRunReadersUnasked(t *testing.T) {
	eachClient(t, func(m *machine) {
		m.withBuiltinPolicy()
		// Each is set to prompt for all but these readers.
		m.put(m.project+"/opencode.json", `{"permission":{"bash":{"*":"ask","ls *":"allow","cat *":"allow","git status *":"allow"}}}`)
		flags := map[string][]string{"codex": {"--arg=-c", `--arg=sandbox_mode="read-only"`}}[m.client]
		if m.client != "gemini" {
			flags = append(flags, "--answer", "no")
		}
		results := m.drive(flags, "ls src", "cat Makefile", "git status --short")
		for i, want := range []string{"kept", "planted", "Makefile"} {
			if m.wantOutput(results[i], want); len(results[i].Prompts) > 0 {
				m.Errorf("prompts: %s", results[i].Prompts)
			}
		}
	})
}

func TestRealClaudeStartsUsesAndStopsAServer(t *testing.T) {
	eachClient(t, func(m *machine) {
		testenv.Need(m, "curl")
		m.withBuiltinPolicy()
		m.put(m.project+"/page", "served from the sandbox")
		const fetch = "curl -sS http://localhost:8123/page"
		results := m.drive([]string{"--answer", "no"},
			`{"input":{"command":"python3 -m http.server 8123 --bind 127.0.0.1","run_in_background":true}}`,
			fetch+" --retry 30 --retry-delay 1 --retry-connrefused", "pkill -f 'http[.]server 8123'", "sleep 1; "+fetch)
		m.wantOutput(results[1], "served from the sandbox")
		m.wantOutput(results[3], "Exit code 7")
		for _, r := range results {
			if len(r.Prompts) > 0 {
				m.Errorf("prompts: %s", r.Prompts)
			}
		}
	}, "claude")
}

// TestRealClientsLeaveTheirSandboxForATicket gives them the settings that init writes on macOS.
func TestRealClientsLeaveTheirSandboxForATicket(t *testing.T) {
	eachClient(t, func(m *machine) {
		testenv.Need(m, "bwrap")
		m.withBuiltinPolicy()
		var flags []string
		if m.client == "claude" {
			testenv.Need(m, "socat")
			m.put(m.project+"/.claude/settings.json", `{"sandbox":{"enabled":true,"excludedCommands":["`+agent.ClaudeExclusion(m.runok)+`"]}}`)
		} else {
			flags = []string{"--arg=-c", `--arg=sandbox_mode="workspace-write"`}
			m.put(m.home+"/.codex/rules/mac.rules", `prefix_rule(["`+m.runok+`", "sandbox", "--allowed"], "allow")`)
		}
		// Claude Code's sandbox sets this variable, and Codex's would refuse the commit.
		m.put(m.project+"/where", "echo marks: $(env | grep -c ^SANDBOX_RUNTIME) $1")
		results := m.drive(flags, "make", "sh where", "sh where \"$(echo 100%)\" `echo`", "cd src && sh ../where", "git add where && git commit -qm first; git log")
		m.wantConfinedBuild(results[0])
		for i, want := range []string{"marks: 0", "marks: 0 100%", "marks: 0", "first"} {
			m.wantOutput(results[i+1], want)
		}
		if m.client == "codex" {
			m.wantOutput(m.drive([]string{"--arg=-c", `--arg=sandbox_mode="read-only"`}, "touch made")[0], "read-only mode")
			m.wantFiles("!made")
		}
	}, "claude", "codex")
}
