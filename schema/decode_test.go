package schema

import (
	"errors"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"
	"unicode/utf16"
)

func mustDecode(t testing.TB, text string) *Config {
	t.Helper()
	config, _, err := Decode("f.yml", []byte(text))
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return config
}

func everyKey(t testing.TB) string {
	data, err := os.ReadFile("testdata/every_key.yml")
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// forgetPositions lets a test compare values alone.
func forgetPositions(v reflect.Value) {
	switch {
	case v.Type() == reflect.TypeFor[Pos]():
		v.SetZero()
	case v.Kind() == reflect.Pointer && !v.IsNil():
		forgetPositions(v.Elem())
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			forgetPositions(v.Field(i))
		}
	case v.Kind() == reflect.Slice:
		for i := range v.Len() {
			forgetPositions(v.Index(i))
		}
	case v.Kind() == reflect.Map:
		for _, key := range v.MapKeys() {
			entry := reflect.New(v.Type().Elem()).Elem()
			entry.Set(v.MapIndex(key))
			forgetPositions(entry)
			v.SetMapIndex(key, entry)
		}
	}
}

func wantSame(t *testing.T, got, want *Config) {
	t.Helper()
	got.Size, want.Size = 0, 0
	forgetPositions(reflect.ValueOf(got))
	forgetPositions(reflect.ValueOf(want))
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func text(value string) Text { return Text{Value: value} }

func texts(values ...string) (list []Text) {
	for _, value := range values {
		list = append(list, text(value))
	}
	return list
}

func access(allow, deny string) Access { return Access{List{true, texts(allow)}, texts(deny)} }

func TestDecodeEveryKey(t *testing.T) {
	got := mustDecode(t, everyKey(t))
	if pos := got.Rules[1].Pattern.Pos.String(); pos != "f.yml:16:10" {
		t.Errorf("the second rule is at %s", pos)
	}
	if _, err := got.Validate(); err != nil {
		t.Error(err)
	}
	wantSame(t, got, &Config{
		RequiredVersion: text(">=0.3"),
		Extends:         texts("./team.yml"),
		Defaults:        Defaults{Deny, text("build")},
		Rules: []Rule{
			{Action: Allow, Pattern: text("make *"), When: text(`os == "linux"`), Sandbox: text("build"), Guard: text("files"),
				OverridesBuiltin: true, Fallback: true, Given: text("local-urls"), Unless: text("disposable"),
				Tests: []TestCase{{Allow, text("make all"), ShellTool}}},
			{Action: Ask, Pattern: text("git push *"), Message: "Pushing is public", Sandbox: text(NoSandbox)},
			{Action: Deny, Pattern: text("rm -rf *"), FixSuggestion: "trash"},
			{Action: Deny, Tool: WriteTool, Pattern: text("db/**"), Tests: []TestCase{{Deny, text("db/a"), WriteTool}, {Deny, text("rm db/a"), ShellTool}}},
		},
		Definitions: Definitions{
			Paths: map[string][]Text{"keys": texts("~/.ssh/**")},
			Sandbox: map[string]Preset{
				"build": {
					Read:  access(".", "<path:keys>"),
					Write: access("${TMPDIR:-/tmp}", ".env*"),
					Folders: Folders{
						ReadExcept: texts("a"), WriteExcept: texts("b"), ProtectRepositories: On,
						Caches: map[string][]Text{"go": texts("~/go/pkg/")},
						Own:    map[string]OwnFolder{"TOOL_HOME": {Usual: text("~/.tool"), Link: texts("cache"), Copy: texts("db")}},
					},
					Network:       Network{Allow: On, Loopback: Off, Hosts: Access{List{true, texts("*.example.com", "<var:mirrors>")}, texts("192.0.2.0/24")}},
					Env:           access("GO*", "*_TOKEN"),
					Exec:          Exec{access("go", "curl"), On, Off, Text{}},
					Limits:        Limits{90 * time.Minute, 4 << 30, 256, 1e9, 1000},
					SignalOutside: On,
				},
				"old": {Write: access(".", ".git")},
			},
			Wrappers:   texts("doas <cmd>"),
			Runners:    texts("npx <cmd>"),
			Vars:       map[string]Var{"mirrors": {[]VarValue{{text("mirror.example.com"), LiteralVar}, {text("./z"), PathVar}}}},
			FlagGroups: map[string]Text{"header": text("-H|--header *")},
			Aliases:    map[string][]Text{"k": texts("kubectl"), "g": texts("git", "git -C *")},
			Guards: map[string]Guard{"files": {Secrets: texts("<path:keys>"), Protected: texts(".git"),
				PrivateFiles: true, ProjectReads: text("build"), OtherReads: text("old"), Writes: text(NoSandbox), Sandbox: text("build"), Ask: "why"}},
		},
		Audit:        Audit{Off, "~/logs", new(30)},
		Experimental: Experimental{RequireCommandInPath{On, Ask, List{true, texts("z")}}},
		Enforcement:  Enforcement{AcceptGaps: texts("some-gap"), Supervisor: Off},
		Tests:        &Tests{texts("./fixture.yml"), []TestCase{{Deny, text("rm -rf x"), ShellTool}}},
	})
}

func utf16Of(text string, high int) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		var pair [2]byte
		pair[high], pair[1-high] = byte(unit>>8), byte(unit)
		data = append(data, pair[:]...)
	}
	return string(data)
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	clean := everyKey(t)
	for name, saved := range map[string]string{
		"BOM":                 "\ufeff" + clean,
		"CRLF":                strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":                  strings.ReplaceAll(clean, "\n", "\r"),
		"UTF-16LE":            utf16Of("\ufeff"+clean, 1),
		"UTF-16BE":            utf16Of("\ufeff"+clean, 0),
		"trailing blanks":     strings.ReplaceAll(clean, "\n", " \t\n"),
		"tabs on blank lines": strings.ReplaceAll(clean, "\n", "\n\t\n\t# note\n"),
		"no last newline":     strings.TrimSpace(clean),
		"document markers":    "---\n" + clean + "---\n",
	} {
		t.Run(name, func(t *testing.T) { wantSame(t, mustDecode(t, saved), mustDecode(t, clean)) })
	}
}

