package schema

import (
	"slices"
	"strings"

	"gopkg.in/yaml.v3"
)

// Decode reads one config file; file is its name in positions. It checks the
// file's shape, as the JSON Schema does. What the values refer to is left to
// [Config.Validate], as another file may define it.
//
// The error joins one [*Error] for each mistake. The config is never nil: with
// an error it holds what could be read, which serves only to report more.
func Decode(file string, data []byte) (*Config, []Warning, error) {
	top, err := parse(file, data)
	if top == nil {
		return &Config{}, nil, err
	}
	size := expansion{}.size(top)
	if size > MaxSize {
		return &Config{}, nil, &Error{Pos{File: file}, "with its aliases expanded, the file is larger than the limit of 8 MiB", "look for an alias that repeats others, or itself"}
	}
	d := &decoder{file: file}
	config := d.config(field{Node: top})
	config.Size = size
	return config, d.warnings, d.err()
}

func (d *decoder) config(top field) *Config {
	entries := slices.DeleteFunc(d.entries(top), func(f field) bool { return strings.HasPrefix(f.name(), "x-") })
	keys := []string{"required_runok_version", "extends", "defaults", "rules", "definitions", "audit", "experimental", "enforcement", "tests"}
	c := &Config{}
	for _, f := range d.known(entries, "", keys) {
		switch f.name() {
		case "required_runok_version":
			c.RequiredVersion = d.text(f)
		case "extends":
			c.Extends = d.texts(f)
		case "defaults":
			c.Defaults = d.defaults(f)
		case "rules":
			c.Rules = d.rules(f)
		case "definitions":
			c.Definitions = d.definitions(f)
		case "audit":
			c.Audit = d.audit(f)
		case "experimental":
			for _, check := range d.fields(f, "require_command_in_path") {
				c.Experimental.RequireCommandInPath = d.requireCommandInPath(check)
			}
		case "enforcement":
			c.Enforcement = d.enforcement(f)
		case "tests":
			c.Tests = d.tests(f)
		}
	}
	return c
}

func (d *decoder) action(f field, names ...string) Action {
	index := d.choice(f, names...)
	if index < 0 {
		return 0
	}
	action, _ := ParseAction(names[index])
	return action
}

func (d *decoder) defaults(parent field) (defaults Defaults) {
	for _, f := range d.fields(parent, "action", "sandbox") {
		if f.name() == "action" {
			defaults.Action = d.action(f, "allow", "ask", "deny")
		} else {
			defaults.Sandbox = d.text(f)
		}
	}
	return defaults
}

func (d *decoder) rules(parent field) []Rule {
	var rules []Rule
	for _, item := range d.items(parent) {
		if !d.is(item, yaml.MappingNode, "a mapping such as allow: 'git status'") {
			continue
		}
		if rule := d.rule(item); rule.Pattern.Value != "" {
			rules = append(rules, rule)
		}
	}
	return rules
}

