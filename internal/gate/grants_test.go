package gate_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/grants"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

const withOwnPresets = `
extends: [builtin:recommended]
rules:
  - {allow: 'boxed *', sandbox: box}
  - {ask: 'gen *', sandbox: wider}
  - deny: 'wipe *'
definitions:
  sandbox:
    box: {network: {allow: false}}
    wider: {extends: build, description: Writes the shared types, network: {hosts: {deny: [ads.example.com]}}}
`

func (w *world) confine(g *gate.Gate, presets ...string) *gate.Confinement {
	w.Helper()
	c, err := g.Confine(gate.Choice{Presets: presets})
	if err != nil {
		w.Fatal(err)
	}
	return c
}

func TestEachPresetTakesTheGrantsThatItsKeyNames(t *testing.T) {
	w := newWorld(t, map[string]string{".config/runok/runok.yml": withOwnPresets})
	before := w.load("")
	if _, err := grants.StoreOf(w.project).Add(grants.List{
		{Kind: grants.Write, Target: "/no/such/out/"}, {Kind: grants.Write, Target: w.home + "/.cache/runok/x/"},
		{Kind: grants.Connect, Target: "localhost:5432"}, {Kind: grants.Connect, Target: "*.example.com"},
	}); err != nil {
		t.Fatal(err)
	}
	g := w.load("")
	for preset, want := range map[string][]string{
		"build":   {"file", "localhost:5432", "api.example.com", "ads.example.com"},
		"wider":   {"file", "localhost:5432", "api.example.com"},
		"install": {"api.example.com", "ads.example.com"},
		"box":     nil,
	} {
		c := w.confine(g, preset)
		got := slices.DeleteFunc([]string{"file", "store", "localhost:5432", "localhost:6379", "api.example.com", "ads.example.com"}, func(target string) bool {
			refusal := sandbox.Refusal{Kind: sandbox.RefusedConnect, Target: target}
			if name, isFile := map[string]string{"file": "/no/such/out/a", "store": w.home + "/.cache/runok/x/a"}[target]; isFile {
				refusal = sandbox.Refusal{Kind: sandbox.RefusedWrite, Target: name}
			}
			return !grants.Permits(c.Policy(), refusal)
		})
		if !slices.Equal(got, want) {
			t.Errorf("%s reaches %q, want %q", preset, got, want)
		}
		if changed := c.Digest() != w.confine(before, preset).Digest(); changed != (want != nil) {
			t.Errorf("%s: the digest changed: %t", preset, changed)
		}
	}
}

func TestALineWritesAGrantedFolderAsItDoesTheProject(t *testing.T) {
	w := newWorld(t, map[string]string{"out/a": "", "out/.git/config": ""})
	w.expect(w.load(""), "ask", "echo x > ~/out/a")
	if _, err := grants.StoreOf(w.project).Add(grants.List{{Kind: grants.Write, Target: w.home + "/out/"}}); err != nil {
		t.Fatal(err)
	}
	g := w.load("")
	w.expect(g, "allow in build", "echo x > ~/out/a", "cp README.md ../out/")
	w.expect(g, "ask", "rm -r ~/out", "echo x > ~/out/.git/config", "echo x > ~/out/../a")
}

func TestNoGrantLiftsADenyThatTheUserRepeats(t *testing.T) {
	for paths, want := range map[string]bool{"[]": true, "[~/.ssh]": false} {
		w := newWorld(t, map[string]string{
			".config/runok/runok.yml": "extends: [builtin:recommended]\ndefinitions: {paths: {git-secrets: " + paths + "}}", ".ssh/key": "",
		})
		grant := grants.Grant{Kind: grants.Read, Target: w.home + "/.ssh/key"}
		if _, err := grants.StoreOf(w.project).Add(grants.List{grant}); err != nil {
			t.Fatal(err)
		}
		if g := w.load(""); grant.HoldsIn(w.confine(g, "build").Policy()) != want || (g.WhyIdle(grant) == "") != want {
			t.Errorf("with %s the grant should hold: %t; %s", paths, want, g.WhyIdle(grant))
		}
	}
}

