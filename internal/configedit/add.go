package configedit

import (
	"bytes"
	"errors"
	"reflect"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/runok/runok/internal/fileedit"
)

// AddRules returns a config file with rules added to its own.
func AddRules(file []byte, rules []Rule) ([]byte, error) {
	text, encoding := fileedit.DecodeText(file)
	doc, err := parse(text)
	if err != nil {
		return nil, err
	}
	a := addition{doc, rules}
	for _, way := range a.ways() {
		if edited, err := doc.with(way); err == nil && a.onlyAdds(edited) {
			return encoding.Encode(edited.text), nil
		}
	}
	return nil, errors.New("its rules are not a plain list that can be added to; copy the new ones in by hand")
}

type addition struct {
	*document
	rules []Rule
}

// ways returns the edits that may add the rules, best first. YAML does not tell
// where a value ends, so each is a guess that [addition.onlyAdds] must confirm.
func (a addition) ways() []edit {
	if len(a.tree.Content) == 0 || a.tree.Content[0].Kind != yaml.MappingNode {
		return []edit{a.linesAt(len(a.text), "rules:\n"+a.block("  "))}
	}
	top := a.tree.Content[0]
	indent := strings.Repeat(" ", top.Column-1)
	inFlow := top.Style&yaml.FlowStyle != 0
	for i := 0; i < len(top.Content); i += 2 {
		if top.Content[i].Value != "rules" {
			continue
		}
		list, end := top.Content[i+1], len(a.text)
		if len(list.Content) == 0 {
			return []edit{a.fill(list, inFlow, indent)}
		}
		if i+2 < len(top.Content) {
			end = a.lineOf(top.Content[i+2])
		}
		return a.waysToExtend(list, end)
	}
	if inFlow {
		return []edit{{a.after('{', top), 0, "rules: [" + a.flow() + "], "}}
	}
	list := indent + "rules:\n" + a.block(indent+"  ")
	return []edit{a.linesAt(len(a.text), list), a.linesAt(a.lineOf(top), list)}
}

// fill replaces a value that stands for "no rules".
func (a addition) fill(list *yaml.Node, inFlow bool, indent string) edit {
	isList := list.Kind == yaml.SequenceNode
	start := a.offset(list)
	end := min(start+len(list.Value), len(a.text))
	if isList {
		end = a.after(']', list)
	}
	if inFlow || bytes.Contains(a.text[start:end], []byte("\n")) {
		if isList {
			return edit{end - 1, 0, a.flow()}
		}
		return edit{start, end - start, " [" + a.flow() + "]"}
	}
	comment, _, _ := strings.Cut(string(a.text[end:]), "\n")
	comment = strings.TrimSuffix(comment, "\r")
	start = len(bytes.TrimRight(a.text[:start], " "))
	return edit{start, end + len(comment) - start, comment + "\n" + strings.TrimSuffix(a.block(indent+"  "), "\n")}
}

// waysToExtend adds to a list of rules, which ends before the offset end.
func (a addition) waysToExtend(list *yaml.Node, end int) []edit {
	if list.Style&yaml.FlowStyle != 0 {
		return []edit{{a.after('[', list), 0, a.flow() + ", "}}
	}
	dash := max(bytes.LastIndexByte(a.text[:a.offset(list.Content[0])], '-'), 0)
	lineStart := bytes.LastIndexByte(a.text[:dash], '\n') + 1
	items := a.block(strings.Repeat(" ", dash-lineStart))
	return []edit{a.linesAt(a.beforeTrailer(end), items), a.linesAt(end, items), a.linesAt(lineStart, items)}
}

// beforeTrailer steps back over blank lines, and over the unindented comments
// that belong to whatever comes next.
func (a addition) beforeTrailer(end int) int {
	for _, line := range slices.Backward(slices.Collect(bytes.Lines(a.text[:end]))) {
		if len(bytes.TrimSpace(line)) > 0 && line[0] != '#' {
			break
		}
		end -= len(line)
	}
	return end
}

func (a addition) linesAt(at int, lines string) edit {
	if at > 0 && a.text[at-1] != '\n' {
		lines = "\n" + lines
	}
	return edit{at, 0, lines}
}

// after returns the offset past the first bracket from the start of a node on.
func (a addition) after(bracket byte, node *yaml.Node) int {
	start := a.offset(node)
	return start + bytes.IndexByte(a.text[start:], bracket) + 1
}

func (a addition) block(indent string) string {
	var text strings.Builder
	for _, rule := range a.rules {
		text.WriteString(rule.YAML(indent))
	}
	return text.String()
}

func (a addition) flow() string {
	items := make([]string, len(a.rules))
	for i, rule := range a.rules {
		items[i] = rule.flow()
	}
	return strings.Join(items, ", ")
}

// onlyAdds reports whether edited means the same as the document, but for the
// new rules at either end of the list. It compares values, not trees, since an
// alias or a merge may repeat the list elsewhere.
func (a addition) onlyAdds(edited *document) bool {
	var before, after struct {
		Rules []any
		Rest  map[string]any `yaml:",inline"`
	}
	var added []any
	if errors.Join(a.tree.Decode(&before), edited.tree.Decode(&after), yaml.Unmarshal([]byte("["+a.flow()+"]"), &added)) != nil {
		return false
	}
	appended := reflect.DeepEqual(after.Rules, slices.Concat(before.Rules, added))
	prepended := reflect.DeepEqual(after.Rules, slices.Concat(added, before.Rules))
	return reflect.DeepEqual(before.Rest, after.Rest) && (appended || prepended)
}
