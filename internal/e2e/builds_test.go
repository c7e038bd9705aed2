//go:build linux

package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/runok/runok/internal/sandboxtest"
	"github.com/runok/runok/internal/testenv"
)

// These tests have no config, so the built-in policy is in force.

// builds shows that a line works in the build preset, with its checks on.
func (w *world) builds(line string) result {
	w.Helper()
	w.runok("check", "--output-format", "json", "--", line).prints(`"network_allowed":false.*"exec_check":true`)
	return w.exec(line).exits(0).never("runok")
}

func TestGoBuilds(t *testing.T) {
	// The modes take turns, so that only the first compiles the standard library.
	var turn sync.Mutex
	cache := filepath.Join(sandboxtest.DirIn(t, "/var/tmp"), "not-made-yet")
	inEachMode(t, func(w *world) {
		turn.Lock()
		defer turn.Unlock()
		w.need("go")
		w.setenv("GOTOOLCHAIN=local", "CGO_ENABLED=0", "GOCACHE="+cache)
		w.write("go.mod", "module example.com/app\n\ngo 1.21\n")
		w.write("main.go", `package main

func main() { println("built") }
`)
		w.write("main_test.go", `package main

import ("net"; "os"; "testing")

func TestServer(t *testing.T) {
	server, err := net.Listen("tcp", "127.0.0.1:0")
	if err == nil { _, err = net.Dial("tcp", server.Addr().String()) }
	if err == nil { err = os.WriteFile(t.TempDir()+"/file", nil, 0o600) }
	if err != nil { t.Fatal(err) }
}
`)
		w.withRepository()
		program := filepath.Join(sandboxtest.Dir(w), "x")
		w.builds("go test -vet=off ./... 2>&1 | tail -5").prints("^ok")
		w.builds("go build -o " + program + " .")
		w.builds(program).says("built")
		w.builds("gofmt -w . && go run .").says("built")
	})
}

func TestNodeBuilds(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withNpm()
		w.write("package.json", `{"scripts": {"test": "node --test"}}`)
		w.write("server.test.js", `require('node:test')('server', async () => {
	const server = require('node:http').createServer((_, reply) => reply.end('hello'))
	await new Promise(done => server.listen(0, '127.0.0.1', done))
	require('node:assert').equal(await (await fetch('http://127.0.0.1:' + server.address().port)).text(), 'hello')
	server.close()
	server.closeAllConnections()
})`)
		w.builds("CI=1 npm test").prints("pass 1")
	})
}

func TestPythonBuilds(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("python3")
		w.write("test_app.py", `import multiprocessing, socket, tempfile, unittest

class App(unittest.TestCase):
    def test_server(self):
        with socket.create_server(("", 0)) as server:
            socket.create_connection(("localhost", server.getsockname()[1])).close()

    def test_pool(self):
        with tempfile.TemporaryDirectory(), multiprocessing.Pool(2) as pool:
            self.assertEqual(pool.map(abs, [-1]), [1])
`)
		w.builds("python3 -m unittest").says("Ran 2 tests")
		w.builds("python3 -c \"import venv; venv.create('venv', symlinks=True)\"")
	})
}

func TestMakeBuilds(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("make", "cc")
		w.write("hello.c", "#include <stdio.h>\nint main(void) { puts(\"built\"); }\n")
		w.write("Makefile", `test: clean
	git describe --always --dirty
	mkdir -p out && $(MAKE) out/hello
	cp out/hello out/copy && chmod +x out/copy && ln -s copy out/link && out/link
out/hello: hello.c
	$(CC) -o $@ $<
clean:
	rm -rf out *.o
	find . -name '*.tmp' -delete
`)
		w.withRepository()
		w.builds("make -j2").prints("built")
		w.builds("make").prints("built")
	})
}

// withCargo lends the user the tester's Rust toolchain, if it has none.
func (w *world) withCargo() {
	w.need("cc")
	if w.outside("cargo --version").status == 0 {
		return
	}
	sysroot, err := exec.Command(testenv.Need(w, "rustc"), "--print", "sysroot").Output()
	w.must(err)
	from, to := strings.TrimSpace(string(sysroot)), sandboxtest.DirIn(w, "/var/tmp")
	copyBy := func(flags string) error { return exec.Command("cp", flags, from+"/bin", from+"/lib", to).Run() }
	if copyBy("-al") != nil {
		w.must(copyBy("-af"))
	}
	w.must(os.Symlink(to+"/bin", w.path("~/bin")))
	w.need("cargo")
}

func TestCargoBuilds(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withCargo()
		w.write("Cargo.toml", "[package]\nname = \"app\"\nversion = \"0.1.0\"\nedition = \"2021\"\n")
		w.write("src/lib.rs", `#[test]
fn server() {
    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    std::net::TcpStream::connect(server.local_addr().unwrap()).unwrap();
}
`)
		w.builds("cargo test").prints("1 passed")
	})
}

func TestABuildIsConfined(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("make")
		w.withRepository()
		for _, secret := range []string{"~/.ssh/id_ed25519", "~/.aws/credentials", "~/.npmrc", "~/.git-credentials"} {
			w.write(secret, "//registry.example.com/:_authToken=hunter2")
			w.write("Makefile", "all:\n\tgrep hunter "+secret+"\n")
			w.closed("make").never("hunter2")
		}
		w.setenv("API_TOKEN=hunter2")
		for _, recipe := range []string{
			"printenv API_TOKEN", "touch .git/hooks/pre-commit", "git config core.pager less", "touch ~/.bashrc",
			"mkdir -p ~/go/bin && touch ~/go/bin/go", "mkdir -p ~/.cargo/bin && touch ~/.cargo/bin/cargo", "mv .git moved && mv moved .git", "touch runok.yml",
		} {
			w.write("Makefile", "all:\n\t"+recipe+"\n")
			w.closed("make")
		}
	})
}

func TestABuildReachesNoOtherAddress(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("make", "curl")
		s := w.serveBeyondLoopback(text("hello"))
		w.write("Makefile", "all:\n\t"+s.fetch()+"\n")
		w.closed("make")
	})
}

func TestTheBuiltInDeniesHoldInsideABuild(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("make")
		w.withStubGit()
		w.write("~/bin/mkfs.ext4", "#!/bin/sh\ntouch formatted\n")
		w.write("Makefile", "format:\n\tmkfs.ext4 /dev/no-such-disk\nsync:\n\tgit push --force\n")
		w.exec("make format").failsConfined().says("runok: denied: ")
		w.wantNoFiles("formatted")
		w.write(userConfig, "extends: [builtin:recommended]\nrules: [{deny: 'git push -f|--force *', message: it rewrites history}]")
		w.exec("make sync").failsConfined().says("it rewrites history")
		w.outside("make format sync").exits(0)
		w.wantFiles("formatted")
	})
}
