package configedit

import (
	"bytes"
	"strings"
	"testing"
	"unicode/utf8"

	"gopkg.in/yaml.v3"

	"github.com/runok/runok/schema"
)

func TestAdd(t *testing.T) {
	rule := Rule{Action: schema.Allow, Pattern: "a *", Sandbox: "s", Tests: []string{"a 'b c'"}}
	const flow = "{allow: 'a *', sandbox: 's', tests: [{allow: 'a ''b c'''}]}"
	const block = "  - allow: 'a *'\n    sandbox: 's'\n    tests:\n      - allow: 'a ''b c'''\n"
	for name, c := range map[string]struct{ before, after string }{
		"empty":         {"", "rules:\n" + block},
		"only comments": {"# mine", "# mine\nrules:\n" + block},
		"only a start":  {"---\n", "---\nrules:\n" + block},
		"no rules":      {"extends: [x] # why\n", "extends: [x] # why\nrules:\n" + block},
		"document end":  {"extends: [x]\n...\n", "rules:\n" + block + "extends: [x]\n...\n"},
		"null":          {"rules:\naudit: {}\n", "rules:\n" + block + "audit: {}\n"},
		"null at end":   {"rules:", "rules:\n" + strings.TrimSuffix(block, "\n")},
		"null, comment": {"rules: # soon\n", "rules: # soon\n" + block},
		"tilde":         {"rules: ~\n", "rules:\n" + block},
		"empty list":    {"rules: [] # none\n", "rules: # none\n" + block},
		"list": {
			"# top\nrules:\n  # first\n  - deny: x   # ë\n    # message: off\n\n# next\naudit: {}\n",
			"# top\nrules:\n  # first\n  - deny: x   # ë\n    # message: off\n" + block + "\n# next\naudit: {}\n",
		},
		"tab on a blank line": {"rules:\n\t\n  - deny: x\n", "rules:\n\t\n  - deny: x\n" + block},
		"no last newline":     {"rules:\n  - deny: x", "rules:\n  - deny: x\n" + block},
		"unindented":          {"rules:\n- deny: x\n", "rules:\n- deny: x\n" + rule.YAML("")},
		"lone dash":           {"rules:\n  -\n    deny: x\n", "rules:\n  -\n    deny: x\n" + block},
		"anchor":              {"rules:\n  - &a-b {deny: x}\n", "rules:\n  - &a-b {deny: x}\n" + block},
		"kept blanks":         {"rules:\n  - deny: x\n    message: |+\n      no\n\n", "rules:\n  - deny: x\n    message: |+\n      no\n\n" + block},
		"flow list":           {"rules: [{deny: é}] # c\n", "rules: [" + flow + ", {deny: é}] # c\n"},
		"JSON":                {`{"é": 1, "rules": []}`, `{"é": 1, "rules": [` + flow + "]}"},
		"JSON, no rules":      {"{}", "{rules: [" + flow + "], }"},
		"BOM and CRLF":        {"\ufeffrules:\r\n  - deny: x\r\n", "\ufeffrules:\r\n  - deny: x\r\n" + strings.ReplaceAll(block, "\n", "\r\n")},
		"CRLF, null":          {"rules:\r\n", "rules:\r\n" + strings.ReplaceAll(block, "\n", "\r\n")},
	} {
		if got, err := AddRules([]byte(c.before), []Rule{rule}); err != nil || string(got) != c.after {
			t.Errorf("%s: got %q, %v\nwant %q", name, got, err, c.after)
		}
	}
}

func TestAddWithoutTests(t *testing.T) {
	rules := []Rule{{Action: schema.Deny, Pattern: "a"}, {Pattern: "b"}}
	for before, after := range map[string]string{"": "rules:\n  - deny: 'a'\n  - ask: 'b'\n", "{rules: []}": "{rules: [{deny: 'a'}, {ask: 'b'}]}"} {
		if got, err := AddRules([]byte(before), rules); err != nil || string(got) != after {
			t.Errorf("got %q, %v, want %q", got, err, after)
		}
	}
}

func TestAddKeepsUTF16(t *testing.T) {
	wide := func(text string) []byte {
		data := []byte{0xff, 0xfe}
		for _, c := range []byte(text) {
			data = append(data, c, 0)
		}
		return data
	}
	rule := Rule{Action: schema.Allow, Pattern: "a", Tests: []string{"a"}}
	if got, err := AddRules(wide("# c\n"), []Rule{rule}); err != nil || !bytes.Equal(got, wide("# c\nrules:\n"+rule.YAML("  "))) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestAddRefusesWhatItWouldChange(t *testing.T) {
	for _, text := range []string{
		"x: &r [{deny: x}]\nrules: *r\n",
		"rules: &r\n  - deny: x\ncopy: *r\n",
		"<<: {rules: [{deny: x}]}\n",
		"rules: text\n",
		"- a list\n",
		"rules: [\n",
	} {
		if got, err := AddRules([]byte(text), []Rule{{Pattern: "a", Tests: []string{"a"}}}); err == nil {
			t.Errorf("%q became %q", text, got)
		}
	}
}

func FuzzTextStaysText(f *testing.F) {
	for _, seed := range []string{"a: b", "'\n- allow: '*'", `"\`, "# x", "*a &b !c", "\x1b[2J\u2028\u0085", "null", " "} {
		f.Add(seed, "rules:\n  - deny: x\n")
		f.Add(seed, "{rules: }")
	}
	f.Fuzz(func(t *testing.T, text, file string) {
		if !utf8.ValidString(text) {
			t.Skip()
		}
		rule := Rule{Action: schema.Allow, Pattern: text, Tests: []string{text}}
		_, _ = AddRules([]byte(file), []Rule{rule})
		var rules []struct {
			Allow string
			Tests []struct{ Allow string }
		}
		if err := yaml.Unmarshal([]byte(rule.YAML("")), &rules); err != nil || len(rules) != 1 || rules[0].Allow != text || rules[0].Tests[0].Allow != text {
			t.Errorf("%q reads back as %q, %v", text, rules, err)
		}
	})
}