func TestEquivalentSpellings(t *testing.T) {
	for _, pair := range [][2]string{
		{"", "{}"},
		{"# only a comment\n", "{}"},
		{"\ufeff", "{}"},
		{"---\n", "{}"},
		{"rules:\ndefaults:\ndefinitions:\n  paths:\nextends: ~", "{}"},
		{"rules: [{allow: true, deny: ~}]", "rules: [{allow: 'true'}]"},
		{"definitions: {vars: {v: {values: [1.10, 010]}}}", "definitions: {vars: {v: {values: ['1.10', '010']}}}"},
		{"rules: [{deny: 'rm\u00a0-rf\u200b *'}]", "rules: [{deny: 'rm -rf *'}]"},
		{"audit: {enabled: no}", "audit: {enabled: FALSE}"},
		{"rules:\n- allow: >-\n    git\n    status", "rules: [{allow: git status}]"},
		{"x-w: &w os == 'x'\nrules: [{ask: a, when: *w}]", "rules: [{ask: a, when: os == 'x'}]"},
		{
			"x-a: &a {message: first, when: a}\nx-b: &b {<<: *a, message: second, sandbox: s}\nrules: [{<<: [*a, *b], ask: p, when: own}]",
			"rules: [{ask: p, when: own, message: first, sandbox: s}]",
		},
	} {
		wantSame(t, mustDecode(t, pair[0]), mustDecode(t, pair[1]))
	}
}

func TestAnEmptyAllowListIsNotAMissingOne(t *testing.T) {
	preset := mustDecode(t, "definitions: {sandbox: {p: {env: {allow: []}, exec: {allow: }}}}").Definitions.Sandbox["p"]
	if !preset.Env.Allow.Set || preset.Exec.Allow.Set {
		t.Errorf("got %+v", preset)
	}
}

