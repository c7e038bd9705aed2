package hook

import (
	"io"
	"strings"
	"testing"
	"time"

	"github.com/runok/runok/internal/terminal"
)

func claudeIn(mode string) [2]string {
	return [2]string{"claude-code", strings.Replace(hookPayloads[0][1], "{", `{"permission_mode":"`+mode+`",`, 1)}
}

func TestClaudesClassifierIsLeftTheDecision(t *testing.T) {
	u := newHookUser(t, hookConfig)
	for line, want := range map[string]string{"ls": "none", "make": "none", "npm ci": "ask", "rm x": "deny"} {
		reply := u.send(claudeIn("auto"), line)
		if confined := line == "make" || line == "npm ci"; answerOf(reply) != want || strings.Contains(reply, "--preset work") != confined {
			t.Errorf("%s: %s", line, reply)
		}
	}
}

func TestAPlanModeStaysOn(t *testing.T) {
	u := newHookUser(t, "extends: [builtin:recommended]\nrules: [{allow: 'own-tool *'}, {allow: '**', tool: write}]")
	const record = "/.copilot/session-state/s/events.jsonl"
	changed := func(mode string) string {
		return `{"type":"session.mode_changed","data":{"newMode":"` + mode + `"}}` + "\n"
	}
	filler := strings.Repeat(`{"type":"tool.execution_start","data":{"newMode":"interactive"}}`+"\n", 5000)
	u.put(u.site.Home+record, changed("plan")+filler)
	copilot := hookPayloads[4]
	for _, caller := range [][2]string{claudeIn("plan"), copilot} {
		for line, want := range map[string]string{"touch a": "ask", "ls && rm src/a": "ask", "ls $X": "allow", "own-tool": "none"} {
			if reply := u.send(caller, line); answerOf(reply) != want {
				t.Errorf("%s, %s: %s, want %s", caller[0], line, reply, want)
			}
		}
	}
	if reply := u.send(claudeIn("plan"), "ls src"); reply != "" {
		t.Errorf("a plain reader: %s", reply)
	}
	if reply := u.send(toolRequest(`copilot create {"path":"a"}`), ""); reply != "" {
		t.Errorf("a write that a rule allows: %s", reply)
	}
	u.put(u.site.Home+record, changed("plan")+changed("interactive"))
	if reply := u.send(copilot, "touch a"); answerOf(reply) != "allow" {
		t.Errorf("after the plan: %s", reply)
	}
}

func TestAnApprovedLineThatFailsIsLoggedAsApproved(t *testing.T) {
	u := newHookUser(t, hookConfig)
	u.send(hookPayloads[0], "curl x")
	u.send([2]string{"", strings.Replace(hookPayloads[0][1], "PreToolUse", "PostToolUseFailure", 1)}, "curl x")
	if log := u.auditLog(); !strings.Contains(log, `"outcome":"approved"`) {
		t.Errorf("the log is %s", log)
	}
}

// writerFunc stands in for a step that takes long.
type writerFunc func([]byte)

func (f writerFunc) Write(text []byte) (int, error) {
	f(text)
	return len(text), nil
}

func TestADenyByTheDeadlineIsLogged(t *testing.T) {
	u := newHookUser(t, hookConfig)
	var stdout strings.Builder
	s := &Server{Options: Options{Deadline: time.Hour, Verbose: true}, Stdout: &stdout}
	var log string
	s.Exit = func(error) { log = u.auditLog() }
	s.Console = terminal.Console{Writer: writerFunc(func([]byte) {
		if log == "" {
			s.giveUp()
			s.mu.Unlock() // the process would have ended
		}
	})}
	_ = s.Serve(strings.NewReader(`{"tool_name":"Bash","tool_input":{"command":"ls"}}`))
	if answerOf(stdout.String()) != "deny" || strings.Count(log, "\n") != 1 || !strings.Contains(log, "no decision within") {
		t.Errorf("the reply is %s, and the log %s", stdout.String(), log)
	}
}

