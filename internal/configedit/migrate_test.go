package configedit

import (
	"strings"
	"testing"
)

const presets = "definitions:\n  sandbox:\n"

func TestMigrate(t *testing.T) {
	for name, test := range map[string][2]string{
		"block": {
			presets + "    p:\n      fs:\n        writable: [./tmp] # why\n\n        # secrets\n        deny:\n        - .env\n      # net\n      network: {allow: true}\n",
			presets + "    p:\n      fs:\n        write:\n          allow: [./tmp] # why\n\n          # secrets\n          deny:\n          - .env\n      # net\n      network: {allow: true}\n",
		},
		"deny alone, wide indent, no last newline": {
			presets + "    p:\n        fs:\n            deny: [a]",
			presets + "    p:\n        fs:\n            write:\n                deny: [a]",
		},
		"flow": {
			presets + "    é: {fs: { 'writable': ['a}', \"b\\\"}\"], deny: [it's] }} # }\n    q: {fs: {writable: []}}\n",
			presets + "    é: {fs: { write: {'allow': ['a}', \"b\\\"}\"], deny: [it's]} }} # }\n    q: {fs: {write: {allow: []}}}\n",
		},
		"anchor": {
			"x-fs: &fs\n  writable: [a]\n" + presets + "    p: {fs: *fs}\n    q: {fs: *fs}\n",
			"x-fs: &fs\n  write:\n    allow: [a]\n" + presets + "    p: {fs: *fs}\n    q: {fs: *fs}\n",
		},
		"tab on a blank line": {
			presets + "\t\n    p: {fs: {deny: [a]}}\n",
			presets + "\t\n    p: {fs: {write: {deny: [a]}}}\n",
		},
		"question marks": {
			"rules:\n- allow: a -n ? x? [-m ?] # ?\n  tests: [{allow: 'a -n ?'}]\n- deny: \"a '?' ?\"\n- ask: >-\n    a \\?\n    ?\nunknown: key\n",
			"rules:\n- allow: a -n \\? x? [-m \\?] # ?\n  tests: [{allow: 'a -n ?'}]\n- deny: \"a '?' \\\\?\"\n- ask: >-\n    a \\?\n    \\?\nunknown: key\n",
		},
		"question marks in definitions": {
			"definitions: {wrappers: ['w ? <cmd>'], flag_groups: {f: '-f ?'}, aliases: {a: ['b ?']}, vars: {v: {values: ['?', {type: pattern, value: '-v ?'}]}}}",
			`definitions: {wrappers: ['w \? <cmd>'], flag_groups: {f: '-f \?'}, aliases: {a: ['b \?']}, vars: {v: {values: ['?', {type: pattern, value: '-v \?'}]}}}`,
		},
	} {
		for form, save := range map[string]func(string) string{
			"plain":   func(text string) string { return text },
			"Windows": func(text string) string { return "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n") },
		} {
			got, err := Migrate("f.yml", []byte(save(test[0])))
			if want := save(test[1]); err != nil || string(got.Data) != want || len(got.Changes) != 1 {
				t.Errorf("%s, %s: %v, %q\n got %q\nwant %q", name, form, err, got.Changes, got.Data, want)
			}
			if again, err := Migrate("f.yml", got.Data); err != nil || len(again.Changes) > 0 {
				t.Errorf("%s, %s: a second run gives %q, %v", name, form, again.Changes, err)
			}
		}
	}
}

func TestMigrateSaysWhatItCannotDo(t *testing.T) {
	for input, want := range map[string]string{
		"rules: [":                      "invalid YAML",
		`rules: [{allow: "a -n \x3f"}]`: "by hand",
		"x-a: &a {writable: [a]}\n" + presets + "    p: {fs: {<<: *a}}": "by hand",
	} {
		if got, err := Migrate("f.yml", []byte(input)); err == nil || !strings.Contains(err.Error(), want) || string(got.Data) != input {
			t.Errorf("%q: got %q, %v", input, got.Data, err)
		}
	}
}

func TestClaudeSettings(t *testing.T) {
	const old = "runok check --input-format claude-code-hook"
	got := MigrateClaudeSettings([]byte(`{"allow": ["Bash(` + old + `)"], "hooks": [{"command" : "/bin/` + old + ` --verbose"}, {"command": "my` + old + `"}]}`))
	want := `{"allow": ["Bash(` + old + `)"], "hooks": [{"command" : "/bin/runok hook --agent claude-code --verbose"}, {"command": "my` + old + `"}]}`
	if string(got.Data) != want || len(got.Changes) != 1 || len(MigrateClaudeSettings(got.Data).Changes) != 0 {
		t.Errorf("got %s", got.Data)
	}
}
