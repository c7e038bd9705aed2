//go:build linux

package e2e

import (
	"strings"
	"testing"
)

const askingConfig = `defaults: {action: allow, sandbox: box}
definitions: {sandbox: {box: {` + writeProject + `}}}
rules:
  - {ask: 'mkdir *', message: makes a folder}
  - {deny: 'rmdir *'}
`

func TestAnApprovedAskRunsConfined(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.write(userConfig, askingConfig)
		w.approved("mkdir in ~/out").failsConfined().prints(`(?s)makes a folder.*mkdir in ~/out.*sandbox box: .*Run it`)
		w.wantFiles("in")
		w.wantNoFiles("~/out")
		w.runok("audit").prints(`ask ✓\tmkdir in`)
	})
}

func TestOnlyAYesAtTheTerminalApproves(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.write(userConfig, askingConfig)
		for _, answer := range []string{"n\n", "\n", "yes please\n", "\x04"} {
			w.atTerminal(w.execCommand("mkdir in", "--ask")).on(`\[y/N\]`, answer).end().exits(3)
		}
		w.atTerminal(w.execCommand("mkdir in")).end().exits(3).never("Run it")
		w.atTerminal(w.execCommand("mkdir in; rmdir x", "--ask")).end().exits(3).never("Run it")
		w.outside("yes | runok exec --ask -- mkdir in").exits(3).says("no terminal")
		w.outside("yes | runok exec --step -- mkdir in").exits(3).says("no terminal")
		w.outside("yes | runok exec --untrusted --yes -- mkdir in").exits(3).says("no terminal")
		w.wantNoFiles("in")
		w.runok("audit").never("✓")
	})
}

func TestAskingLeavesPipedInputToTheCommand(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.write(userConfig, askingConfig)
		cmd := w.execCommand("mkdir in && cat", "--ask")
		cmd.Stdin = strings.NewReader("piped\n")
		w.atTerminal(cmd).on(`\[y/N\]`, "y\n").end().exits(0).prints("piped")
	})
}

func TestStep(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.preset(writeProject)
		w.write("sub/README", "")
		w.atTerminal(w.execCommand("cd sub && touch a; touch b | cat; x=c; touch $x; touch ~/out", "--step")).
			on(`step 1 of 6: cd sub.*uit:`, "y\n").on(`step 2 of 6: touch a.*uit:`, "what\n").on(`step 2 of 6.*uit:`, "yes\n").
			on(`step 3 of 6: touch b \| cat.*uit:`, "n\n").on(`step 4 of 6.*uit:`, "a\n").end().failsConfined().never("step 5")
		w.wantFiles("sub/a", "sub/c")
		w.wantNoFiles("sub/b", "~/out")

		w.atTerminal(w.execCommand("touch d; touch e; touch f", "--step")).on("uit:", "y\n").on("uit:", "q\n").end().exits(3).never("exit 3 in")
		w.wantFiles("d")
		w.wantNoFiles("e", "f")
	})
}

func TestStepKeepsWhatALineMeans(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.preset(writeProject)
		for _, line := range []string{
			"false && echo no; echo $?",
			"false || echo $?; ! true; echo $?",
			"set -e; false || echo caught; false && echo no; ! true; echo on; false; echo no",
			"cat <<EOF && echo after\nbody\nEOF\necho last # comment",
			"f() { echo $1; }; for i in 1 2; do f $i; done; (exit 4)",
			"echo a >file & wait; cat file",
		} {
			want := w.outside(line)
			cmd := w.execCommand(line, "--step")
			cmd.Stdin = strings.NewReader(strings.Repeat("y\n", 20))
			got := w.run(cmd).exits(want.status)
			got.check(got.stdout == want.stdout, want.stdout)
		}
	})
}

func TestDryRunRunsNothing(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.preset("fs: {write: {allow: ['.', ~/cache/]}}, limits: {memory: 1GiB}")
		w.exec("touch a | cat", "--dry-run", "--no-network").exits(0).
			prints(`allow touch a\n  allow cat\n`).prints(`network: +off`).prints("memory 1GiB")
		w.wantNoFiles("a", "~/cache", "~/.local/share/runok")
	})
}
