//go:build linux

package e2e

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestEachFlagTightensAndIsNamed(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("curl", "make", "python3")
		w.allowAll("definitions: {sandbox: {box: {" + writeProject + "}}}")
		w.write("~/notes", "private")
		w.write("key.pem", "private")
		w.write("out/README", "")
		w.write("Makefile", "all:\n\tls; ls\n")
		w.setenv("ONE=1", "TWO=2")
		listed, other := w.serve(text("")), w.serve(text(""))
		for _, c := range []struct{ flags, open, closed string }{
			{"--sandbox box", "touch a", "touch ~/a"},
			{"--no-network", "touch b ~/b", listed.fetch()},
			{"--no-write", listed.fetch() + " && touch $TMPDIR/c", "touch c"},
			{"--no-subprocess", "ls >listing", python("import subprocess; subprocess.run('ls')")},
			{"--no-shell", "touch d", "make"},
			{"--allow-host " + listed.address, listed.fetch() + " -o e", other.fetch()},
			{"--allow-bin make,touch", "touch f", "make"},
			{"--allow-read .", "cat README", "cat ~/notes"},
			{"--allow-write out", "touch out/g", "touch g"},
			{"--deny-read *.pem", "cat README ~/notes", "cat key.pem"},
			{"--deny-write *.lock", "touch h ~/h.lock", "touch h.lock"},
			{"--env ONE", "printenv ONE PATH", "printenv TWO"},
		} {
			flags := strings.Fields(c.flags)
			name := regexp.QuoteMeta(strings.TrimPrefix(flags[0], "--sandbox"))
			w.exec(c.open, flags...).exits(0).says(`^runok: sandbox ` + name + `.*: .*network: `)
			w.closed(c.closed, flags...)
			w.runok(slices.Concat([]string{"check"}, flags, []string{"--", c.open})...).exits(0).prints(`^allow.*sandbox`)
		}
		w.exec("sleep 600", "--max-runtime", "200ms").exits(124).says(`runtime limit of 200ms \(sandbox --max-runtime\)`)
	})
}

func TestFlagsKnowAProgramByItsLinks(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.allowAll("")
		w.setUp("mkdir ~/bin; cp /bin/bash ~/bin/tool-1.0; ln -s tool-1.0 ~/bin/tool")
		w.exec("tool -c 'echo ran'", "--no-subprocess").exits(0).prints("ran")
		w.write("again", "tool -c 'echo ran'")
		w.exec("tool again", "--no-subprocess").failsConfined().says("--no-subprocess: tool may not start").prints("^$")
		for _, allowed := range []string{"tool-1.0", w.path("~/bin"), "~/bin"} {
			w.exec("tool -c 'echo ran'", "--allow-bin", allowed).exits(0).prints("ran")
		}
	})
}

func TestFlagsThatRefuseALine(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.allowAll("")
		for flag, line := range map[string]string{
			"--no-subprocess": "touch a; touch b", "--no-shell": "sh -c 'touch a'", "--no-shell-metachars": "echo >a",
			"--allow-bin=ls": "touch a", "--require-sandbox": "touch a",
		} {
			name, _, _ := strings.Cut(flag, "=")
			w.exec(line, flag).exits(3).says("^runok: denied: " + name + ": ")
			w.runok("check", flag, "--", line).exits(0).prints("^deny: " + name + ": ")
		}
		w.wantNoFiles("a")
		w.exec("touch a", "--require-sandbox", "--no-network").exits(0)
	})
}

func TestNoFlagLoosensTheConfig(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("curl")
		s := w.serve(text(""))
		w.write("~/notes", "private")
		w.setenv("API_TOKEN=hunter2")
		w.write(userConfig, `
defaults: {action: allow, sandbox: box}
rules: [{ask: 'mkdir *'}]
definitions:
  sandbox:
    box: {fs: {read: {allow: [.]}}, network: {allow: false}, env: {allow: []}, exec: {deny: [ls]}}
    wide: {fs: {write: {allow: [/]}}}`)
		for flags, line := range map[string]string{
			"--sandbox wide": "touch a", "--allow-write .": "touch b", "--allow-read ~": "cat ~/notes",
			"--allow-host " + s.address: s.fetch(), "--env API_TOKEN": "printenv API_TOKEN", "--allow-bin ls": "ls",
		} {
			w.closed(line, strings.Fields(flags)...)
		}
		w.exec("mkdir c", "--no-write", "--no-network").exits(3)

		w.write("public/README", "")
		w.write("secret/key", "private")
		w.preset("fs: {read: {allow: [public]}, write: {allow: [.]}}")
		w.closed("cat secret/key", "--allow-write", "secret")
	})
}

func TestRequireSandboxAcceptsNoGap(t *testing.T) {
	t.Parallel()
	w := newWorld(t, oldKernel)
	w.allowAll("")
	w.exec("touch a", "--no-write").exits(1).says(`(?s)--no-write.*gap metadata.*accept_gaps`)
	w.allowAll("enforcement: {accept_gaps: [metadata]}")
	w.exec("true", "--no-write").exits(0).says("accepted gap metadata")
	w.exec("true", "--no-write", "--require-sandbox").exits(1).says(`(?s)^runok: .*--require-sandbox: .*gap metadata`)
}