func (d *decoder) rule(item field) (rule Rule) {
	errorsBefore := len(d.errs)
	fields := d.fields(item, "allow", "ask", "deny", "tool", "when", "message", "fix_suggestion", "sandbox", "guard", "overrides_builtin",
		"fallback", "given", "unless", "tests")
	misspelt := len(d.errs) > errorsBefore
	rule.Tool, fields = d.tool(fields, ShellTool)
	for _, f := range fields {
		switch f.name() {
		case "when":
			rule.When = d.text(f)
		case "message":
			rule.Message = d.anyText(f).Value
		case "fix_suggestion":
			rule.FixSuggestion = d.anyText(f).Value
		case "sandbox":
			rule.Sandbox = d.text(f)
		case "guard":
			rule.Guard = d.text(f)
		case "overrides_builtin":
			rule.OverridesBuiltin = d.toggle(f) == On
		case "fallback":
			rule.Fallback = d.toggle(f) == On
		case "given":
			rule.Given = d.text(f)
		case "unless":
			rule.Unless = d.text(f)
		case "tests":
			rule.Tests = d.testCases(f, rule.Tool)
		default:
			if rule.Action != 0 {
				d.fail(d.pos(f.key), "a rule must have exactly one of allow, ask and deny", `start another rule with "- "`)
				continue
			}
			rule.Action, _ = ParseAction(f.name())
			rule.Pattern = d.pattern(d.text(f))
		}
	}
	if rule.Action == 0 {
		if !misspelt {
			d.fail(d.pos(item.Node), "a rule must have exactly one of allow, ask and deny", "add one, with its pattern")
		}
		return rule
	}
	for _, f := range fields {
		switch key := f.name(); {
		case rule.Tool != ShellTool && slices.Contains([]string{"when", "sandbox", "guard", "fallback", "given", "unless"}, key):
			d.fail(d.pos(f.key), key+" is for rules about commands, and this one has tool: "+rule.Tool.String(), "remove it")
		case (key == "sandbox" || key == "guard") && rule.Action == Deny:
			d.fail(d.pos(f.key), "a deny rule cannot have a "+key+", as its command never runs", "remove the "+key+" key")
		case key == "fallback" && rule.Action == Deny:
			d.fail(d.pos(f.key), "a deny rule cannot be a fallback", "remove the key, or set defaults.action")
		case key == "overrides_builtin" && rule.Action != Allow:
			d.fail(d.pos(f.key), key+" is for allow rules only", "remove it")
		}
	}
	return rule
}

func (d *decoder) tests(parent field) *Tests {
	tests := &Tests{}
	if parent.Kind == yaml.SequenceNode {
		d.mismatch(parent, "a mapping", `put the list under "cases:"`)
		return tests
	}
	for _, f := range d.fields(parent, "extends", "cases") {
		if f.name() == "extends" {
			tests.Extends = d.texts(f)
		} else {
			tests.Cases = d.testCases(f, ShellTool)
		}
	}
	return tests
}

func (d *decoder) testCases(parent field, usual Tool) []TestCase {
	var cases []TestCase
	for _, item := range d.items(parent) {
		if !d.is(item, yaml.MappingNode, "a mapping such as allow: 'git status'") {
			continue
		}
		var test TestCase
		var fields []field
		test.Tool, fields = d.tool(d.fields(item, "allow", "ask", "deny", "tool"), usual)
		for _, f := range fields {
			test.Want, _ = ParseAction(f.name())
			test.Line = d.anyText(f)
		}
		if len(fields) != 1 {
			d.warn(d.pos(item.Node), "this test is skipped", "give it exactly one of allow, ask and deny")
			continue
		}
		cases = append(cases, test)
	}
	return cases
}

func (d *decoder) audit(parent field) (audit Audit) {
	for _, f := range d.fields(parent, "enabled", "path", "rotation") {
		switch f.name() {
		case "enabled":
			audit.Enabled = d.toggle(f)
		case "path":
			audit.Path = d.text(f).Value
		case "rotation":
			for _, retention := range d.fields(f, "retention_days") {
				audit.RetentionDays = new(int(d.count(retention, 0)))
			}
		}
	}
	return audit
}

func (d *decoder) requireCommandInPath(parent field) (check RequireCommandInPath) {
	for _, f := range d.fields(parent, "enabled", "action", "ignore") {
		switch f.name() {
		case "enabled":
			check.Enabled = d.toggle(f)
		case "action":
			check.Action = d.action(f, "ask", "deny")
		case "ignore":
			check.Ignore = d.list(f)
		}
	}
	return check
}

func (d *decoder) enforcement(parent field) (enforcement Enforcement) {
	for _, f := range d.fields(parent, "accept_gaps", "supervisor", "refusal_notes", "undo", "masking") {
		switch f.name() {
		case "accept_gaps":
			enforcement.AcceptGaps = d.texts(f)
		case "supervisor":
			enforcement.Supervisor = d.toggle(f)
		case "masking":
			enforcement.Masking = d.toggle(f)
		case "undo":
			enforcement.Undo = d.toggle(f)
		case "refusal_notes":
			enforcement.RefusalNotes = d.toggle(f)
		}
	}
	return enforcement
}
