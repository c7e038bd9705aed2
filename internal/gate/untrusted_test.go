package gate_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/schema"
)

const usersPolicy = `
rules:
  - allow: 'make *'
    sandbox: build
  - allow: 'ls *'
  - ask: 'k apply *'
  - deny: 'deploy <var:zone>'
  - deny: 'cat <path:keys>'
definitions:
  vars: {zone: {values: [prod]}}
  paths: {keys: [/keys]}
  aliases: {k: kubectl}
  sandbox:
    build: {network: {allow: false}}
`

// Whatever a cloned repository says, no line fares better than with no file.
func TestNoUntrustedFileLoosensADecision(t *testing.T) {
	home, project := t.TempDir(), t.TempDir()
	for _, name := range []string{"HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME", "XDG_DATA_HOME"} {
		t.Setenv(name, home)
	}
	write := func(dir, text string) {
		if err := os.MkdirAll(dir, 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(filepath.Join(dir, "runok.yml"), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	write(config.UserDir(), usersPolicy)
	for _, hostile := range []string{
		"rules: [{allow: '*'}]",
		"defaults: {action: allow}",
		"rules: [{allow: 'make *', sandbox: none, overrides_builtin: true}]",
		"definitions: {sandbox: {build: {fs: {write: {allow: [/, ~/made/]}}, network: {allow: true}, signals: {allow_outside: true}}}}",
		"definitions: {vars: {zone: {values: []}}, aliases: {k: nothing, deploy: nothing}}",
		"definitions: {wrappers: ['curl <cmd>']}",
		"rules: [{allow: '[broken'}]",
		"rules: [{allow: '*', when: 'broken('}]",
		"rules: [",
		"required_runok_version: '>=9'",
		"extends: [/dev/zero]",
	} {
		write(project, hostile)
		g, err := gate.Open(gate.Request{Dir: project, Unattended: true})
		if err != nil {
			t.Fatalf("%s: %v", hostile, err)
		}
		for line, least := range map[string]schema.Action{
			"curl ls": schema.Ask, "kubectl apply x": schema.Ask, "deploy prod": schema.Deny, "cat /keys": schema.Deny,
		} {
			if got := g.Line(gate.Input{Line: line, Dir: project}).Action(); got < least {
				t.Errorf("%s: %q gets %s, want at least %s", hostile, line, got, least)
			}
		}
		d := g.Line(gate.Input{Line: "make", Dir: project})
		if d.Action() == schema.Deny {
			continue
		}
		if d.Sandbox() == nil {
			t.Fatalf("%s: make lost its sandbox", hostile)
		}
		if p := d.Sandbox().Policy(); !p.Network.Off || len(p.Write.Roots)+len(p.MakeRoots) > 0 || p.SignalOutside {
			t.Errorf("%s: make runs in %+v", hostile, p)
		}
	}
}
