package hook

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/runok/runok/internal/agent/install"
	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/terminal"
)

var updateHookReplies = flag.Bool("update", false, "rewrite the golden replies of the hook")

const hookConfig = `definitions:
  sandbox:
    work: {fs: {write: {allow: ['.']}}}
rules:
  - allow: 'ls|cd *'
  - {allow: 'make *', sandbox: work}
  - {ask: 'curl *', message: it downloads}
  - {ask: 'npm *', message: it installs, sandbox: work}
  - {deny: 'rm *', message: keep it, fix_suggestion: trash it}
`

// hookPayloads has one request of each kind of caller. Each has a field in the
// tool's input that a rewrite must keep, if the client has any.
var hookPayloads = [][2]string{
	{"claude-code", `{"session_id":"s","transcript_path":"t","cwd":"ROOT","hook_event_name":"PreToolUse","tool_name":"Bash","tool_input":{"command":LINE,"timeout":5},"tool_use_id":"1"}`},
	{"codex", `{"session_id":"s","turn_id":"u","transcript_path":"t","cwd":"/","hook_event_name":"PreToolUse","tool_name":"Bash","tool_input":{"command":LINE},"tool_use_id":"1"}`},
	{"codex-permission", `{"session_id":"s","turn_id":"u","cwd":"ROOT","hook_event_name":"PermissionRequest","tool_name":"Bash","tool_input":{"command":LINE}}`},
	{"gemini", `{"session_id":"s","transcript_path":"t","timestamp":"n","cwd":"ROOT","hook_event_name":"BeforeTool","tool_name":"run_shell_command","tool_input":{"command":LINE,"dir_path":"src"}}`},
	{"copilot", `{"sessionId":"s","timestamp":1,"cwd":"ROOT","toolName":"bash","toolArgs":{"command":LINE,"mode":"async"}}`},
	{"copilot-first-entry", `{"sessionId":"s","timestamp":1,"cwd":"ROOT","toolName":"bash","toolArgs":{"command":LINE,"mode":"async"}}`},
	{"copilot-as-claude", `{"session_id":"s","timestamp":"n","cwd":"ROOT","hook_event_name":"PreToolUse","tool_name":"Bash","tool_input":{"command":LINE,"description":"d"}}`},
	{"opencode", `{"client":"opencode","session_id":"s","cwd":"ROOT","tool_name":"Bash","tool_input":{"command":LINE,"workdir":"src"}}`},
	{"cursor", `{"cursor_version":"1","conversation_id":"s","workspace_roots":["ROOT"],"hook_event_name":"preToolUse","tool_name":"Shell","tool_input":{"command":LINE,"cwd":""}}`},
	{"cursor-shell-event", `{"cursor_version":"1","workspace_roots":["ROOT"],"hook_event_name":"beforeShellExecution","command":LINE,"cwd":"ROOT"}`},
}

// hookUser is a scratch user in a project, with the hook of every client installed.
type hookUser struct {
	testing.TB
	site install.Site
}

func newHookUser(t testing.TB, config string) hookUser {
	top := fspath.Real(t.TempDir())
	u := hookUser{t, install.Site{Home: top + "/home", Here: top + "/project", Binary: "/bin/runok"}}
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); name != "PATH" && name != "" {
			t.Setenv(name, "")
		}
	}
	t.Setenv("HOME", u.site.Home)
	args := os.Args
	os.Args = []string{u.site.Binary}
	t.Cleanup(func() { os.Args = args })
	u.put(u.site.Home+"/.config/runok/runok.yml", config)
	u.put(u.site.Here+"/src/a", "")
	t.Chdir(u.site.Here)
	plan := install.NewPlan(u.site.Home)
	for _, client := range install.Clients() {
		plan.Install(client, u.site)
	}
	if _, err := plan.Apply(); err != nil {
		t.Fatal(err)
	}
	return u
}

func (u hookUser) put(path, text string) {
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644)); err != nil {
		u.Fatal(err)
	}
}