func TestARemedyIsOneThatWouldWork(t *testing.T) {
	w := newWorld(t, map[string]string{".config/runok/runok.yml": withOwnPresets})
	g := w.load("")
	for _, c := range []struct{ presets, target, want string }{
		{"build", "localhost:5432", "grant"},
		{"install", "api.example.com:443", "grant"},
		{"install", "localhost:5432", "unconfined"},
		{"wider", "api.example.com:443", "grant"},
		{"wider", "ads.example.com:443", "sandbox preset 'wider'"},
		{"build box", "localhost:5432", "sandbox preset 'box'"},
	} {
		remedy := g.Remedy(w.confine(g, strings.Fields(c.presets)...), sandbox.Refusal{Kind: sandbox.RefusedConnect, Target: c.target})
		got := remedy.HeldBy
		if remedy.Grant != nil {
			got = "grant"
		} else if got == "" {
			got = "unconfined"
		}
		if got != c.want {
			t.Errorf("%s in %s: got %s, want %s", c.target, c.presets, got, c.want)
		}
	}
}

func TestAnAgentCannotGrantOrLeaveUnasked(t *testing.T) {
	w := newWorld(t, map[string]string{"all.yml": "defaults: {action: allow}"})
	for _, g := range []*gate.Gate{w.load(""), w.load(w.home + "/all.yml")} {
		w.expect(g, "ask", "runok grant env A", "runok grant --list=false env A", "runok grant --project --list env A", "runok grant env -- --list",
			"runok grant --list $MORE", "runok -c --list grant env A", "env runok grant env A", "runok unconfined -- ls", "runok unconfined ls")
		w.expect(g, "allow", "runok grant --list", "runok grant --revoke env A")
	}
}

func TestAGrantIsSpelledOutAndHoldsInItsOwnLine(t *testing.T) {
	w := newWorld(t, map[string]string{".ssh/id_ed25519": "", "project/notes": "-> ../.ssh/id_ed25519"})
	g := w.load("")
	if reason := g.Line(gate.Input{Line: "runok grant read notes", Dir: w.project}).Reason(); !strings.Contains(reason, "read "+w.home+"/.ssh/id_ed25519 (") {
		t.Errorf("the reason is %q", reason)
	}
	for line, want := range map[string]bool{
		"runok grant connect localhost:5432 && make test":             true,
		"cd sub && runok grant connect localhost:5432 && make test":   false,
		"runok grant connect localhost:5432 --project .. ; make test": false,
		"runok grant --revoke connect localhost:5432 && make test":    false,
		"echo runok grant connect localhost:5432 && make test":        false,
	} {
		// As `runok sandbox` gets it.
		again, err := g.Sandboxes(g.Line(gate.Input{Line: line, Dir: w.project}).Sandboxes().Choice())
		if err != nil {
			t.Fatal(err)
		}
		got := slices.ContainsFunc(again.All(), func(c *gate.Confinement) bool {
			return grants.Permits(c.Policy(), sandbox.Refusal{Kind: sandbox.RefusedConnect, Target: "localhost:5432"})
		})
		if got != want {
			t.Errorf("%s: the port is open: %t", line, got)
		}
	}
}

func TestUnconfinedLiftsOnlyTheBuiltInSandbox(t *testing.T) {
	w := newWorld(t, map[string]string{".config/runok/runok.yml": withOwnPresets})
	g := w.load("")
	w.expect(g, "ask in none", "runok unconfined -- 'make test'", "runok unconfined make test")
	w.expect(g, "ask in box", "runok unconfined -- 'make test && boxed'")
	w.expect(g, "deny", "runok unconfined -- 'make && wipe all'", "runok unconfined -- wipe all", "runok unconfined 'rm -rf ~'")
	for line, want := range map[string]schema.Action{"ls": schema.Ask, "make test | cat": schema.Ask, "cat ~/.ssh/id_ed25519": schema.Ask, "git push -f": schema.Ask, "wipe all": schema.Deny} {
		if d := g.Line(gate.Input{Line: line, Dir: w.project, Unconfined: true}); d.Action() != want || len(d.Sandboxes().All()) > 0 {
			t.Errorf("%s: got %s in %v", line, d.Action(), d.Sandbox())
		}
	}
}

func TestAnAskShowsItsPresetsDescription(t *testing.T) {
	w := newWorld(t, map[string]string{".config/runok/runok.yml": withOwnPresets})
	if reason := w.load("").Line(gate.Input{Line: "gen", Dir: w.project}).Reason(); !strings.Contains(reason, "'wider': Writes the shared types") {
		t.Errorf("the reason is %q", reason)
	}
}
