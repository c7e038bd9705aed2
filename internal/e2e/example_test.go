//go:build linux

package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/runok/runok/internal/testenv"
)

// withExample makes the project a repository that holds the example config.
func (w *world) withExample() {
	w.need("git", "python3")
	example, err := os.ReadFile(filepath.Join(testenv.RepoRoot(w), "runok.yml.example"))
	w.must(err)
	w.write("runok.yml", string(example))
	w.write("~/.ssh/config", "[a]\nb = c\n")
	w.setUp("git init -q")
}

func python(code string) string { return `python3 -c "` + code + `"` }

func pythonWrites(path string) string {
	return python(fmt.Sprintf(`import os; open(os.path.expanduser('%s'), 'a').write('\n')`, path))
}

func TestExampleConfinesFiles(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withExample()
		w.exec(pythonWrites("./out")).exits(0)
		w.wantFiles("out")
		for _, path := range []string{"~/x", ".git/config", "runok.yml", ".runok"} {
			w.closed(pythonWrites(path))
		}
		w.exec("git status --short").exits(0).prints("README")
		w.closed("git config --file ~/.ssh/config a.b")
		w.closed("git config --file .env.local a.b c")
		w.closed("git config --file credentials.json a.b c")
		w.closed("git add README")
		w.closed(python(`import os; os.rename('.git', 'moved')`))
	})
}

func TestExampleMergesTheNetworkOff(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withExample()
		s := w.serve(text(""))
		w.write("connect.py", "import socket\nsocket.create_connection(('127.0.0.1', "+s.port+"))\n")
		const line = "sh -c 'git --version && python3 connect.py'"
		w.exec(line).failsConfined().prints("git version").
			says(`(?m)^runok: refused: (connect to localhost:` + s.port + `|use the network). This is ruled out by sandbox preset .*'no-network'`)
		w.wantUntouched(s)
		w.outside(line).exits(0)
		w.exec("git ls-remote " + s.URL).exits(0)
	})
}

func TestExampleDeniesAWholeLine(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withExample()
		w.runok("check", "--", "git status && rm -rf /").exits(0).prints("^deny: ")
		w.runok("test").exits(0).prints(" 0 failed")
	})
}

func TestExampleOfEveryKeyRuns(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withExample()
		w.exec("git status --short", "--sandbox", "locked-down").exits(0).prints("README")
		w.exec(pythonWrites("build/out"), "--sandbox", "locked-down").exits(0)
		w.closed(pythonWrites("out"), "--sandbox", "locked-down")
	})
}

func TestAnOfflinePresetNamesOnlyWhatItRefuses(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.preset("network: {allow: false, loopback: true}")
		s := w.serve(text(""))
		w.write("dial.py", "import socket, sys\nsocket.create_connection(('127.0.0.1', int(sys.argv[1])))\n")
		w.write("own.py", "import socket\ns = socket.create_server(('127.0.0.1', 0))\nsocket.create_connection(s.getsockname())\nexit(1)\n")
		w.exec("python3 own.py").exits(1).says("^$")
		w.exec("python3 dial.py 1").exits(1).never("runok:")
		if w.mode.Name == "namespaces" {
			w.closed("python3 dial.py " + s.port).says("refused: connect to localhost:" + s.port + ". This is ruled out by sandbox preset 'box'")
		}
		w.preset("network: {allow: false}")
		w.exec("false").exits(1).says("^$")
		w.closed("python3 dial.py " + s.port).says("refused: .*This is ruled out by sandbox preset 'box'")
	})
}
