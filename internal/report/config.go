package report

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/schema"
)

// configView is a config as `policy` and `trust` show it, in text and in JSON.
type configView struct {
	Rules []policyRule `json:"rules"`
	// Settings are the keys outside rules and definitions.
	Settings    []policySetting    `json:"settings"`
	Presets     []policyDefinition `json:"presets"`
	Definitions []policyDefinition `json:"definitions"`
}

type policyRule struct {
	Action           string `json:"action"`
	Pattern          string `json:"pattern"`
	Tool             string `json:"tool,omitempty"`
	When             string `json:"when,omitempty"`
	Sandbox          string `json:"sandbox,omitempty"`
	Guard            string `json:"guard,omitempty"`
	Given            string `json:"given,omitempty"`
	Unless           string `json:"unless,omitempty"`
	Fallback         bool   `json:"fallback,omitempty"`
	OverridesBuiltin bool   `json:"overrides_builtin,omitempty"`
	Message          string `json:"message,omitempty"`
	FixSuggestion    string `json:"fix_suggestion,omitempty"`
	Source           string `json:"source"`
}

// policyDefinition is one entry of a section of definitions.
type policyDefinition struct {
	Section  string          `json:"section"`
	Name     string          `json:"name,omitempty"`
	Values   []string        `json:"values,omitempty"`
	Settings []policySetting `json:"settings,omitempty"`
	Source   string          `json:"source"`
	// remark follows the name in text.
	remark string
}

// policySetting is a key that is set. It has Values if it is a list, else Value.
type policySetting struct {
	Key    string   `json:"key"`
	Value  string   `json:"value,omitempty"`
	Values []string `json:"values,omitzero"`
}

type policySettings []policySetting

func (s *policySettings) text(key, value string) {
	if value != "" {
		*s = append(*s, policySetting{Key: key, Value: value})
	}
}

func (s *policySettings) toggle(key string, value schema.Switch) {
	if value != schema.Unset {
		s.text(key, strconv.FormatBool(value == schema.On))
	}
}

func (s *policySettings) list(key string, list schema.List) {
	if list.Set || len(list.Items) > 0 {
		*s = append(*s, policySetting{Key: key, Values: textValues(list.Items)})
	}
}

func (s *policySettings) access(key string, access schema.Access) {
	s.list(key+".allow", access.Allow)
	s.list(key+".deny", schema.List{Items: access.Deny})
}

func (s *policySettings) limit(key string, value int64) {
	if value > 0 {
		s.text("limits."+key, strconv.FormatInt(value, 10))
	}
}

func textValues(texts []schema.Text) []string {
	values := make([]string, len(texts))
	for i, text := range texts {
		values[i] = text.Value
	}
	return values
}

func sourceLine(pos schema.Pos) string {
	pos.Col = 0
	return pos.String()
}

func viewConfig(c *schema.Config) configView {
	view := configView{Rules: []policyRule{}, Settings: topSettings(c), Presets: []policyDefinition{}, Definitions: viewDefinitions(&c.Definitions)}
	for _, rule := range c.Rules {
		view.Rules = append(view.Rules, policyRule{
			rule.Action.String(), rule.Pattern.Value, toolLabel(rule.Tool), rule.When.Value, rule.Sandbox.Value, rule.Guard.Value,
			rule.Given.Value, rule.Unless.Value, rule.Fallback, rule.OverridesBuiltin, rule.Message, rule.FixSuggestion, sourceLine(rule.Pattern.Pos),
		})
	}
	for _, name := range slices.Sorted(maps.Keys(c.Definitions.Sandbox)) {
		preset := c.Definitions.Sandbox[name]
		view.Presets = append(view.Presets, policyDefinition{Section: "sandbox", Name: name, Settings: presetSettings(preset), Source: sourceLine(preset.Pos)})
	}
	return view
}

func toolLabel(tool schema.Tool) string {
	if tool == schema.ShellTool {
		return ""
	}
	return tool.String()
}

func topSettings(c *schema.Config) []policySetting {
	s := policySettings{}
	s.text("defaults.action", c.Defaults.Action.String())
	s.text("defaults.sandbox", c.Defaults.Sandbox.Value)
	const check = "experimental.require_command_in_path."
	s.toggle(check+"enabled", c.Experimental.RequireCommandInPath.Enabled)
	s.text(check+"action", c.Experimental.RequireCommandInPath.Action.String())
	s.list(check+"ignore", c.Experimental.RequireCommandInPath.Ignore)
	s.list("enforcement.accept_gaps", schema.List{Items: c.Enforcement.AcceptGaps})
	s.toggle("enforcement.supervisor", c.Enforcement.Supervisor)
	s.toggle("enforcement.masking", c.Enforcement.Masking)
	s.toggle("enforcement.undo", c.Enforcement.Undo)
	s.toggle("enforcement.refusal_notes", c.Enforcement.RefusalNotes)
	s.toggle("audit.enabled", c.Audit.Enabled)
	s.text("audit.path", c.Audit.Path)
	if days := c.Audit.RetentionDays; days != nil {
		s.text("audit.rotation.retention_days", strconv.Itoa(*days))
	}
	return s
}

