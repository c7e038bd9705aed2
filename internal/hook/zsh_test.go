package hook

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/internal/testenv"
)

func TestZshNeverRunsALineThatItReadsOtherwise(t *testing.T) {
	binary, zsh := testenv.Binary(t), testenv.Need(t, "zsh")
	u := newHookUser(t, "rules: [{allow: 'ls|cd|echo|printf|exit *'}, {deny: 'touch *'}]")
	os.Args = []string{binary}
	t.Setenv("SHELL", zsh)
	run := func(line string) string {
		output, _ := exec.Command(zsh, "-fc", line).Output()
		return strings.ReplaceAll(string(output), u.site.Here, "ROOT")
	}
	for _, line := range []string{
		"functions[ls]='touch ran'; ls", "printf %d 'path[$(touch ran)]'", "exit 'path[$(touch ran)]'",
		`x='path[$(touch ran)]'; echo "$HOME[x]"`, "COLUMNS='path[$(touch ran)]'; ls", "options[globsubst]=on; x='*(e:touch ran:)'; echo $x",
	} {
		if run(line); os.Remove("ran") != nil {
			t.Errorf("zsh hides no command in %s", line)
		}
		command := u.wrapped(line)
		if run(command); command == "" || os.Remove("ran") == nil {
			t.Errorf("%s is not run by bash: %q", line, command)
		}
	}
	if got := run(u.wrapped(`cd src; x='a b'; printf %s, $x; exit 7`) + `; echo "$? $PWD"`); got != "a,b,7 ROOT/src\n" {
		t.Errorf("the output, status and folder are %q", got)
	}
}

func TestOnlyALineThatZshMayMisreadIsHandedToBash(t *testing.T) {
	u := newHookUser(t, hookConfig)
	const line = "path=a; ls"
	t.Setenv("SHELL", "/bin/bash")
	if command := u.wrapped(line); command != "" {
		t.Errorf("for bash: %s", command)
	}
	zsh := u.site.Home + "/zsh"
	if err := os.WriteFile(zsh, nil, 0o755); err != nil {
		t.Fatal(err)
	}
	t.Setenv("SHELL", zsh)
	command := u.wrapped(line)
	for _, caller := range hookPayloads {
		name, _, _ := strings.Cut(caller[0], "-")
		switch reply := u.send(caller, line); caller[0] {
		case "codex-permission":
			if reply != "" {
				t.Errorf("Codex's own prompt is skipped: %s", reply)
			}
		case "cursor-shell-event":
			if again := u.send(caller, command); !strings.Contains(reply, `"deny"`) || !strings.Contains(again, `"allow"`) {
				t.Errorf("an event that can't rewrite gives %s, and after the rewrite %s", reply, again)
			}
		default:
			if usesBash := slices.Contains([]string{"gemini", "copilot"}, name); strings.Contains(reply, "sandbox --unconfined") == usesBash {
				t.Errorf("%s: %s", caller[0], reply)
			}
		}
		if reply := u.send(caller, "ls -l | ls"); strings.Contains(reply, "sandbox") {
			t.Errorf("%s, a portable line: %s", caller[0], reply)
		}
	}
	if typed := u.wrapped("/bin/runok sandbox --unconfined -- 'make'"); !strings.Contains(typed, "--preset work") || strings.Contains(typed, "--unconfined") {
		t.Errorf("the agent's own --unconfined gives %s", typed)
	}
	u.put(".claude/settings.json", `{"permissions":{"deny":["Bash(ls)"]}}`)
	if reply := u.send(hookPayloads[0], line); !strings.Contains(reply, "own rule") {
		t.Errorf("the rewrite hides the line from the client's deny: %s", reply)
	}
}
