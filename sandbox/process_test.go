//go:build linux || darwin

package sandbox

import (
	"os"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/runok/runok/internal/sandboxtest"
)

func TestStreamsAndStatusPassThrough(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		var stdout, stderr strings.Builder
		cmd := w.command("cat; echo problem >&2; exit 7")
		cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader("input"), &stdout, &stderr
		_ = cmd.Run()
		if cmd.ProcessState.ExitCode() != 7 || stdout.String() != "input" || stderr.String() != "problem\n" {
			w.Errorf("status %d, stdout %q, stderr %q", cmd.ProcessState.ExitCode(), &stdout, &stderr)
		}
		w.expect("kill -KILL $$", 137)
	})
}

func TestProgramThatCannotStart(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		for program, want := range map[string]string{"no-such-program": "not found", "./src/main.c": "permission denied"} {
			got := w.outcome(w.start(tools+"/confine", w.String(), program))
			if got.status != statusRefused || !strings.Contains(got.output, want) {
				w.Errorf("%s: %+v", program, got)
			}
		}
	})
}

func TestExtraFilesSurvive(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		file, err := os.Create(w.outside + "/extra")
		if err != nil {
			w.Fatal(err)
		}
		defer file.Close()
		w.Files = 1
		cmd := w.command("echo passed >&3")
		cmd.ExtraFiles = []*os.File{file}
		if got := w.outcome(cmd); got.status != 0 || w.text("../outside/extra") != "passed" {
			w.Errorf("%+v", got)
		}
	})
}

func TestSignalsAreForwarded(t *testing.T) {
	t.Parallel()
	for _, sig := range []syscall.Signal{syscall.SIGTERM, syscall.SIGINT, syscall.SIGHUP, syscall.SIGQUIT} {
		t.Run(sig.String(), func(t *testing.T) {
			inEachMode(t, func(w *world) {
				cmd := w.background(w.command("trap 'exit 42' " + strconv.Itoa(int(sig)) + "; echo x > ready; " + untilGo))
				_ = cmd.Process.Signal(sig)
				if _ = cmd.Wait(); cmd.ProcessState.ExitCode() != 42 {
					w.Errorf("ended with %v", cmd.ProcessState)
				}
			})
		})
	}
}

// bystander starts a process outside the sandbox, as the same user.
func (w *world) bystander() (pid string) {
	w.background(w.bareCommand("echo $$ > ready; exec sleep 100"))
	return w.text("ready")
}

func TestSignalsStayInside(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		line := "kill -CONT " + w.bystander()
		w.refuses(line)
		w.expect("sleep 100 & kill $!; wait $!", 143)
		w.Policy.SignalOutside = true
		w.works(line)
	})
}

func TestEnvironment(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.env = append(w.env, "GOFLAGS=kept", "GO_TOKEN=secret", "OTHER=secret", "NPM_CONFIG_IGNORE_SCRIPTS=false")
		w.Policy.Env = Names{Allow: [][]string{{"GO*", "NPM*"}}, Deny: []string{"*_TOKEN"}}
		w.Policy.Exec.NoInstallScripts = true
		output := w.works("env", "GOFLAGS=kept", "HOME="+w.home, "npm_config_ignore_scripts=true", "YARN_ENABLE_SCRIPTS=false")
		if strings.Contains(output, "=secret") || strings.Contains(output, "NPM_CONFIG") {
			w.Errorf("too much came through:\n%s", output)
		}
	})
}

func TestAllowedPrograms(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.putText("script", "#!/bin/bash\n")
		w.putText("bin/tool", "#!/bin/bash\n")
		w.Policy.Exec.Programs.Allow = [][]string{{"cat", "ls", w.project + "/bin"}, {"cat", "env", w.project + "/bin/tool"}}
		w.works("cat src/main.c && bin/tool")
		for _, line := range []string{"ls", "env", "./script"} {
			w.refuses(line)
		}
		if got := w.outcome(w.start(tools+"/confine", w.String(), "ls")); got.status == 0 {
			w.Errorf("only a shell is exempt as the first program: %+v", got)
		}
	})
}