func TestADeadlineAfterTheReplyLeavesTheLogTime(t *testing.T) {
	u := newHookUser(t, hookConfig)
	ended := make(chan error, 1)
	s := &Server{Exit: func(err error) { ended <- err }, Console: terminal.Console{Writer: io.Discard}}
	reply, err := serve(s, strings.NewReader(`{"tool_name":"Bash","tool_input":{"command":"ls"}}`))
	if s.giveUp(); err != nil || answerOf(reply) != "allow" || len(ended) > 0 || strings.Count(u.auditLog(), "\n") != 1 {
		t.Errorf("reply %s, %v; ended: %v; log %s", reply, err, len(ended) > 0, u.auditLog())
	}
}

func TestAReaderIsLeftAsItIsWhereOnlyItsRewriteWouldPrompt(t *testing.T) {
	u := newHookUser(t, "extends: [builtin:recommended]\nrules: [{deny: private, tool: read}]")
	opencode, cursor := hookPayloads[7], hookPayloads[8]
	rewritten := func(caller [2]string, line string) bool {
		return strings.Contains(u.send(caller, line), "runok sandbox")
	}
	if !rewritten(opencode, "ls") || !rewritten(cursor, "ls") {
		t.Error("a reader runs bare though its rewrite costs nothing")
	}
	u.put("opencode.json", `{"permission":{"bash":{"*":"ask","ls *":"allow","grep *":"allow","make *":"allow"}}}`)
	u.put(".cursor/cli.json", `{"permissions":{"allow":["Shell(ls)","Shell(grep)","Shell(make)"]}}`)
	for _, caller := range [][2]string{opencode, cursor} {
		for line, want := range map[string]bool{"ls -l | grep a": false, "ls $X": true, "ls | wc": true, "make": true, "grep -r a .": true} {
			if got := rewritten(caller, line); got != want {
				t.Errorf("%s, %s: rewritten %v", caller[0], line, got)
			}
		}
	}
}

func TestALineThatLeavesClaudesSandboxIsPlainWords(t *testing.T) {
	u := newHookUser(t, "extends: [builtin:recommended]")
	u.put(".claude/settings.json", `{"sandbox":{"enabled":true,"excludedCommands":["/bin/runok sandbox --allowed *"]}}`)
	for _, line := range []string{"make", `make "$(pwd)"`, "cd src && make", "git reset --hard"} {
		command, reply := u.wrapped(line), u.send(hookPayloads[0], line)
		isPlain := strings.HasPrefix(command, "/bin/runok sandbox --allowed ") && !strings.Contains(command, "$")
		if !isPlain || strings.Contains(reply, "does not last") != strings.HasPrefix(line, "cd") {
			t.Errorf("%s: %s", line, reply)
		}
	}
	if command := u.wrapped("cd src"); command != "" {
		t.Errorf("a lone cd becomes %s", command)
	}
}

func TestATicketTakesNoWriterOutOfCodexsReadOnlySandbox(t *testing.T) {
	u := newHookUser(t, "extends: [builtin:recommended]")
	u.put(u.site.Home+"/.codex/rules/mac.rules", `prefix_rule(["/bin/runok", "sandbox", "--allowed"], "allow")`)
	codex := [2]string{"codex", strings.Replace(hookPayloads[1][1], `"transcript_path":"t","cwd":"/"`, `"transcript_path":"ROOT/t","cwd":"ROOT"`, 1)}
	for access, want := range map[string]string{"read": "ask", "write": "allow"} {
		u.put("t", `{"type":"turn_context","payload":{"permission_profile":{"file_system":{"type":"restricted","entries":[{"access":"`+access+`"}]}}}}`)
		if writer, reader := u.send(codex, "touch a"), u.send(codex, "ls"); answerOf(writer) != want || !strings.Contains(reader, "sandbox --allowed") {
			t.Errorf("with %s access: %s, and %s", access, writer, reader)
		}
	}
}
