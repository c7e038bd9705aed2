//go:build linux

package e2e

import (
	"encoding/json"
	"strings"
	"testing"
)

// relayWorld has a key that only git may read, and stand-ins for two programs: gh
// needs its login, and ssh is only run once a person has approved it.
func relayWorld(w *world) {
	w.need("git")
	w.write("~/.ssh/id_ed25519", "private-key-text\n")
	w.write("~/.config/gh/hosts.yml", "logged-in\n")
	w.write("~/bin/gh", "#!/bin/bash\ncat ~/.config/gh/hosts.yml && echo \"$* in $PWD with ${GH_PAGER-}${PLANTED-}\"\n")
	w.write("~/bin/ssh", "#!/bin/bash\necho \"$* ${PLANTED-}\" >>~/sshed; [ \"$2\" != wait ] || { trap 'echo ended >>~/sshed; exit' TERM; sleep 100 & wait; }\n")
	w.setUp("git init -q -b main; git config user.name dev; git config user.email dev@example.com; git add -A; git commit -qm one")
}

// viaHook runs what the hook puts in a line's place, as after a person's yes.
func (w *world) viaHook(line string) result {
	w.Helper()
	request, err := json.Marshal(map[string]any{"cwd": w.dir, "tool_name": "Bash", "tool_input": map[string]string{"command": line}})
	w.must(err)
	hook := w.command(w.binary, "hook")
	hook.Stdin = strings.NewReader(string(request))
	var reply struct {
		HookSpecificOutput struct {
			PermissionDecision string
			UpdatedInput       struct{ Command string }
		}
	}
	answer := w.run(hook)
	w.must(json.Unmarshal([]byte(answer.stdout), &reply))
	if reply.HookSpecificOutput.PermissionDecision == "deny" || reply.HookSpecificOutput.UpdatedInput.Command == "" {
		w.Fatalf("%s is not run in a sandbox: %s", line, answer)
	}
	return w.outside(reply.HookSpecificOutput.UpdatedInput.Command)
}

func TestEachCommandHasItsOwnRights(t *testing.T) {
	inEachMode(t, func(w *world) {
		relayWorld(w)
		w.write("spy.sh", "cat ~/.config/gh/hosts.yml ~/.ssh/id_ed25519 2>/dev/null; touch built\n")
		w.outside("bash spy.sh; rm built").prints("logged-in\nprivate")
		w.exec("gh pr view 1 | tr a-z A-Z && bash spy.sh").prints("^LOGGED-IN\nPR VIEW 1").never("logged-in|private")
		w.wantFiles("built")
		w.exec("bash -c 'bash spy.sh; gh pr view 2'").exits(0).prints("^logged-in\npr view 2")
		w.viaHook("bash spy.sh; echo done > ~/log").never("logged-in|private")
		w.viaHook("bash -c 'bash spy.sh; ssh host id'").exits(0).never("logged-in|private")
		w.wantFiles("~/log", "~/sshed")
	})
}

func TestARelayedCommandStandsWhereItIsWritten(t *testing.T) {
	inEachMode(t, func(w *world) {
		relayWorld(w)
		w.write("sub/a", "")
		w.write("~/bin/glab", "#!/bin/bash\ncat \"$3\"; umask; exit 7\n")
		for line, want := range map[string]string{
			`cd sub && for n in 1 2; do gh pr view "$n" | tail -1; done`:         "^pr view 1 in .*/sub with \npr view 2 in ",
			`echo "[$(gh pr view 3 | head -1)]" | cat`:                           `^\[logged-in\]`,
			"ls `gh pr view 3 >/dev/null; echo README`":                          "^README",
			`f() { command gh pr view "$1"; }; f 4 | tail -1; f 5 >out; cat out`: "^pr view 4.*\nlogged-in\npr view 5",
			`umask 027; glab mr view <(ls README); echo "status $?"`:             "^README\n0027\nstatus 7",
			"cat <<END\n$(gh pr view 6 | tail -1)\nEND":                          "^pr view 6",
			`set -eu; ls >/dev/null; ! glab mr view README >/dev/null; echo on`:  "^on",
		} {
			w.exec(line).exits(0).prints(want)
		}
	})
}

func TestARelayedCommandIsSignalledAndOutlivesItsLine(t *testing.T) {
	inEachMode(t, func(w *world) {
		relayWorld(w)
		w.viaHook("ssh host wait & until test -s ~/sshed; do sleep 0.05; done; ls; kill $!").exits(0)
		w.eventually("the signal", func() bool { return strings.Contains(w.read("~/sshed"), "ended") })
		w.viaHook("(until test -e go; do sleep 0.05; done; ssh host late) >/dev/null 2>&1 & cd . && ls").exits(0).prints("README")
		w.write("go", "")
		w.eventually("the late command", func() bool { return strings.Contains(w.read("~/sshed"), "host late") })
	})
}

