//go:build linux

package e2e

import (
	"encoding/json"
	"fmt"
	"strings"
	"syscall"
	"testing"
)

const writeProject = "fs: {write: {allow: ['.']}}"

func TestStreamsAndStatus(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.preset(writeProject)
		cmd := w.execCommand("cat; echo err >&2")
		input := strings.Repeat("a\x00\xff\r\n", 100_000)
		cmd.Stdin = strings.NewReader(input)
		r := w.run(cmd).exits(0).says(`^err\n$`)
		r.check(r.stdout == input, "its input back")

		w.exec("exit 7").exits(7)
		w.exec("kill -KILL $$").endsBy(syscall.SIGKILL)
		w.runok("exec", "--", "sh", "-c", "kill -TERM $$").endsBy(syscall.SIGTERM)
		w.outside("runok exec -- 'kill -TERM $$'; echo $?").prints(`^143\n$`)
		w.runok("exec", "--", "no-such-program", "arg").exits(1).says("no-such-program.*not found")
		w.exec("no-such-program arg").exits(127)
		w.write("no-interpreter-line", "echo ran")
		w.outside("chmod +x no-interpreter-line; PWD=/stale; runok exec -- ./no-interpreter-line").exits(0).prints("ran")
		w.outside("env PWD=/stale runok exec -- 'printenv PWD'").prints("^" + w.project + "\n$")
		w.exec("./README").exits(126)
		w.outside("runok exec -- yes | head -1; exit ${PIPESTATUS[0]}").exits(141).prints(`^y\n$`).says("^$")
		w.outside("runok exec -- 'echo a; echo b >/dev/stdout' >>~/log; runok exec -- cat <~/log").exits(0).prints("b")
	})
}

func TestALineLongerThanOneArgument(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.preset(writeProject)
		w.write("line", "echo "+strings.Repeat("é", 100_000)+" | wc -c; cat; touch ~/x")
		w.setenv("LANG=C.UTF-8")
		w.outside("echo input | runok sandbox --preset box --line-fd 3 3<line").failsConfined().prints(`^200001\ninput\n$`)
		w.wantNoFiles("~/x")
	})
}

func TestSignalsReachTheCommand(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.preset(writeProject)
		for _, sig := range []syscall.Signal{syscall.SIGTERM, syscall.SIGINT, syscall.SIGHUP, syscall.SIGUSR1} {
			ready := fmt.Sprintf("ready-%d", sig)
			cmd := w.execCommand(fmt.Sprintf("trap 'exit 42' %d; touch %s; while :; do sleep 0.05; done", sig, ready))
			w.must(cmd.Start())
			w.eventually("the command starts", func() bool { return w.exists(ready) })
			w.must(cmd.Process.Signal(sig))
			if _ = cmd.Wait(); cmd.ProcessState.ExitCode() != 42 {
				w.Errorf("after %v: %v", sig, cmd.ProcessState)
			}
		}
	})
}

func TestTheTerminalPassesThrough(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.preset(writeProject)
		w.atTerminal(w.execCommand(`test -t 0 -a -t 1 && read -p 'name? ' name && echo "hello $name" >/dev/tty && exec sleep 600`)).
			on(`name\? `, "you\n").on("hello you", "\x03").end().endsBy(syscall.SIGINT).never("runok:")
	})
}

func TestJobControl(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.preset(writeProject)
		w.setenv("PS1=ready> ", "TERM=dumb")
		shell := w.atTerminal(w.command("/bin/bash", "--norc", "-i")).
			on("ready> ", `runok exec -- 'echo $$ >pid; echo $((6*7)); read word; echo "got-$word"; exit 5'`+"\n").on("42", "\x1a")
		w.eventually("the command stops", func() bool { return matches(`State:\sT`, w.outside("cat /proc/$(cat pid)/status").stdout) })
		shell.on("Stopped.*ready> ", "fg\n").on("fg.*exit 5", "it\n").
			on("got-it.*ready> ", "exit\n").end().exits(5)
	})
}

func TestAnUnconfinedCommandInheritsNoChild(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("python3")
		w.allowAll("")
		w.runok("exec", "--", "python3", "-c", "import os; os.waitpid(-1, os.WNOHANG)").says("No child processes")
	})
}

func TestSandboxOnlyConfines(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.write(userConfig, "definitions: {sandbox: {box: {"+writeProject+"}}}")
		w.exec("touch in").exits(3)
		w.runok("sandbox", "--preset", "box", "--", "touch in; touch ~/out").failsConfined()
		w.wantFiles("in")
		w.wantNoFiles("~/out")
	})
}

func TestARewrittenLineRepeatsNoWarning(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.preset("fs: {writable: ['.']}")
		hook := w.command(w.binary, "hook", "--agent", "claude-code")
		hook.Stdin = strings.NewReader(`{"session_id":"s","cwd":"` + w.project + `","tool_name":"Bash","tool_input":{"command":"ls"}}`)
		var reply struct {
			HookSpecificOutput struct{ UpdatedInput struct{ Command string } }
		}
		w.must(json.Unmarshal([]byte(w.run(hook).says("warning").stdout), &reply))
		w.outside(reply.HookSpecificOutput.UpdatedInput.Command).exits(0).prints("README").says("^$")
	})
}
