//go:build linux

package e2e

import (
	"regexp"
	"testing"
)

func untrusted(more ...string) []string { return append([]string{"--untrusted", "--yes"}, more...) }

func TestUntrustedStartsFromNothing(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("curl")
		w.allowAll("")
		w.write("~/notes", "private")
		w.setenv("API_TOKEN=hunter2")
		s := w.serve(text("hello"))
		w.exec("cat README; uname -n; echo x >$TMPDIR/scratch", untrusted()...).exits(0).prints("^a project\nsandbox\n$").
			says(`^runok: sandbox --untrusted: .*network: off.*runtime 5m\n$`)
		for _, line := range []string{"cat ~/notes", "touch new", "echo >>README", "touch ~/new", s.fetch(), "printenv API_TOKEN"} {
			w.closed(line, untrusted()...)
		}
	})
}

func TestUntrustedFlagsGrant(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("curl")
		w.allowAll("")
		w.write("~/notes", "private")
		w.setenv("API_TOKEN=hunter2")
		s := w.serve(text("hello"))
		grants := untrusted("--allow-read", "~/notes", "--allow-write", "out/", "--allow-host", s.address, "--env", "API_*")
		w.exec("cat ~/notes >out/a && cat out/a && "+s.fetch()+" && printenv API_TOKEN", grants...).exits(0).prints("^privatehellohunter2\n$")
		w.closed("touch new", grants...)
	})
}

func TestUntrustedStaysUnderTheConfig(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("curl")
		w.preset("fs: {read: {deny: [~/notes]}, write: {allow: ['.']}}, network: {allow: false}, env: {deny: ['*_TOKEN']}, limits: {runtime: 1m}")
		w.write("~/notes", "private")
		w.setenv("API_TOKEN=hunter2")
		s := w.serve(text("hello"))
		grants := untrusted("--allow-read", "~", "--allow-write", "~", "--allow-host", s.address, "--env", "API_*", "--max-runtime", "1h")
		w.exec("touch in", grants...).exits(0).says("runtime 1m").says("--allow-write can't").says("--allow-host can't")
		for _, line := range []string{"cat ~/notes", "touch ~/new", s.fetch(), "printenv API_TOKEN"} {
			w.closed(line, grants...)
		}
	})
}

func TestUntrustedPreviewsAndAsksOnce(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.write("script.sh", "#!/bin/sh\necho ran-$((1+1))\n")
		w.write(userConfig, "rules: [{allow: 'echo *'}]")
		const preview = `ask +\./script.sh.*write: +only a private temp folder.*network: +off.*runtime 5m.*Run it\? \[y/N\]`
		w.atTerminal(w.execCommand("./script.sh", "--untrusted")).on(preview, "y\n").end().exits(0).prints(`\[y/N\] y\r\nran-2\r\n$`)
		w.atTerminal(w.execCommand("./script.sh", "--untrusted")).on(preview, "n\n").end().exits(3).never("ran-2")
		w.exec("echo ran", "--untrusted").exits(3).says("no terminal").prints("^$")
	})
}

func TestUntrustedAsksForAHost(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("curl")
		w.allowAll("")
		granted, refused := w.serve(text("hello")), w.serve(text("secret"))
		question := func(s *server) string { return `connect to ` + regexp.QuoteMeta(s.address) + `.*\[y/N\]` }
		line := granted.fetch() + ";" + refused.fetch() + ";" + granted.fetch() + ";" + refused.fetch()
		w.atTerminal(w.execCommand(line, "--untrusted")).on(`Run it\?`, "y\n").on(question(granted), "y\n").on(question(refused), "n\n").
			end().failsConfined().prints("(?s)hello.*hello")
		w.wantUntouched(refused)

		// The grant ended with that run.
		w.atTerminal(w.execCommand(granted.fetch(), untrusted()...)).on(question(granted), "n\n").end().failsConfined()
		w.atTerminal(w.execCommand(refused.fetch(), untrusted("--no-network")...)).end().failsConfined().never("Allow it")

		w.preset("network: {hosts: {allow: ['" + granted.address + "']}}")
		w.atTerminal(w.execCommand(refused.fetch()+";"+granted.fetch(), untrusted()...)).on(question(granted), "y\n").end().exits(0)
		w.wantUntouched(refused)
	})
}

func TestWithNoConfigOnlyAPersonCanGrant(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("curl")
		s := w.serve(text("hello"))
		w.write(".env", "hunter2")
		w.write("install.sh", "#!/bin/sh\ncat .env\n"+s.fetch()+" -o ~/opt/tool\n")
		w.exec("./install.sh", untrusted("--allow-host", s.address, "--allow-write", "~/opt/")...).failsConfined()
		w.wantUntouched(s)
		w.atTerminal(w.execCommand("./install.sh", "--untrusted", "--allow-write", "~/opt/")).
			on(`Run it\?`, "y\n").on(`Allow it for this run\?`, "y\n").end().exits(0).never("hunter2")
		w.wantFiles("~/opt/tool")
	})
}
