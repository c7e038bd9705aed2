package run

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/runok/runok/internal/bash"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/internal/testenv"
)

// runInBash runs a job as run does, but with its streams in memory.
func runInBash(t *testing.T, j Job, dir, stdin string) (output, lastDir string, status int) {
	t.Helper()
	var shell shellCall
	defer shell.close()
	args, _, err := new(Runner).callShell(j, &shell)
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Dir, cmd.ExtraFiles, cmd.Stdin = dir, shell.files, strings.NewReader(stdin)
	text, err := cmd.CombinedOutput()
	if exited := (*exec.ExitError)(nil); err != nil && !errors.As(err, &exited) {
		t.Fatal(err)
	}
	return string(text), shell.lastDirectory(), cmd.ProcessState.ExitCode()
}

func TestLastDirectory(t *testing.T) {
	dir, _ := filepath.EvalSymlinks(t.TempDir())
	t.Chdir(dir)
	for _, name := range []string{"a", "odd\n'name"} {
		if err := os.Mkdir(name, 0o755); err != nil {
			t.Fatal(err)
		}
	}
	for line, want := range map[string]string{
		"true":                                   "",
		"cd a # comment":                         "a",
		"cd odd*":                                "odd\n'name",
		"cd a; exit 7":                           "a",
		"set -eu; cd a; false; cd ..":            "a",
		"(cd a); cd a | cat":                     "",
		"trap 'echo bye $?' EXIT; cd a; exit 4":  "a",
		"trap 'exit 9' EXIT; pushd a >/dev/null": "a",
		"trap : EXIT; (cd a); cd none 2>&-":      "",
		"cd a; exec echo replaced":               "a",
		"exec 3>&1; cd a; echo $LINENO >&3":      "a",
		"cd a; cat <<E\nbody\nE":                 "a",
		"cd a; sleep 3 >&- 2>&- &":               "a",
		"for i in {1..9999}; do cd .; done; cd a; trap - EXIT": "a",
	} {
		wantOutput, _, wantStatus := runInBash(t, Job{Line: line}, dir, "")
		output, last, status := runInBash(t, Job{Line: line, CwdFile: "set"}, dir, "")
		if output != wantOutput || status != wantStatus || last != filepath.Join(dir, want) {
			t.Errorf("%q: printed %q, exited %d in %q; want %q, %d, %q", line, output, status, last, wantOutput, wantStatus, want)
		}
	}
}

func TestLongLineLeavesStdinAlone(t *testing.T) {
	filler := strings.Repeat("é\\", 100_000)
	line := "cat; cd /; cat <<'E'\n" + filler + "\nE\necho \"${__runok-unset}\"; exit 5\n\n"
	output, last, status := runInBash(t, Job{Line: line, CwdFile: "set"}, "", "input\n")
	if output != "input\n"+filler+"\nunset\n" || status != 5 || last != "/" {
		t.Errorf("printed %.200q, exited %d in %q", output, status, last)
	}
}

func TestSteps(t *testing.T) {
	for _, c := range []struct {
		line, answers, output string
		status                int
	}{
		{"x=1; cd /; echo $x $PWD", "y y y", "1 /\n", 0},
		{"echo a && echo b; echo c", "n y no", "b\n", 0},
		{"false && echo a || echo b", "y y", "b\n", 0},
		{"echo a | tr a b\necho c # comment\necho d", "what all", "b\nc\nd\n", 0},
		{"echo a; echo b; echo c", "y q", "a\n", 3},
		{"echo a; echo b", "y", "a\n", 3},
		{"(exit 4); echo $?; exit 6", "a", "4\n", 6},
		{"set -e; ! true; false; echo unreached", "a", "", 1},
		{"cat <<E | cat && cat <<F\none\nE\ntwo\nF\necho three", "n y y", "two\nthree\n", 0},
		{"echo a & wait; f() { echo b; }; f; >&2 echo c;", "a", "a\nb\nc\n", 0},
		{"echo a &\nwait &&\n  for i in 1 2; do echo $i; done", "n y y", "1\n2\n", 0},
	} {
		answers := &terminal.Person{In: strings.NewReader(strings.ReplaceAll(c.answers, " ", "\n")), Out: new(strings.Builder)}
		steps, err := newStepper(c.line, answers, func(rest string) error {
			return exec.Command("bash", "-n", "-c", rest).Run()
		})
		if err != nil {
			t.Fatal(err)
		}
		if output, _, status := runInBash(t, Job{Line: c.line, Steps: steps}, "", ""); output != c.output || status != c.status {
			t.Errorf("%q with %q: printed %q, exited %d", c.line, c.answers, output, status)
		}
	}
}

func TestClaudesRipgrepIsThereWhenNoneIsInstalled(t *testing.T) {
	bash := testenv.Need(t, "bash")
	t.Setenv("CLAUDE_CODE_EXECPATH", bash)
	t.Setenv("PATH", t.TempDir())
	if output, err := exec.Command(bash, "-c", claudeRipgrep("rg x")+`rg -c 'echo $0'; echo after`).Output(); string(output) != "rg\nafter\n" {
		t.Errorf("got %q, %v", output, err)
	}
}

func TestAnOldBashNeverSeesALiteralHeredoc(t *testing.T) {
	standIn := filepath.Join(t.TempDir(), "bash")
	script := "#!/bin/sh\ncase $* in --version) echo 'GNU bash, version 3.2.57';; *'<<'*) exit 2;; *) exec bash \"$@\";; esac\n"
	if err := os.WriteFile(standIn, []byte(script), 0o755); err != nil {
		t.Fatal(err)
	}
	defer func(here bash.System) { bash.Here = here }(bash.Here)
	bash.Here = bash.System{Places: []string{standIn}, MayBeOld: true}
	const message = "1) it's `pwd`"
	output, _, status := runInBash(t, Job{Line: "echo \"$(cat <<'EOF'\n" + message + "\nEOF\n)\""}, t.TempDir(), "")
	if output != message+"\n" || status != 0 {
		t.Errorf("printed %q, status %d", output, status)
	}
}