func viewDefinitions(defs *schema.Definitions) []policyDefinition {
	views := []policyDefinition{}
	add := func(section, name string, texts ...schema.Text) {
		var sources []string
		for i, text := range texts {
			if i == 0 || text.Pos.File != texts[i-1].Pos.File {
				sources = append(sources, sourceLine(text.Pos))
			}
		}
		views = append(views, policyDefinition{Section: section, Name: name, Values: textValues(texts), Source: strings.Join(sources, ", ")})
	}
	for _, wrapper := range defs.Wrappers {
		add("wrappers", "", wrapper)
	}
	for _, runner := range defs.Runners {
		add("runners", "", runner)
	}
	for _, name := range slices.Sorted(maps.Keys(defs.Paths)) {
		add("paths", name, defs.Paths[name]...)
	}
	for _, name := range slices.Sorted(maps.Keys(defs.Vars)) {
		var texts []schema.Text
		for _, value := range defs.Vars[name].Values {
			value.Value += [...]string{schema.LiteralVar: "", schema.PathVar: " (path)", schema.PatternVar: " (pattern)"}[value.Type]
			texts = append(texts, value.Text)
		}
		add("vars", name, texts...)
	}
	for _, name := range slices.Sorted(maps.Keys(defs.FlagGroups)) {
		add("flag_groups", name, defs.FlagGroups[name])
	}
	for _, name := range slices.Sorted(maps.Keys(defs.Aliases)) {
		add("aliases", name, defs.Aliases[name]...)
	}
	for _, name := range slices.Sorted(maps.Keys(defs.Guards)) {
		guard := defs.Guards[name]
		var s policySettings
		s.list("secrets", schema.List{Items: guard.Secrets})
		if guard.PrivateFiles {
			s.toggle("private_files", schema.On)
		}
		s.list("protected", schema.List{Items: guard.Protected})
		s.text("project_reads", guard.ProjectReads.Value)
		s.text("other_reads", guard.OtherReads.Value)
		s.text("writes", guard.Writes.Value)
		s.text("sandbox", guard.Sandbox.Value)
		s.text("ask", guard.Ask)
		views = append(views, policyDefinition{Section: "guards", Name: name, Settings: s, Source: sourceLine(guard.Pos)})
	}
	return views
}

// writeText prints the view. shorten makes a source's path easier to read.
func (v configView) writeText(w io.Writer, shorten *strings.Replacer) {
	paint := terminal.StyleOf(w)
	source := func(text string) string { return paint.Dim("# " + terminal.Printable(shorten.Replace(text))) }
	for _, setting := range v.Settings {
		_, _ = fmt.Fprintf(w, "  %s\n", setting)
	}
	for _, rule := range v.Rules {
		action, _ := schema.ParseAction(rule.Action)
		_, _ = fmt.Fprintf(w, "  %s %-48s %s\n", paint.Action(action, fmt.Sprintf("%-5s", rule.Action)), terminal.Printable(rule.Pattern), source(rule.Source))
		var details policySettings
		details.text("tool", rule.Tool)
		details.text("when", strings.TrimSpace(rule.When))
		details.text("sandbox", rule.Sandbox)
		details.text("guard", rule.Guard)
		details.text("given", rule.Given)
		details.text("unless", rule.Unless)
		if rule.Fallback {
			details.text("fallback", "true")
		}
		if rule.OverridesBuiltin {
			details.text("overrides_builtin", "true")
		}
		for _, detail := range details {
			_, _ = fmt.Fprintf(w, "          %s\n", detail)
		}
	}
	for _, def := range slices.Concat(v.Presets, v.Definitions) {
		title := strings.TrimSuffix(def.Section+"."+terminal.Printable(def.Name), ".") + def.remark + ":"
		if def.Values != nil {
			title += " " + terminal.Printable("["+strings.Join(def.Values, ", ")+"]")
		}
		_, _ = fmt.Fprintf(w, "  %-54s %s\n", title, source(def.Source))
		for _, setting := range def.Settings {
			_, _ = fmt.Fprintf(w, "          %s\n", setting)
		}
	}
}

func (s policySetting) String() string {
	if s.Values != nil {
		s.Value = "[" + strings.Join(s.Values, ", ") + "]"
	}
	return terminal.Printable(s.Key) + ": " + terminal.Printable(s.Value)
}
