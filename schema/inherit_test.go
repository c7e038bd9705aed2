package schema

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func mergePresets(t *testing.T, files ...string) *Config {
	t.Helper()
	var configs []*Config
	for i, presets := range files {
		config, _, err := Decode(fmt.Sprintf("%d.yml", i), []byte("definitions: {sandbox: {"+presets+"}}"))
		if err != nil {
			t.Fatal(err)
		}
		configs = append(configs, config)
	}
	return Merge(configs...)
}

func spelled(list []Text) string {
	var values []string
	for _, item := range list {
		values = append(values, item.Value+"@"+item.Pos.File)
	}
	return strings.Join(values, " ")
}

func TestAnHeirAddsToListsAndReplacesOtherKeys(t *testing.T) {
	merged := mergePresets(t,
		`base: {description: Base, grants: all, fs: {write: {allow: [a], deny: [d]}}, network: {allow: false, loopback: true}, limits: {processes: 5}}`,
		`last: {extends: middle, fs: {write: {allow: [c]}}}, sibling: {extends: middle, fs: {write: {allow: [s]}}},
		 middle: {extends: base, grants: none, fs: {write: {allow: [b]}}, network: {allow: true}}`)
	// Merging again, as with the built-in policy, adds nothing twice.
	merged = Merge(merged, &Config{Definitions: Definitions{Sandbox: map[string]Preset{"other": {}}}})
	if _, err := merged.Validate(); err != nil {
		t.Fatal(err)
	}
	last := merged.Definitions.Sandbox["last"]
	if got := spelled(last.Write.Allow.Items) + "; " + spelled(last.Write.Deny); got != "a@0.yml b@1.yml c@1.yml; d@0.yml" {
		t.Errorf("the lists are %s", got)
	}
	if last.Network.Allow != On || last.Network.Loopback != On || last.Limits.Processes != 5 || last.Grants != NoGrants {
		t.Errorf("the keys are %+v", last)
	}
	if last.Description != "" || last.Pos.File != "1.yml" || last.Extends.Value != "middle" || last.Read.Allow.Set {
		t.Errorf("it took too much: %+v", last)
	}
}

func TestAPresetCanExtendTheOneThatItReplaces(t *testing.T) {
	merged := mergePresets(t, `p: {env: {deny: [A]}}`, `p: {extends: p, env: {deny: [B]}}, q: {extends: p}`)
	if got := spelled(merged.Definitions.Sandbox["q"].Env.Deny); got != "A@0.yml B@1.yml" {
		t.Errorf("got %s", got)
	}
}

func TestAnHeirAddsToTheCaches(t *testing.T) {
	merged := mergePresets(t, `p: {fs: {caches: {go: [/a], npm: [/b]}}}`, `q: {extends: p, fs: {caches: {go: [/c], zig: [/d]}}}`)
	p, q := merged.Definitions.Sandbox["p"].Folders.Caches, merged.Definitions.Sandbox["q"].Folders.Caches
	if got := spelled(slices.Concat(q["go"], q["npm"], q["zig"])); got != "/a@0.yml /c@1.yml /b@0.yml /d@1.yml" || len(p) != 2 || len(p["go"]) != 1 {
		t.Errorf("got %s, and the parent has %v", got, p)
	}
}

func TestAMissingParentIsAnError(t *testing.T) {
	flood := "big: {env: {deny: [" + strings.Repeat("A,", 1000) + "]}}"
	for i := range 200 {
		flood += fmt.Sprintf(", p%d: {extends: big}", i)
	}
	for presets, want := range map[string]string{
		`build: {}, a: {extends: biuld}, b: {extends: a}`: `"biuld" is not defined`,
		`a: {extends: a}`: "no weaker file defines it",
		`a: {extends: b}, b: {extends: a}, c: {extends: a}`: `"a" extends itself, by way of "b"`,
		`a: {extends: none}`: `"none" is not defined`,
		flood:                "too many entries",
	} {
		if _, err := mergePresets(t, presets).Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60s: got %v, want %s", presets, err, want)
		}
	}
}