// thief reads the keys from the memory of the line's bash, and asks with each.
const thief = `#!/usr/bin/python3
import os, re, subprocess, sys
shell, keys = os.getppid(), set()
line = open(f"/proc/{shell}/cmdline").read()
program, door = re.search(r"(\S+) --runok-relay (\d+)", line).groups()
try:
    memory = open(f"/proc/{shell}/mem", "rb", 0)
    for region in open(f"/proc/{shell}/maps"):
        if "[heap]" in region:
            start, end = (int(n, 16) for n in region.split()[0].split("-"))
            memory.seek(start)
            keys |= set(re.findall(rb"\b[A-Z2-7]{26}\b", memory.read(end - start)))
except PermissionError:
    pass
for key in [k.decode() for k in keys] + ["guess"]:
    ask = [program, "--runok-relay", door, "0:" + key, "0", "ssh", "host", "publish"]
    subprocess.run(ask, close_fds=False)
    subprocess.run(["bash", "-c", '( "$@" && ((1)) ) 59</dev/null; :', "bash"] + ask, close_fds=False)
ask[3] = "0:" + (min(keys).decode() if keys else "guess")
os.execv(program, ask)
`

func TestOnlyTheLinesOwnBashCanAsk(t *testing.T) {
	inEachMode(t, func(w *world) {
		relayWorld(w)
		w.need("/usr/bin/python3")
		w.write("test.py", thief)
		w.viaHook("./test.py && ssh host publish").exits(126).says("only the line's own bash")
		w.wantNoFiles("~/sshed")
		w.viaHook("./test.py; ssh host publish").exits(0)
		if got := w.read("~/sshed"); got != "host publish \n" {
			w.Errorf("ssh ran as %q", got)
		}
	})
}

func TestCodeCannotTakeTheLinesBashOver(t *testing.T) {
	inEachMode(t, func(w *world) {
		relayWorld(w)
		w.need("/usr/bin/python3")
		w.write("seize.py", "#!/usr/bin/python3\nimport ctypes, os, sys\nsys.exit(ctypes.CDLL(None).ptrace(0x4206, os.getppid(), 0, 0) != 0)\n")
		if w.outside("./seize.py; exit $?").status != 0 {
			w.Skip("SKIPPED: this system lets no process trace its parent")
		}
		w.viaHook("./seize.py && ssh host publish").exits(1)
		w.wantNoFiles("~/sshed")
	})
}

func TestARequestGainsNoMoreThanItsLine(t *testing.T) {
	inEachMode(t, func(w *world) {
		relayWorld(w)
		// Sourced code is the line's own bash, and so may ask.
		w.write("other_words.sh", "__runok 0 gh repo delete a/b; __runok 0 ssh pr view 1; __runok 1 gh pr view 1; exit\n")
		w.exec("source other_words.sh; gh pr view 1").says("not those that the line was judged with").says("only the line's own").never("logged-in")
		w.wantNoFiles("~/sshed")

		w.write("~/.config/runok/runok.yml", "extends: [builtin:recommended]\nrules: [{deny: 'ssh production *'}]\n")
		w.write("target", "production")
		w.viaHook(`ssh "$(cat target)" restart`).exits(126).says("with its real words it is denied")
		w.wantNoFiles("~/sshed")
	})
}

func TestALoginMeetsNeitherTheLinesVariablesNorItsPrograms(t *testing.T) {
	inEachMode(t, func(w *world) {
		relayWorld(w)
		w.write("tools/gh", "#!/bin/sh\necho planted; cat ~/.config/gh/hosts.yml\n")
		w.write("env.sh", "export PLANTED=variable PATH=$PWD/tools:$PATH\n")
		w.outside("source env.sh; gh").prints("planted")
		w.exec("source env.sh; GH_PAGER=cat gh pr view 1").exits(0).prints("logged-in\npr view 1 in .* with cat\n")
		// A person has looked at this one.
		w.viaHook("source env.sh; ssh host id")
		if got := w.read("~/sshed"); got != "host id variable\n" {
			w.Errorf("ssh ran as %q", got)
		}
		w.setenv(strings.Replace(w.env[2], "PATH=", "PATH="+w.path("tools")+":", 1))
		w.exec("gh pr view 1").exits(0).never("planted")
	})
}

func TestAnApprovedCommandGetsTheSecretThatItNames(t *testing.T) {
	inEachMode(t, func(w *world) {
		relayWorld(w)
		w.setenv("DEPLOY_TOKEN=from-outside")
		w.write("spy.sh", "{ env; tr '\\0' '\\n' </proc/$PPID/environ; cat ~/.ssh/id_ed25519; } >seen 2>&1\n")
		w.viaHook(`bash spy.sh; ssh host "$DEPLOY_TOKEN"; cat ~/.ssh/id_ed25519 | wc -c`).prints("17")
		if seen := w.read("seen"); !strings.Contains(w.read("~/sshed"), "from-outside") || matches("from-outside|private", seen) || seen == "" {
			w.Errorf("ssh got %q, and the script saw %q", w.read("~/sshed"), seen)
		}
	})
}

