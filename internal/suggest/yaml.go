package suggest

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"gopkg.in/yaml.v3"

	"github.com/runok/runok/internal/fileedit"
	"github.com/runok/runok/schema"
)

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

// Add returns a config file with rules added to its own. It only inserts text,
// so comments, layout, line ends and encoding all stay.
func Add(file []byte, rules []Rule) ([]byte, error) {
	decoded, encoding := fileedit.DecodeText(file)
	text := string(decoded)
	var document yaml.Node
	if err := yaml.Unmarshal(decoded, &document); err != nil {
		return nil, err
	}
	e := editor{text: text, rules: rules}
	for _, edit := range e.edits(&document) {
		if strings.Contains(text, "\r\n") {
			edit.text = strings.ReplaceAll(edit.text, "\n", "\r\n")
		}
		if edited := text[:edit.from] + edit.text + text[edit.to:]; e.onlyAdds(edited) {
			return encoding.Encode([]byte(edited)), nil
		}
	}
	return nil, errors.New("its rules are not a plain list that can be added to; copy the new ones in by hand")
}

// edit replaces a range of bytes, which is empty or stands for "no rules".
type edit struct {
	from, to int
	text     string
}

type editor struct {
	text  string
	rules []Rule
}

// edits returns the ways to add the rules, best first. YAML does not tell where
// a value ends, so each is a guess that [editor.onlyAdds] must confirm.
func (e editor) edits(document *yaml.Node) []edit {
	if len(document.Content) == 0 || document.Content[0].Kind != yaml.MappingNode {
		return []edit{e.linesAt(len(e.text), "rules:\n"+e.block("  "))}
	}
	top := document.Content[0]
	indent := strings.Repeat(" ", top.Column-1)
	for i := 0; i < len(top.Content); i += 2 {
		if top.Content[i].Value != "rules" {
			continue
		}
		end := len(e.text)
		if i+2 < len(top.Content) {
			end = e.offset(top.Content[i+2].Line, 1)
		}
		return e.editsOfList(top.Content[i+1], top.Style&yaml.FlowStyle != 0, indent, end)
	}
	if top.Style&yaml.FlowStyle != 0 {
		at := e.after("{", top)
		return []edit{{at, at, "rules: [" + e.flow() + "], "}}
	}
	list := indent + "rules:\n" + e.block(indent+"  ")
	return []edit{e.linesAt(len(e.text), list), e.linesAt(e.offset(top.Line, 1), list)}
}

// editsOfList adds to the value of "rules", which ends before the offset end.
func (e editor) editsOfList(list *yaml.Node, inFlow bool, indent string, end int) []edit {
	start := e.offset(list.Line, list.Column)
	if len(list.Content) == 0 {
		spelling := list.Value
		if list.Kind == yaml.SequenceNode {
			spelling = e.text[start:e.after("]", list)]
		}
		after := min(start+len(spelling), len(e.text))
		if inFlow || strings.Contains(spelling, "\n") {
			if list.Kind == yaml.SequenceNode {
				return []edit{{after - 1, after - 1, e.flow()}}
			}
			return []edit{{start, after, " [" + e.flow() + "]"}}
		}
		rest, _, _ := strings.Cut(e.text[after:], "\n")
		rest = strings.TrimSuffix(rest, "\r")
		from := len(strings.TrimRight(e.text[:start], " "))
		return []edit{{from, after + len(rest), rest + "\n" + strings.TrimSuffix(e.block(indent+"  "), "\n")}}
	}
	if list.Style&yaml.FlowStyle != 0 {
		at := e.after("[", list)
		return []edit{{at, at, e.flow() + ", "}}
	}
	first := strings.LastIndex(e.text[:e.offset(list.Content[0].Line, list.Content[0].Column)], "-")
	lineStart := strings.LastIndex(e.text[:max(first, 0)], "\n") + 1
	items := e.block(strings.Repeat(" ", max(first-lineStart, 0)))
	return []edit{e.linesAt(e.beforeTrailer(end), items), e.linesAt(end, items), e.linesAt(lineStart, items)}
}

// beforeTrailer steps back over blank lines, and over the unindented comments
// that belong to whatever comes next.
func (e editor) beforeTrailer(end int) int {
	for _, line := range slices.Backward(slices.Collect(strings.Lines(e.text[:end]))) {
		if strings.TrimSpace(line) != "" && line[0] != '#' {
			break
		}
		end -= len(line)
	}
	return end
}

func (e editor) linesAt(at int, lines string) edit {
	if at > 0 && e.text[at-1] != '\n' {
		lines = "\n" + lines
	}
	return edit{at, at, lines}
}

// offset finds a position of YAML's, whose columns count characters.
func (e editor) offset(line, column int) int {
	for at, r := range e.text {
		if line <= 1 {
			if column--; column <= 0 {
				return at
			}
		} else if r == '\n' {
			line--
		}
	}
	return len(e.text)
}

// after returns the offset past the first bracket from the start of a node on.
func (e editor) after(bracket string, node *yaml.Node) int {
	start := e.offset(node.Line, node.Column)
	return start + strings.Index(e.text[start:], bracket) + 1
}

func (e editor) block(indent string) string {
	var text strings.Builder
	for _, rule := range e.rules {
		text.WriteString(rule.YAML(indent))
	}
	return text.String()
}

func (e editor) flow() string {
	items := make([]string, len(e.rules))
	for i, rule := range e.rules {
		items[i] = rule.flow()
	}
	return strings.Join(items, ", ")
}

// onlyAdds reports whether edited means the same as the text, but for the new
// rules at either end of the list.
func (e editor) onlyAdds(edited string) bool {
	type config struct {
		Rules []any
		Rest  map[string]any `yaml:",inline"`
	}
	var before, after, added config
	if errors.Join(
		yaml.Unmarshal([]byte(e.text), &before),
		yaml.Unmarshal([]byte(edited), &after),
		yaml.Unmarshal(fmt.Appendf(nil, "rules: [%s]", e.flow()), &added),
	) != nil {
		return false
	}
	return reflect.DeepEqual(before.Rest, after.Rest) &&
		(reflect.DeepEqual(after.Rules, slices.Concat(before.Rules, added.Rules)) ||
			reflect.DeepEqual(after.Rules, slices.Concat(added.Rules, before.Rules)))
}
