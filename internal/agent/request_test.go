package agent

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/testenv"
)

func decode(t *testing.T, payload string) *Request {
	t.Helper()
	r, err := Decode([]byte(payload), nil)
	must(t, err)
	r.Binary = testBinary
	return r
}

func TestDecodeFindsTheCallerItsStartAndTheCommandsFolder(t *testing.T) {
	s := scratch(t)
	t.Setenv("CLAUDE_PROJECT_DIR", "/claude")
	t.Setenv("GEMINI_PROJECT_DIR", "/gemini")
	for _, c := range []struct{ payload, client, start, dir string }{
		{`{"cwd":"/tmp","tool_name":"Bash","tool_input":{"command":"ls"}}`, "claude-code", "/claude", "/tmp"},
		{`{"tool_name":"Monitor","tool_input":{"command":"ls","Command":"other"}}`, "claude-code", "/claude", "/claude"},
		{`{"turn_id":"1","cwd":"/tmp","tool_name":"Bash","tool_input":{"command":"ls"}}`, "codex", s.Here, "/tmp"},
		{`{"hook_event_name":"BeforeTool","timestamp":"t","cwd":"HOME","tool_name":"run_shell_command","tool_input":{"command":"ls","dir_path":"a"}}`, "gemini", "/gemini", s.Home + "/a"},
		{`{"cwd":"HOME","toolName":"bash","toolArgs":{"command":"ls"}}`, "copilot", "/claude", s.Home},
		{`{"cwd":"/gone","toolName":"bash","toolArgs":"{\"command\":\"ls\"}"}`, "copilot", "/claude", "/gone"},
		{`{"client":"opencode","cwd":"/gone","tool_name":"Bash","tool_input":{"command":"ls"}}`, "opencode", s.Here, "/gone"},
		{`{"timestamp":"t","cwd":"HOME","tool_name":"Bash","tool_input":{"command":"ls"}}`, "copilot", "/claude", s.Home},
		{`{"client":"opencode","cwd":"HOME","tool_name":"Bash","tool_input":{"command":"ls","workdir":"/tmp"}}`, "opencode", s.Home, "/tmp"},
		{`{"cursor_version":"1","workspace_roots":["/w"],"cwd":"","tool_name":"Shell","tool_input":{"command":"ls","cwd":""}}`, "cursor", "/w", "/w"},
		{`{"cursor_version":"1","workspace_roots":["/w"],"tool_name":"Shell","tool_input":{"command":"ls","working_directory":"/tmp"}}`, "cursor", "/w", "/tmp"},
		{`{"cursor_version":"1","hook_event_name":"beforeShellExecution","workspace_roots":["/w"],"cwd":"/w/a","command":"ls"}`, "cursor", "/w", "/w/a"},
	} {
		r, err := Decode([]byte(strings.ReplaceAll(c.payload, "HOME", s.Home)), Claude)
		if err != nil || r.Client.Name != c.client || r.Event != Before || r.Command != "ls" || r.Start != c.start || r.Dir != c.dir {
			t.Errorf("%s: %+v, %v", c.payload, r, err)
		}
	}
}

func TestDecodeRefusesWhatItCannotRead(t *testing.T) {
	for _, payload := range []string{
		``, `ls`, `[]`, `null`, `{}`, `{"tool_name":"Bash"}`, `{"tool_name":"Bash","tool_input":{"command":["ls"]}}`,
		`{"tool_name":"Bash","tool_input":{"Command":"ls"}}`, `{"tool_name":"Monitor","tool_input":"ls"}`, `{"tool_name":3}`,
		`{"toolName":"bash","toolArgs":"{"}`, `{"tool_name":"Bash","tool_input":{"command":"ls"}`,
	} {
		if r, err := Decode([]byte(payload), nil); err == nil {
			t.Errorf("%s was read as %+v", payload, r)
		}
	}
}

func TestOtherToolsAndEventsGetNoOpinion(t *testing.T) {
	for _, payload := range []string{
		`{"tool_name":"TodoWrite","tool_input":{}}`, `{"hook_event_name":"Stop"}`, `{"toolName":"report_intent"}`,
		`{"tool_name":"Monitor","tool_input":{"ws":{}}}`, `{"toolName":"web_fetch","toolArgs":{"uri":"x"}}`,
	} {
		if r := decode(t, payload); r.Event != Other || r.Encode(Reply{}) != "" {
			t.Errorf("%s: event %d, reply %q", payload, r.Event, r.Encode(Reply{}))
		}
	}
}

func TestCapturedPayloads(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "cases/payloads"), "*.json"))
	for _, file := range files {
		data, err := os.ReadFile(file)
		must(t, err)
		r := decode(t, string(data))
		client, _, _ := strings.Cut(filepath.Base(file), "-")
		if !strings.HasPrefix(r.Client.Name, client) || (r.Command == "") != (r.Tool == "apply_patch") {
			t.Errorf("%s: from %s, command %q", file, r.Client.Name, r.Command)
		}
	}
}

func TestPatch(t *testing.T) {
	const body = "\n*** Begin Patch\n*** Update File: a\n*** Move to: ../b\n+$(x)\n*** End Patch\nEOF"
	for command, want := range map[string][]string{
		"apply_patch <<'EOF'" + body:                                   {"/p/a", "/b"},
		`cd 'x y' && applypatch<<"EOF"` + body + "\n":                  {"/p/x y/a", "/p/b"},
		"apply_patch <<EOF\n*** Begin Patch\n*** Delete File: /c\nEOF": {"/c"},
		"apply_patch <<EOF" + body:                                     nil,
		"apply_patch <<'EOF'" + body + "\nrm x":                        nil,
		"apply_patch <<'EOF'" + body + "\nrm x\nEOF":                   nil,
		"apply_patch <<'EOF'; rm x" + body:                             nil,
		"apply_patch <<'EOF' > f" + body:                               nil,
		"rm x && apply_patch <<'EOF'" + body:                           nil,
		"cd $(rm x) && apply_patch <<'EOF'" + body:                     nil,
		"cd x;rm && apply_patch <<'EOF'" + body:                        nil,
		"./apply_patch <<'EOF'" + body:                                 nil,
		"apply_patch <<''" + body:                                      nil,
		"apply_patch":                                                  nil,
	} {
		r := decode(t, `{"turn_id":"1","cwd":"/p","tool_name":"Bash","tool_input":{"command":`+settings.Quote(command)+`}}`)
		if files, ok := r.Patch(); ok != (want != nil) || ok && !slices.Equal(files, want) {
			t.Errorf("%q: %q, %v", command, files, ok)
		}
	}
}

func TestOwnArguments(t *testing.T) {
	for line, want := range map[string]string{
		"/usr/bin/claude -p":                            "-p",
		"/h/.local/share/claude/versions/2.1 -p":        "-p",
		"node --max-old-space-size=1 /bin/claude -p":    "-p",
		"node /lib/@anthropic-ai/claude-code/cli.js -p": "-p",
		"sh -c /home/claude/runok hook":                 "",
		"python3 /bin/claude -p":                        "",
	} {
		if args, _ := Claude.ownArguments(strings.Fields(line)); strings.Join(args, " ") != want {
			t.Errorf("%s: %q", line, args)
		}
	}
}