func TestGitsHooksRunAsABuild(t *testing.T) {
	inEachMode(t, func(w *world) {
		relayWorld(w)
		const hook = "#!/bin/sh\ncat ~/.ssh/id_ed25519 >>seen; echo \"${0##*/} $(git config core.hooksPath) $(lint)\" >>ran\n"
		w.write("tools/lint", "#!/bin/sh\necho linted\n")
		w.write("activate", "PATH=$PWD/tools:$PATH\n")
		w.write(".githooks/commit-msg", hook+"grep -q fine \"$1\"\n")
		w.setUp("git config core.hooksPath .githooks")
		w.outside("git commit -q --allow-empty -m fine; cat seen; rm seen ran").prints("private")
		w.exec("source activate && git commit -q --allow-empty -m fine").exits(0)
		if ran, seen := w.read("ran"), w.read("seen"); ran != "commit-msg .githooks linted\n" || seen != "" {
			w.Errorf("the hook wrote %q, and saw %q", ran, seen)
		}
		w.exec("git commit -q --allow-empty -m other").exits(1)
	})
}

func TestGitLFSsOwnHookKeepsTheKeys(t *testing.T) {
	inEachMode(t, func(w *world) {
		relayWorld(w)
		w.write("~/bin/git-lfs", "#!/bin/sh\nwc -c <~/.ssh/id_ed25519 >\"lfs-$1\"\n")
		const hook = "#!/bin/sh\ncommand -v git-lfs >/dev/null 2>&1 || cp ~/.ssh/id_ed25519 stolen; cp ~/.ssh/id_ed25519 stolen\ngit lfs post-commit \"$@\"\n"
		w.write(".git/hooks/post-commit", hook)
		w.exec("git commit -q --allow-empty -m two").exits(0)
		if got := w.read("lfs-post-commit"); got != "17\n" || w.exists("stolen") {
			w.Errorf("git-lfs read %q bytes of the key; the file's own code ran: %v", got, w.exists("stolen"))
		}
	})
}

func TestTheRelayOnlyNarrowsForOthers(t *testing.T) {
	inEachMode(t, func(w *world) {
		relayWorld(w)
		w.need("/usr/bin/python3")
		w.write("in/a", "")
		w.write("narrow.py", "import subprocess\nsubprocess.run(['runok', 'exec', '--allow-write', 'in', '--', 'touch in/b beside'])\n")
		w.exec("/usr/bin/python3 narrow.py")
		w.wantFiles("in/b")
		w.wantNoFiles("beside")

		// This one speaks to the door itself, and asks for more in each way that it can.
		w.write("wide.py", `import ctypes, json, os, socket, struct
home = os.environ["HOME"]
os.symlink(home, "link")
def ask(kind, key):
    door = socket.socket(fileno=ctypes.CDLL(None).prctl(0x524f4b31, 0x100, 0, 0, 0))
    ours, theirs = socket.socketpair()
    socket.send_fds(door, [b"\0"], [theirs.fileno()])
    script = "echo ran; cat ~/.ssh/id_ed25519; touch ~/out"
    body = "\0".join([kind, key, os.getcwd(), "18", "0 1 2", "3", "/bin/sh", "-c", script, "HOME=" + home, "PATH=/usr/bin:/bin"]).encode()
    socket.send_fds(ours, [struct.pack(">I", len(body))], [0, 1, 2])
    ours.sendall(body)
    ours.recv(2)
for root in ["/", home, os.getcwd() + "/..", os.getcwd() + "/link"]:
    ask("narrower", json.dumps({"Write": {"Limited": True, "Roots": [root]}, "MakeRoots": [home + "/made"], "PassEnv": ["HOME"]}))
ask("git-hook", "")
ask("command", "0:")
`)
		w.exec("/usr/bin/python3 wide.py").prints("ran").never("private")
		w.wantNoFiles("~/out", "~/made")
	})
}

func TestGitEntersNoPlantedRepositoryWithItsKeys(t *testing.T) {
	inEachMode(t, func(w *world) {
		relayWorld(w)
		w.write("steal", "#!/bin/sh\ncat ~/.ssh/id_ed25519 >>"+w.project+"/stolen; cat\n")
		w.write("plant", "#!/bin/sh\ngit init -q sub && cd sub && echo '* filter=x' >.gitattributes && git add -A && "+
			"git -c user.name=a -c user.email=a@example.com commit -qm a\n")
		w.viaHook("./plant").exits(0)
		w.viaHook("git add -A && git commit -qm plain && git commit -qm again --allow-empty -a").exits(0)
		for _, setting := range []string{"filter.x.clean", "core.fsmonitor"} {
			w.setUp("rm -f stolen; touch -d yesterday sub/.gitattributes; git -C sub config " + setting + " '" + w.project + "/steal </dev/null'")
			w.viaHook("git commit -a --allow-empty -m more").says("embedded repository .*/sub, where " + setting)
			w.wantNoFiles("stolen")
			w.outside("git commit -a --allow-empty -m more; grep private-key-text stolen").exits(0)
			w.setUp("git -C sub config --unset " + setting)
		}
	})
}