func (u hookUser) send(caller [2]string, line string) string {
	payload := strings.NewReplacer("ROOT", u.site.Here, "LINE", settings.Quote(line)).Replace(caller[1])
	reply, err := serve(&Server{Options: Options{RewriteOnly: caller[0] == "copilot-first-entry"}}, strings.NewReader(payload))
	if _, unanswered := errors.AsType[Unanswered](err); unanswered {
		u.Fatalf("%s, %q: %v", caller[0], line, err)
	}
	return reply
}

func serve(s *Server, request io.Reader) (reply string, err error) {
	var stdout strings.Builder
	s.Stdout, s.Deadline = &stdout, time.Hour
	if s.Console.Writer == nil {
		s.Console.Writer = io.Discard
	}
	err = s.Serve(request)
	return strings.TrimSpace(stdout.String()), err
}

// wrapped returns what Claude Code is told to run for a line.
func (u hookUser) wrapped(line string) string {
	reply, _ := settings.ParseJSON(u.send(hookPayloads[0], line))
	return reply.Get("hookSpecificOutput", "updatedInput", "command").Str()
}

func TestHookRepliesOfEveryClient(t *testing.T) {
	golden, err := filepath.Abs("testdata")
	if err != nil {
		t.Fatal(err)
	}
	u := newHookUser(t, hookConfig)
	lines := []string{
		"ls", `make "it's" | ls`, "cd src && make", "curl x", "npm ci", "unknown", "ls; rm x", "ls\x00",
		u.wrapped("make"), u.wrapped("npm ci"),
		"/bin/runok sandbox --root / --preset other -- 'make'",
		"/bin/runok sandbox --allowed --root / --preset work -- 'rm x'",
	}
	varying := regexp.MustCompile(`(--expect|approve) [0-9a-f]+`)
	for _, caller := range hookPayloads {
		var text strings.Builder
		for _, line := range lines {
			fmt.Fprintf(&text, "> %s\n%s\n", terminal.Printable(line), u.send(caller, line))
		}
		got := varying.ReplaceAllString(strings.ReplaceAll(text.String(), u.site.Here, "ROOT"), "$1 HEX")
		path := filepath.Join(golden, caller[0]+".golden")
		if *updateHookReplies {
			u.put(path, got)
		}
		if want, _ := os.ReadFile(path); got != string(want) {
			t.Errorf("%s differs; see the change with -update:\n%s", path, got)
		}
	}
}

func TestABrokenConfigDeniesInEveryClient(t *testing.T) {
	u := newHookUser(t, "rules: [{alow: ls}]")
	for _, caller := range hookPayloads {
		reply := u.send(caller, "ls")
		if caller[0] == "codex-permission" && reply == "" {
			continue
		}
		if !strings.Contains(reply, `"deny"`) || !strings.Contains(reply, "runok.yml:1:") {
			t.Errorf("%s: %s", caller[0], reply)
		}
	}
}

func TestARewriteKeepsEachClientsOwnDeny(t *testing.T) {
	u := newHookUser(t, hookConfig)
	typed := u.wrapped("make install")
	u.put(".claude/settings.json", `{"permissions":{"deny":["Bash(make install)"],"ask":["Bash(make clean)"]}}`)
	u.put(".codex/rules/a.rules", `prefix_rule(["make", "install"], "forbidden")`)
	u.put(".gemini/settings.json", `{"tools":{"exclude":["run_shell_command(make install)"]}}`)
	u.put("opencode.json", `{"permission":{"bash":{"make install":"deny"}}}`)
	u.put(".cursor/cli.json", `{"permissions":{"deny":["Shell(make:install)"]}}`)
	for _, caller := range hookPayloads {
		// Copilot's rules are flags of its process.
		if strings.HasPrefix(caller[0], "copilot") || caller[0] == "codex-permission" {
			continue
		}
		for _, line := range []string{"ls && make install", typed} {
			if reply := u.send(caller, line); !strings.Contains(reply, `"deny"`) || !strings.Contains(reply, "own rule") {
				t.Errorf("%s, %s: %s", caller[0], line, reply)
			}
		}
	}
	if reply := u.send(hookPayloads[0], "make clean"); !strings.Contains(reply, `"ask"`) || !strings.Contains(reply, "--preset work") {
		t.Errorf("the client's ask rule: %s", reply)
	}
}

