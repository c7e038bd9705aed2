package hook

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/runok/runok/internal/testenv"
)

// TestHookAnswersCapturedRequests sends what the real clients sent, with no --agent.
func TestHookAnswersCapturedRequests(t *testing.T) {
	files, _ := filepath.Glob(testenv.Shared(t, "cases/payloads") + "/*.json")
	if len(files) == 0 {
		t.Fatal("no requests were found")
	}
	const claude = `^\{"hookSpecificOutput":\{"hookEventName":"PreToolUse","permissionDecision":`
	// The first entry whose name starts the file's counts.
	formats := []struct{ name, allowed, denied string }{
		{"claude-bash-disable-sandbox", claude + `"ask"`, claude + `"deny"`},
		{"codex-apply-patch", `^$`, `^$`},
		{"codex-permission", `^$`, `^$`},
		{"codex-bash-apply-patch", `^$`, claude + `"deny"`},
		{"gemini", `^\{"decision":"allow".*"tool_input":\{"command":"/bin/runok sandbox --allowed `, `^\{"decision":"deny","reason":"denied: \* \(not today\)"`},
		{"copilot-bash", `^\{"permissionDecision":"allow","modifiedArgs":\{"command":"/bin/runok sandbox `, `^\{"permissionDecision":"deny".*not today`},
		{"", claude + `"allow","updatedInput":\{"command":"/bin/runok sandbox `, claude + `"deny".*not today`},
	}
	u := newHookUser(t, "")
	for _, file := range files {
		payload, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		caller := [2]string{filepath.Base(file), strings.ReplaceAll(string(payload), "/home/dev/project", "ROOT")}
		for _, format := range formats {
			if !strings.HasPrefix(caller[0], format.name) {
				continue
			}
			for config, want := range map[string]string{
				"defaults: {action: allow, sandbox: work}\n" + hookConfig: format.allowed,
				"rules: [{deny: '*', message: not today}]":                format.denied,
			} {
				u.put(u.site.Home+"/.config/runok/runok.yml", config)
				if reply := u.send(caller, ""); !regexp.MustCompile(want).MatchString(reply) {
					t.Errorf("%s: %s\nwant %s", caller[0], reply, want)
				}
			}
			break
		}
	}
}
