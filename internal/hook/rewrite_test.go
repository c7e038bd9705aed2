package hook

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/runok/runok/internal/agent/install"
	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/testenv"
	"github.com/runok/runok/sandbox"
)

const rewriteConfig = `defaults: {action: allow, sandbox: work}
definitions:
  sandbox:
    work: {fs: {write: {allow: ['.']}}}
rules:
  - ask: 'mkdir *'
`

// rewriteUser is a user whose hook rewrites to a real runok, and a shell to run that in.
type rewriteUser struct {
	hookUser
	bash string
}

func newRewriteUser(t *testing.T) rewriteUser {
	binary, bash := testenv.Binary(t), testenv.Need(t, "bash")
	if support := sandbox.Probe(); support.Mode == sandbox.ModeNone {
		testenv.Missing(t, "no sandbox: "+support.Cause)
	}
	u := newHookUser(t, rewriteConfig)
	os.Args, u.site.Binary = []string{binary}, binary
	return rewriteUser{u, bash}
}

// shell runs a script from a file, as it may be too long for an argument.
func (u rewriteUser) shell(script string) string {
	path := filepath.Join(u.TempDir(), "script")
	u.put(path, script)
	cmd := exec.Command(u.bash, path)
	cmd.WaitDelay = time.Second
	output, _ := cmd.Output()
	return strings.ReplaceAll(string(output), u.site.Here, "ROOT")
}

func TestTheRewriteRunsConfined(t *testing.T) {
	u := newRewriteUser(t)
	const line = "mkdir in ~/out"
	if u.shell(u.wrapped(line)); !fspath.Exists("in") || fspath.Exists(u.site.Home+"/out") {
		t.Error("an approved ask did not run, or was not confined")
	}
	if u.shell(line); !fspath.Exists(u.site.Home + "/out") {
		t.Error("the line fails without the sandbox too")
	}
}

func TestTheRewriteCarriesTheFolderTheStatusAndTheOutput(t *testing.T) {
	u := newRewriteUser(t)
	u.put("it's\n a dir/a", "")
	for line, want := range map[string]string{
		"cd src && echo hi # there":                  "hi\n0 ROOT/src\n",
		"cd src; exit 7":                             "7 ROOT/src\n",
		"(cd src)":                                   "0 ROOT\n",
		"f() { cd it*dir; }; f":                      "0 ROOT/it's\n a dir\n",
		"cd src; echo /etc >&3; echo /etc >&4; true": "0 ROOT/src\n",
		"cd src; echo " + strings.Repeat("x", 2e5) + " | wc -c | tr -d ' '": "200001\n0 ROOT/src\n",
	} {
		if got := u.shell(u.wrapped(line) + "\necho \"$? $PWD\""); got != want {
			t.Errorf("%.40q: got %q, want %q", line, got, want)
		}
	}
}

func TestTheShellDoesNotWaitForWhatALineLeavesRunning(t *testing.T) {
	u := newRewriteUser(t)
	line := "cd src; (for i in {1..300}; do test -e go && exit; sleep 0.1; done; touch waited) >/dev/null 2>&1 &"
	if got := u.shell(u.wrapped(line) + "\nls; touch go"); got != "a\n" {
		t.Errorf("after the line, the folder holds %q", got)
	}
}

func TestTheRewriteRefusesAPolicyThatChanged(t *testing.T) {
	u := newRewriteUser(t)
	command := u.wrapped("touch in")
	u.put(u.site.Home+"/.config/runok/runok.yml", strings.Replace(rewriteConfig, "'.'", "'/'", 1))
	if got := u.shell(command + "; echo $?"); got != "3\n" || fspath.Exists("in") {
		t.Errorf("exit %q", got)
	}
}

func TestTheRewriteKeepsItsConfigAndItsRoot(t *testing.T) {
	u := newRewriteUser(t)
	u.put("named.yml", strings.ReplaceAll(rewriteConfig, "work", "named"))
	text, _ := serve(&Server{Config: "named.yml"}, strings.NewReader(`{"tool_name":"Bash","tool_input":{"command":"touch out ../project/in"}}`))
	reply, _ := settings.ParseJSON(text)
	u.shell("cd ~; " + reply.Get("hookSpecificOutput", "updatedInput", "command").Str())
	if !fspath.Exists("in") || fspath.Exists(u.site.Home+"/out") {
		t.Errorf("not confined to the project: %s", text)
	}
}

func TestGeminisUnpromptedFormRunsOncePerAllow(t *testing.T) {
	u := newRewriteUser(t)
	plan := install.NewPlan(u.site.Home)
	gemini, _ := install.Lookup("gemini")
	plan.Install(gemini, u.site)
	if _, err := plan.Apply(); err != nil {
		t.Fatal(err)
	}
	reply, _ := settings.ParseJSON(u.send(hookPayloads[3], "echo hi"))
	command := reply.Get("hookSpecificOutput", "tool_input", "command").Str()
	if got := u.shell(strings.Replace(command, "hi", "other", 1) + ";" + command + ";" + command); got != "hi\n" {
		t.Errorf("%s gave %q", command, got)
	}
}
