package schema

import (
	"reflect"
	"testing"
)

func TestMerge(t *testing.T) {
	const weakerText = `
defaults: {action: deny, sandbox: a}
rules: [{allow: one}]
definitions:
  paths: {p: [x, y], q: [x]}
  wrappers: [w1]
  sandbox: {a: {network: {allow: false}}, b: {network: {allow: false}}}
  vars: {v: {values: [old]}}
  flag_groups: {f: -a}
  aliases: {k: old}
  guards: {g: {writes: a}}
audit: {enabled: false, path: old}
experimental: {require_command_in_path: {enabled: true, ignore: [old]}}
enforcement: {accept_gaps: [one]}
tests: {cases: [{allow: old}]}
`
	const strongerText = `
extends: [x.yml]
defaults: {action: ask}
rules: [{deny: two}]
definitions:
  paths: {p: [y, z]}
  wrappers: [w2]
  sandbox: {a: {env: {deny: [X]}}}
  vars: {v: {values: [new]}}
  flag_groups: {f: -b}
  aliases: {k: new}
  guards: {g: {secrets: [s]}}
audit: {path: new, rotation: {retention_days: 0}}
experimental: {require_command_in_path: {ignore: []}}
enforcement: {accept_gaps: [two], supervisor: false}
tests: {cases: [{allow: new}]}
`
	weaker, stronger := mustDecode(t, weakerText), mustDecode(t, strongerText)
	got := Merge(weaker, nil, stronger)
	if !reflect.DeepEqual(weaker, mustDecode(t, weakerText)) || !reflect.DeepEqual(stronger, mustDecode(t, strongerText)) {
		t.Error("Merge changed an input")
	}
	if stepwise := Merge(weaker, Merge(stronger, weaker)); !reflect.DeepEqual(stepwise, Merge(weaker, stronger, weaker)) {
		t.Error("Merge is not associative")
	}
	wantSame(t, got, mustDecode(t, `
defaults: {action: ask, sandbox: a}
rules: [{allow: one}, {deny: two}]
definitions:
  paths: {p: [x, y, z], q: [x]}
  wrappers: [w1, w2]
  sandbox: {a: {env: {deny: [X]}}, b: {network: {allow: false}}}
  vars: {v: {values: [new]}}
  flag_groups: {f: -b}
  aliases: {k: new}
  guards: {g: {secrets: [s]}}
audit: {enabled: false, path: new, rotation: {retention_days: 0}}
experimental: {require_command_in_path: {enabled: true, ignore: []}}
enforcement: {accept_gaps: [one, two], supervisor: false}
tests: {cases: [{allow: new}]}
`))
}

func TestMergeLosesNoKey(t *testing.T) {
	want := mustDecode(t, everyKey(t))
	want.RequiredVersion, want.Extends = Text{}, nil
	wantSame(t, Merge(&Config{}, mustDecode(t, everyKey(t)), &Config{}), want)
}
