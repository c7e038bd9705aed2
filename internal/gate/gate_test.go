package gate_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/schema"
)

func withConfig(t *testing.T, text string) (*world, *gate.Gate) {
	w := newWorld(t, map[string]string{
		".config/runok/runok.yml": text, "project/a/x": "", "project/b/x": "", "project/.claude/settings.json": "", "project/alias": "-> runok.yml",
	})
	g := w.load("")
	return w, g
}

const withPresets = `
defaults: {sandbox: whole}
rules:
  - {allow: 'in-a', sandbox: a}
  - {allow: 'in-b', sandbox: b}
  - {allow: 'free', sandbox: none}
  - {allow: 'plain'}
  - {ask: 'risky', sandbox: a}
  - {allow: 'broken', sandbox: broken}
  - {deny: 'never'}
definitions:
  sandbox:
    whole: {fs: {write: {allow: [.]}}}
    a: {fs: {write: {allow: [a]}}, network: {allow: false}}
    b: {fs: {write: {allow: [b]}}}
    broken: {fs: {write: {allow: ['*.none']}}}
`

func TestWhichPresetsALineGets(t *testing.T) {
	w, g := withConfig(t, withPresets)
	w.expect(g, "allow", "free")
	w.expect(g, "allow in whole", "plain", "free; plain")
	w.expect(g, "allow in a", "in-a | free", "timeout 5 sh -c in-a")
	w.expect(g, "allow in a whole", "in-a && plain")
	w.expect(g, "ask in a", "risky")
	w.expect(g, "ask in whole", "unlisted", "$opaque")
	w.expect(g, "deny", "in-a; never", "broken")
}

func TestDisjointWriteRootsAsk(t *testing.T) {
	w, g := withConfig(t, withPresets)
	d := g.Line(gate.Input{Line: "in-a && in-b", Dir: w.project})
	for _, want := range []string{"preset 'a'", "preset 'b'", "split the line"} {
		if d.Action() != schema.Ask || !strings.Contains(d.Reason(), want) {
			t.Errorf("got %s: %s; want an ask that says %q", d.Action(), d.Reason(), want)
		}
	}
}

func TestTheNamesOfThePresetsLeadToTheSameSandbox(t *testing.T) {
	w, g := withConfig(t, withPresets)
	judged := g.Line(gate.Input{Line: "plain; in-a", Dir: w.project}).Sandbox()
	again, err := w.load("").Confine(judged.Choice())
	if err != nil || again.Digest() != judged.Digest() || !slices.Equal(again.Policy().Write.Roots, []string{w.project + "/a"}) {
		t.Errorf("got %+v, %v; want %+v", again, err, judged)
	}
	w.write(".config/runok/runok.yml", strings.Replace(withPresets, "allow: false", "allow: true", 1))
	if changed, err := w.load("").Confine(judged.Choice()); err != nil || changed.Digest() == judged.Digest() {
		t.Errorf("the digest did not change with the preset: %v", err)
	}
}

func TestEverySandboxProtectsTheGate(t *testing.T) {
	w, g := withConfig(t, withPresets)
	deny := g.Line(gate.Input{Line: "plain", Dir: w.project}).Sandbox().Policy().Write.Deny
	for name, want := range map[string]bool{"runok.yml": true, "runok.local.yaml": true, ".claude/settings.json": true, "README.md": false} {
		if covers(deny, w.project+"/"+name) != want {
			t.Errorf("%s: protected should be %v; the list is %v", name, want, deny)
		}
	}
}

func TestNoRuleLetsALineSwitchTheGateOff(t *testing.T) {
	w, g := withConfig(t, "rules: [{allow: '*'}]\ndefaults: {action: allow}")
	w.expect(g, "ask",
		"runok trust --yes", "/opt/runok-dev trust", "env runok init -y", `runok "$sub"`, "runok suggest --write", "runok -c x.yml exec ls", "runok exec -cx ls",
		"echo a > runok.yml", "echo a >> alias", "tee sub/runok.local.yml", "sed -i s/a/b/ ~/.config/runok/runok.yml", "rm -r ~/.config/runok", "mv .claude old",
		"cp /tmp/settings.json .claude/", "rm .claude/*", "cd .claude && echo > settings.json", `echo > "$d/runok.yml"`, "vim runok.yml", "dd of=runok.yml")
	w.expect(g, "allow", "runok check -c x.yml ls", "runok suggest", "cat runok.yml", "git diff runok.yml", "echo a > notes", "cp a/x .", "touch .claude/notes.md")
}

func TestPaddingDoesNotSoftenADeny(t *testing.T) {
	w, g := withConfig(t, withPresets)
	for limit, line := range map[string]string{
		"4 MiB":  "never; plain " + strings.Repeat("x", 4<<20),
		"100":    strings.Repeat("{ ", 101) + "never" + strings.Repeat("; }", 101),
		"deeper": strings.Repeat("plain && ", 20_000) + "never",
	} {
		if d := g.Line(gate.Input{Line: line, Dir: w.project}); d.Action() != schema.Deny || !strings.Contains(d.Reason(), limit) {
			t.Errorf("%s: got %s: %.200s", limit, d.Action(), d.Reason())
		}
	}
}

func TestAProgramInsideASandboxMeetsOnlyTheDenyRules(t *testing.T) {
	w, g := withConfig(t, "defaults: {action: deny}\nrules: [{deny: 'git push -f *', message: No}, {ask: 'git *'}]")
	for line, want := range map[string]schema.Action{"/usr/bin/git -C x push --force": schema.Deny, "git push": schema.Allow, "cc x.c": schema.Allow} {
		if got := g.Program(strings.Fields(line), w.project).Action(); got != want {
			t.Errorf("%s: got %s, want %s", line, got, want)
		}
	}
}