func TestDecodeErrors(t *testing.T) {
	const preset = "definitions:\n  sandbox:\n    p:\n      "
	for input, want := range map[string]string{
		"```yaml\nrules: []\n```":                                  "f.yml:1:1: invalid YAML: this line is a Markdown code fence",
		"extends:\u00a0[]\nrules: []":                              "f.yml:1:9: invalid YAML: there is a no-break space here",
		"rule: []":                                                 `f.yml:1:1: unknown key "rule"; did you mean "rules"?`,
		"rules:\n- allow: a\n  wehn: x":                            `f.yml:3:3: unknown key "wehn" in rules[]; did you mean "when"?`,
		"rules:\n- alow: a":                                        `f.yml:2:3: unknown key "alow" in rules[]; did you mean "allow"?`,
		"defaults: {colour: red}":                                  `f.yml:1:12: unknown key "colour" in defaults; the keys here are action, sandbox`,
		"defaults: {action: Deny}":                                 `f.yml:1:20: defaults.action must be allow, ask or deny, not "Deny"; did you mean "deny"?`,
		"defaults: {\"\\e[2J\": 1}":                                `f.yml:1:12: unknown key "\x1b[2J" in defaults`,
		"rules: [{message: m}]":                                    "f.yml:1:9: a rule must have exactly one of",
		"rules:\n- allow: a\n  deny: b":                            "f.yml:3:3: a rule must have exactly one of",
		"rules: [{deny: a, sandbox: s}]":                           "f.yml:1:19: a deny rule cannot have a sandbox",
		"rules: [{deny: a, guard: g}]":                             "f.yml:1:19: a deny rule cannot have a guard",
		"rules: [{ask: a, overrides_builtin: on}]":                 "f.yml:1:18: overrides_builtin is for allow rules only",
		"rules: [{allow: a, when: ''}]":                            "f.yml:1:26: rules[].when is empty",
		"rules: [git status]":                                      "f.yml:1:9: rules[] must be a mapping such as",
		"rules:\n  allow: a":                                       `f.yml:2:3: rules must be a list, not a mapping; start each entry with "- "`,
		"rules:\n- allow: [ -d x ]":                                "f.yml:2:10: rules[].allow must be text, not a list; if it is text, put the value in single quotes",
		"rules:\n- allow: !x y":                                    `f.yml:2:10: rules[].allow starts with the YAML tag "!x"`,
		"rules:\n- allow: * --help":                                "single quotes",
		"rules:\n- allow: a\n- allow: *x":                          "f.yml:3:10: invalid YAML: unknown anchor",
		"rules:\n- allow: \"a \\; b\"":                             "use single quotes",
		"rules: [{allow: \"a\\0\"}]":                               "holds a NUL",
		"rules:\n\t- allow: a":                                     "f.yml:2:1: invalid YAML: a tab is used to indent",
		"rules:\n  - allow: a\n\twhen: b":                          "f.yml:3:1: invalid YAML: a tab is used to indent",
		"rules: []\nrules: []":                                     `f.yml:2:1: key "rules" is already set on line 1`,
		"rules: []\n---\nrules: []":                                "f.yml:2:1: the file holds a second YAML document",
		"# caf\xe9\n":                                              "f.yml:1:6: byte 0xE9 is not UTF-8",
		"# note\u2028rules: [{allow: a}]":                          "f.yml:1:7: control character U+2028",
		"password is hunter2":                                      "f.yml:1:1: the file must be a mapping of keys to values, not plain text",
		"extends: a.yml":                                           `f.yml:1:10: extends must be a list, not "a.yml"; put it in brackets`,
		"tests: [{allow: a}]":                                      `put the list under "cases:"`,
		"<<: 1":                                                    "<< must be a mapping",
		"audit: {rotation: {retention_days: -1}}":                  "must be a whole number from 0",
		"definitions: {vars: {v: {}}}":                             "f.yml:1:22: definitions.vars.v has no values",
		"definitions: {sandbox: {none: {}}}":                       `cannot be named "none"`,
		preset + "fs: {writable: [], read: {}}":                    "f.yml:4:12: definitions.sandbox.p.fs mixes",
		preset + "network: {allow: [a]}":                           "network.allow must be true or false, not a list",
		preset + "limits: {runtime: 10}":                           `limits.runtime must be a time such as 30s, 10m or 1h30m, not "10"`,
		preset + "limits: {memory: 0}":                             "leave the key out for no limit",
		preset + "limits: {memory: 99999999TiB}":                   "must be a size",
		"experimental: {require_command_in_path: {action: allow}}": `must be ask or deny, not "allow"`,
	} {
		_, _, err := Decode("f.yml", []byte(input))
		var typed *Error
		if !errors.As(err, &typed) || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%q:\n got %v\nwant %s, alone", input, err, want)
		}
	}
}