func TestDeniedPrograms(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.putText("tool", "#!/bin/bash\n")
		w.Policy.Exec.Programs.Deny = []string{"awk", w.project + "/tool"}
		w.works("cat src/main.c")
		for _, line := range []string{"awk BEGIN{}", "env awk BEGIN{}", "./tool"} {
			w.refuses(line)
		}
		w.Policy.Exec.Programs.Deny = []string{"bash"}
		w.expect("true", statusRefused, "permission denied")
	})
}

func TestRuntimeLimit(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.Policy.Limits.Runtime = time.Minute
		w.works("true")
		w.Policy.Limits.Runtime = 100 * time.Millisecond
		w.expect("trap '' TERM; sleep 100", 124, "limit hit: runtime")
	})
}

func TestFileSizeLimit(t *testing.T) {
	t.Parallel()
	inEachMode(t, func(w *world) {
		w.Policy.Limits.FileSize = 64 << 10
		w.works("head -c 1000 /dev/zero > small")
		w.expect("head -c 100000 /dev/zero > large", 153, "limit hit: file_size")
		w.fails("ulimit -f unlimited")
	})
}

// TestRealTools runs the usual build tools under a policy like the built-in one.
func TestRealTools(t *testing.T) {
	t.Parallel()
	for _, tool := range []struct {
		name, line string
		files      map[string]string
	}{
		{"git", `git add . && git -c user.name=a -c user.email=a@example.com commit -m first && git checkout -b other && git gc -q`, nil},
		{"make", "make", map[string]string{"Makefile": "all:\n\tmkdir -p out && cp src/main.c out/ && cat out/main.c\n"}},
		{"go", "go test -count=1 -vet=off ./... && go build -o app . && ./app", map[string]string{
			"go.mod":       "module example.com/m\ngo 1.21\n",
			"main.go":      "package main\nfunc main() {}\n",
			"main_test.go": "package main\nimport \"testing\"\nfunc TestA(t *testing.T) { t.TempDir() }\n",
		}},
		{"npm", "npm test", map[string]string{
			"package.json": `{"scripts": {"test": "node test.js"}}`,
			"test.js": `const http = require('http'), s = http.createServer((_, r) => r.end()).listen(0, () =>
				http.get('http://localhost:' + s.address().port, () => process.exit(0)))`,
		}},
		{"python3", "python3 -m unittest", map[string]string{"test_a.py": `import socket, tempfile, unittest
class T(unittest.TestCase):
    def test(self):
        server = socket.create_server(('127.0.0.1', 0))
        socket.create_connection(server.getsockname()).close()
        with tempfile.TemporaryFile() as f, tempfile.TemporaryDirectory():
            f.write(b'x')
`}},
	} {
		t.Run(tool.name, func(t *testing.T) {
			t.Parallel()
			cache := sandboxtest.CacheDir(t)
			inEachMode(t, func(w *world) {
				w.need(tool.name, "git")
				for name, text := range tool.files {
					w.putText(name, text)
				}
				w.putText(".gitignore", ".env\n")
				w.put(".env")
				w.bare("git init -q && mkdir ../tmp")
				w.env = append(w.env, "TMPDIR="+w.base+"/tmp", "GOCACHE="+cache, "GOFLAGS=-buildvcs=false", "GOTOOLCHAIN=local", "npm_config_update_notifier=false")
				w.Policy = Policy{
					Read: Files{Deny: w.in("../home/.ssh", "../home/.aws", "**/.env", ".env.*")},
					Write: Files{
						Limited: true, Roots: []string{w.base, cache},
						Deny: w.in(".git/hooks", ".git/config", "runok.yml", "runok.local.yml", ".claude/settings.json", "../home/.config/runok"),
					},
					Network: Network{Off: true, Loopback: true},
					Exec:    Exec{Check: true},
				}
				w.AcceptGaps = platformGaps
				w.works(tool.line)
			})
		})
	}
}
