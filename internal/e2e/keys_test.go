//go:build linux

package e2e

import (
	"net/http"
	"strings"
	"testing"
)

func TestReadAllow(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("python3", "git", "node")
		w.preset("fs: {read: {allow: ['.', ~/shared], deny: [hidden]}, write: {allow: ['.']}}")
		w.write("~/shared/a", "shared")
		w.write("~/notes", "private")
		w.write("hidden", "private")
		w.setUp("ln -s ~/notes link")
		w.exec("cat README ~/shared/a /etc/passwd && echo new >new && cat new && python3 -c 'import ssl' && node -e 1 && git --version").exits(0)
		for _, line := range []string{"cat ~/notes", "cat link", "cat ../notes", "ls ~", "cat hidden"} {
			w.closed(line).never("private")
		}
	})
}

func TestEnv(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.setenv("GOOD=1", "GO_TOKEN=hunter2", "OTHER=hunter2")
		// This looks only at the processes that this test started.
		w.write("ancestors.sh", `p=$$
while [ "$p" -gt 1 ]; do
	cat /proc/$p/environ
	[ $p = $TOP ] && break
	p=$(sed -n 's/^PPid:\s*//p' /proc/$p/status)
done`)
		w.preset("env: {allow: ['GO*', TOP], deny: ['*_TOKEN']}")
		w.exec("sh -c env").exits(0).prints("(?m)^GOOD=1$").prints("(?m)^HOME=").prints("(?m)^PATH=").never("hunter2")
		w.outside("TOP=$$ runok exec -- sh ancestors.sh; true").prints("GOOD=1").never("hunter2")
		w.outside("TOP=$$ env -u GO_TOKEN -u OTHER sh ancestors.sh; true").prints("hunter2")

		w.preset("env: {deny: ['*_TOKEN']}")
		w.exec("printenv OTHER").exits(0)
		w.closed("printenv GO_TOKEN")
	})
}

func TestExecAllow(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.preset(writeProject + ", exec: {allow: [cat, env, cp]}")
		w.exec("cat README | env cat").exits(0).prints("a project")
		for _, line := range []string{"ls", "env ls", "cp /bin/ls copy && ./copy"} {
			w.closed(line)
		}
	})
}

func TestExecDeny(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("curl", "make")
		w.preset(writeProject + ", exec: {deny: [curl]}")
		w.write("Makefile", "all:\n\tcurl --version\n")
		w.exec("ls").exits(0)
		for _, line := range []string{"curl --version", "make", "ln -sf $(type -P curl) alias && ./alias --version", "cp $(type -P curl) copy && ./copy --version"} {
			w.closed(line)
		}
		w.runok("exec", "--", "curl", "--version").exits(1).says("curl.*sandbox box").prints("^$")

		w.preset(writeProject + ", exec: {deny: [sh, bash]}")
		w.exec("ls -l").exits(0)
		w.exec("env sh -c ls").failsConfined()
		w.exec("bash -c ls").exits(1).says("bash.*sandbox box")
		w.exec("ls | cat").exits(1).says("bash, which a line needs")
		w.runok("exec", "--", "sh", "-c", "ls").exits(1).says("sh.*sandbox box")
	})
}

func TestNoPrivilegesCanBeGained(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.preset(writeProject)
		w.exec("cat /proc/self/status").prints(`NoNewPrivs:\s1`).prints(`CapEff:\s0+\n`)
	})
}

func TestSignalsStayInside(t *testing.T) {
	inEachMode(t, func(w *world) {
		const probe = `sleep 600 & trap "kill $!" EXIT; runok exec -- "kill -CONT $!"`
		w.preset(writeProject)
		w.outside(probe).failsConfined()
		w.preset(writeProject + ", signals: {allow_outside: true}")
		w.outside(probe).exits(0)
	})
}

func TestRuntimeLimit(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.preset(writeProject + ", limits: {runtime: 2s}")
		// The daemon holds stdout, so the result would wait for it.
		w.exec(`setsid bash -c 'trap "" TERM; echo $$ >pid; exec sleep 600' & sleep 600`).exits(124).says(`runtime limit of 2s \(sandbox box\)`)
		w.eventually("the daemon is gone", func() bool { return w.outside("test ! -s pid || ! kill -0 $(cat pid)").status == 0 })
	})
}

func TestResourceLimits(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("python3", "curl")
		s := w.serve(http.HandlerFunc(func(reply http.ResponseWriter, request *http.Request) {
			text(strings.Repeat("x", 600_000))(reply, request)
		}))
		for _, c := range []struct{ keys, within, beyond, says string }{
			{
				"limits: {memory: 64MiB}", python("b'x' * (8 << 20)"),
				python("import os, time; x = b'x' * (200 << 20); time.sleep(60 * ('RUNOK_SANDBOX' in os.environ))"), "memory limit of 64MiB",
			},
			{
				"limits: {processes: 8}", "for i in {1..30}; do /bin/true; done",
				python("import subprocess as s; [p.communicate() for p in [s.Popen('cat', stdin=s.PIPE) for _ in range(30)]]"), "processes limit of 8",
			},
			{"limits: {file_size: 1MiB}", "head -c 1000 /dev/zero >small", "head -c 2000000 /dev/zero >big", "file_size limit of 1MiB"},
			{"limits: {file_size: 1MiB}", "true", python("open('big2', 'w').write('x' * 2000000)"), "file_size limit of 1MiB"},
			{
				"limits: {download: 1MB}, network: {hosts: {allow: ['" + s.address + "']}}", s.fetch() + " -o a",
				s.fetch() + " -o a && " + s.fetch() + " -o b", "download limit of 1MB",
			},
		} {
			w.preset(writeProject + ", " + c.keys)
			w.exec(c.within).exits(0).says("^$")
			w.closed(c.beyond).says(c.says)
		}
	})
}

func TestNetworkOff(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("python3", "curl")
		const ownServer = "import socket as s; l = s.create_server(('127.0.0.1', 0)); s.create_connection(l.getsockname())"
		w.preset(writeProject + ", network: {allow: false}")
		w.closed(w.serve(text("")).fetch())
		w.exec(python("import socket as s; l = s.socket(s.AF_UNIX); l.bind('sock'); l.listen(); s.socket(s.AF_UNIX).connect('sock')")).exits(0)
		w.preset(writeProject + ", network: {allow: false, loopback: true}")
		w.exec(python(ownServer)).exits(0)
	})
}

func TestCheckShowsEveryKey(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withExample()
		shown := w.runok("check", "--output-format", "json", "--sandbox", "locked-down", "--", "git status").exits(0)
		for _, key := range []string{"readable_roots", "hosts", "env", "exec", "exec_check", "no_install_scripts", "runtime_seconds", "download_bytes"} {
			shown.prints(`"` + key + `":`)
		}
	})
}