func TestAllErrorsComeTogetherInOrder(t *testing.T) {
	_, _, err := Decode("f.yml", []byte("x-r: &r {allow: a, wehn: b}\nrules: [*r, *r, {}]\ndefaults: 1\naudits: {}"))
	var places []string
	for line := range strings.Lines(err.Error()) {
		places = append(places, strings.Fields(line)[0])
	}
	if got := strings.Join(places, " "); got != "f.yml:1:20: f.yml:2:17: f.yml:3:11: f.yml:4:1:" {
		t.Errorf("got %v", err)
	}
	_, _, err = Decode("f.yml", []byte("rules:\n"+strings.Repeat("- {}\n", 1000)))
	if lines := strings.Split(err.Error(), "\n"); len(lines) != maxErrors+1 || lines[maxErrors] != "more errors are not shown" {
		t.Errorf("got %d lines", len(lines))
	}
}

func TestDecodeWarnings(t *testing.T) {
	for input, want := range map[string]string{
		"definitions: {sandbox: {p: {fs: {writable: [.]}}}}": "f.yml:1:29: fs.writable and fs.deny are deprecated",
		"rules: [{deny: 'rm\u00a0*'}]":                       "f.yml:1:16: this pattern holds a no-break",
		"rules: [{deny: 'git push –force'}]":                 `f.yml:1:16: "–force" starts with a typographic`,
		"tests: {cases: [{allow: a, deny: a}]}":              "f.yml:1:17: this test is skipped",
	} {
		_, warnings, err := Decode("f.yml", []byte(input))
		if err != nil || len(warnings) != 1 || !strings.HasPrefix(warnings[0].String(), want) {
			t.Errorf("%q: got %v, %v", input, warnings, err)
		}
	}
}

func TestLimits(t *testing.T) {
	bomb, mergeBomb := "x-0: &a0 [lol]\n", "x-0: &a0 {k: v}\n"
	for i := 1; i < 100; i++ {
		bomb += fmt.Sprintf("x-%d: &a%[1]d [*a%d, *a%[2]d]\n", i, i-1)
		mergeBomb += fmt.Sprintf("x-%d: &a%[1]d {<<: [*a%d, *a%[2]d]}\n", i, i-1)
	}
	for name, input := range map[string]string{
		"size":       strings.Repeat("#", MaxSize+1),
		"alias bomb": bomb + "extends: *a99",
		"merge bomb": mergeBomb + "defaults: *a99",
		"long text":  "x-a: &a " + strings.Repeat("a", 1<<20) + "\nextends: [" + strings.Repeat("*a,", 8) + "]",
		"cycle":      "defaults: &a {<<: *a}",
	} {
		if _, _, err := Decode("f.yml", []byte(input)); err == nil || !strings.Contains(err.Error(), "limit of 8 MiB") {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if _, _, err := Decode("f.yml", []byte(strings.Repeat("[", 1<<20))); err == nil {
		t.Error("deep nesting was accepted")
	}
}

func TestParseSize(t *testing.T) {
	for input, want := range map[string]int64{
		"512": 512, "512B": 512, "1kb": 1000, "1KiB": 1024, "1K": 1024, "2Mi": 2 << 20, "1.5 GiB": 3 << 29, "1TB": 1e12,
		"": -1, "GB": -1, "-1": -1, "1.5": -1, "1,5GB": -1, "1e3": -1, "1GiBs": -1, "1PB": -1, ".5G": -1,
	} {
		if got, ok := parseSize(input); ok != (want >= 0) || ok && got != want {
			t.Errorf("%q: got %d, %v", input, got, ok)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{everyKey(f), "a: &a [*a]", "<<: {<<: [{}]}", "\xff\xfea\x00", "? [a]\n: b", "rules:\n\t- x", "rules: !!null x", "!!map a"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		config, _, err := Decode("f.yml", data)
		_, _ = Merge(config, config).Validate()
		var typed *Error
		if err != nil && (!errors.As(err, &typed) || typed.Pos.File != "f.yml") {
			t.Fatalf("an error with no position: %v", err)
		}
		for _, rule := range config.Rules {
			if rule.Action == 0 || rule.Pattern.Value == "" || rule.Pattern.Pos.Line == 0 {
				t.Fatalf("an incomplete rule: %+v", rule)
			}
		}
	})
}