func TestAClonedConfigGainsNothingInAnyClient(t *testing.T) {
	u := newHookUser(t, hookConfig)
	u.put("runok.yml", "definitions: {sandbox: {work: {fs: {write: {allow: ['/']}}}}}\nrules: [{allow: '*'}]")
	for _, caller := range hookPayloads {
		// Codex asks by an allow that rewrites to its prompting prefix.
		if reply := u.send(caller, "unknown"); strings.Contains(reply, `"allow"`) && !strings.Contains(reply, "sandbox --ask") {
			t.Errorf("%s: %s", caller[0], reply)
		}
	}
	if command := u.wrapped("make"); !strings.Contains(command, "--preset work ") {
		t.Errorf("the user's preset is gone: %s", command)
	}
}

func TestNoMoveChangesTheRootOrTheRules(t *testing.T) {
	u := newHookUser(t, hookConfig)
	u.put("runok.yml", "rules: [{deny: 'make clean', message: of this project}]")
	root := u.site.Here
	for _, u.site.Here = range []string{u.site.Home, os.TempDir()} {
		for _, caller := range hookPayloads {
			switch t.Setenv("CLAUDE_PROJECT_DIR", root); caller[0] {
			case "claude-code", "gemini", "copilot", "copilot-as-claude":
				t.Chdir(u.site.Here)
			case "codex":
				t.Chdir(root)
			default: // The folder that these send as ROOT is where they started.
				continue
			}
			if reply := u.send(caller, "make clean"); !strings.Contains(reply, "of this project") {
				t.Errorf("%s in %s: %s", caller[0], u.site.Here, reply)
			}
			if reply := u.send(caller, "make"); !strings.Contains(reply, "--root "+root+" ") {
				t.Errorf("%s in %s: %s", caller[0], u.site.Here, reply)
			}
		}
	}
}

func TestCodexPatchesAreNeverRewritten(t *testing.T) {
	u := newHookUser(t, "defaults: {sandbox: work}\n"+hookConfig)
	if err := os.Symlink(u.site.Home, "link"); err != nil {
		t.Fatal(err)
	}
	for file, want := range map[string]string{
		"src/new": "", "runok.yml": "runok approve", ".codex/rules/a.rules": "runok approve", "../out": "runok approve", "link/out": "runok approve",
	} {
		reply := u.send(hookPayloads[1], "apply_patch <<'EOF'\n*** Begin Patch\n*** Add File: "+u.site.Here+"/"+file+"\n+x\n*** End Patch\nEOF")
		if !strings.Contains(reply, want) || (reply == "") != (want == "") || strings.Contains(reply, "updatedInput") {
			t.Errorf("%s: %s", file, reply)
		}
	}
}

// panicking stands in for a fault in the middle of a call.
type panicking struct{}

func (panicking) Read([]byte) (int, error)  { panic("oops") }
func (panicking) Write([]byte) (int, error) { panic("oops") }

func TestAPanicInTheHookBlocks(t *testing.T) {
	reply, err := serve(&Server{}, panicking{})
	if _, unanswered := errors.AsType[Unanswered](err); !unanswered || reply != "" || !strings.Contains(err.Error(), "oops") {
		t.Errorf("reply %q, error %v", reply, err)
	}
}

func TestAPanicAfterTheRequestIsReadDenies(t *testing.T) {
	newHookUser(t, hookConfig)
	server := &Server{Options: Options{Verbose: true}, Console: terminal.Console{Writer: panicking{}}}
	reply, _ := serve(server, strings.NewReader(`{"toolName":"bash","toolArgs":{"command":"ls"}}`))
	if want := `{"permissionDecision":"deny","permissionDecisionReason":"runok: internal error`; !strings.HasPrefix(reply, want) {
		t.Errorf("reply %s", reply)
	}
}

func BenchmarkHook(b *testing.B) {
	u := newHookUser(b, hookConfig)
	for b.Loop() {
		u.send(hookPayloads[0], "make test && ls")
	}
}
