package main

import (
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/runok/runok/internal/testenv"
)

// inProject runs a script of bash where `runok exec` confines every line.
func inProject(t *testing.T, script string) (output string, status syscall.WaitStatus) {
	t.Helper()
	cmd := exec.Command(testenv.Need(t, "bash"), "-c", script)
	cmd.Dir, cmd.Env = t.TempDir(), []string{"HOME=" + t.TempDir(), "PATH=" + os.Getenv("PATH")}
	const config = "defaults: {action: allow, sandbox: work}\ndefinitions: {sandbox: {work: {fs: {write: {allow: [.]}}}}}\n"
	if err := os.WriteFile(cmd.Dir+"/runok.yml", []byte(config), 0o644); err != nil {
		t.Fatal(err)
	}
	text, _ := cmd.CombinedOutput()
	return string(text), cmd.ProcessState.Sys().(syscall.WaitStatus)
}

func TestPipesAndFilesAreInheritedButNoFolder(t *testing.T) {
	t.Parallel()
	const setUp = `echo 'cat "$1"; cat <&4; echo seven >&7; test -e /dev/fd/5 || echo closed' >c.sh; echo four >in; exec 4<in 5<. 7>out; `
	for _, call := range []string{
		`runok exec -c runok.yml -- sh c.sh <(echo piped)`,
		`runok sandbox -c runok.yml --preset work --cwd-fd 3 -- 'cd . && sh c.sh /dev/fd/9' 3>/dev/null 9< <(echo piped)`,
	} {
		if got, _ := inProject(t, setUp+call+"; cat out"); got != "piped\nfour\nclosed\nseven\n" {
			t.Errorf("%s printed %q", call, got)
		}
	}
}

func TestRunokEndsAsTheCommandDid(t *testing.T) {
	t.Parallel()
	for _, call := range []string{"exec -c runok.yml", "sandbox -c runok.yml --preset work"} {
		for name, signal := range map[string]syscall.Signal{"TERM": syscall.SIGTERM, "SEGV": syscall.SIGSEGV, "KILL": syscall.SIGKILL} {
			output, status := inProject(t, `ulimit -c 0; exec runok `+call+` -- sh -c 'kill -`+name+` $$'`)
			if status.Signal() != signal {
				t.Errorf("%s, %s: wait status %#x, after %q", call, name, status, output)
			}
		}
		if output, status := inProject(t, `exec runok `+call+` -- sh -c 'exit 143'`); status.ExitStatus() != 143 {
			t.Errorf("%s: wait status %#x, after %q", call, status, output)
		}
	}
}

func TestAFlagTakesNeitherTheSeparatorNorAFlag(t *testing.T) {
	t.Parallel()
	for call, refused := range map[string]bool{
		"exec --env -- 'echo ran'": true, "exec --env --no-network -- 'echo ran'": true, "check -c -- 'echo ran'": true,
		"exec -c runok.yml --env A -- echo ran --env --": false, "exec -c runok.yml --env A echo ran --env --": false,
	} {
		output, status := inProject(t, "runok "+call)
		if refused != (status.ExitStatus() == 2 && strings.Contains(output, "needs a value")) || refused == strings.Contains(output, "ran") {
			t.Errorf("%s: status %d, after %q", call, status.ExitStatus(), output)
		}
	}
}
