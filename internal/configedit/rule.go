package configedit

import (
	"cmp"
	"strconv"
	"strings"
	"unicode"

	"github.com/runok/runok/schema"
)

// Rule is a rule to write, with lines that must get its action.
type Rule struct {
	Action  schema.Action `json:"-"`
	Pattern string        `json:"allow"`
	Sandbox string        `json:"sandbox,omitempty"`
	Tests   []string      `json:"tests"`
}

// YAML returns the rule as an item of a block list.
func (r Rule) YAML(indent string) string {
	lines := []string{"- " + r.entry(r.Pattern)}
	if r.Sandbox != "" {
		lines = append(lines, "  sandbox: "+scalar(r.Sandbox))
	}
	if len(r.Tests) > 0 {
		lines = append(lines, "  tests:")
	}
	for _, test := range r.Tests {
		lines = append(lines, "    - "+r.entry(test))
	}
	return indent + strings.Join(lines, "\n"+indent) + "\n"
}

// flow returns the rule as an item of a [...] list.
func (r Rule) flow() string {
	text := "{" + r.entry(r.Pattern)
	if r.Sandbox != "" {
		text += ", sandbox: " + scalar(r.Sandbox)
	}
	if len(r.Tests) == 0 {
		return text + "}"
	}
	tests := make([]string, len(r.Tests))
	for i, test := range r.Tests {
		tests[i] = "{" + r.entry(test) + "}"
	}
	return text + ", tests: [" + strings.Join(tests, ", ") + "]}"
}

// entry pairs the rule's action with text. A rule with no action asks.
func (r Rule) entry(text string) string {
	return cmp.Or(r.Action, schema.Ask).String() + ": " + scalar(text)
}

// scalar always quotes, so that no text is read as YAML's own.
func scalar(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) }) {
		return strconv.Quote(text)
	}
	return "'" + strings.ReplaceAll(text, "'", "''") + "'"
}
