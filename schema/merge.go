package schema

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// Merge joins configs, the weakest first. Rules, wrappers and path lists add
// up; for every other name or key, the strongest config that sets it wins.
// RequiredVersion, Extends and Size describe one file, so the result has none.
//
// Merge leaves its inputs as they are, but the result may share memory with them.
func Merge(configs ...*Config) *Config {
	merged := &Config{}
	rules := make([][]Rule, 0, len(configs))
	for _, c := range configs {
		if c == nil {
			continue
		}
		if len(c.Rules) > 0 {
			rules = append(rules, c.Rules)
		}
		merged.Definitions.add(&c.Definitions)
		merged.setKeys(c)
	}
	for name, paths := range merged.Definitions.Paths {
		merged.Definitions.Paths[name] = withoutRepeats(paths)
	}
	merged.Enforcement.AcceptGaps = withoutRepeats(merged.Enforcement.AcceptGaps)
	if len(rules) == 1 {
		merged.Rules = slices.Clip(rules[0])
	} else {
		merged.Rules = slices.Concat(rules...)
	}
	return merged
}

func (c *Config) setKeys(stronger *Config) {
	override(&c.Defaults.Action, stronger.Defaults.Action)
	override(&c.Defaults.Sandbox, stronger.Defaults.Sandbox)
	override(&c.Audit.Enabled, stronger.Audit.Enabled)
	override(&c.Audit.Path, stronger.Audit.Path)
	override(&c.Audit.RetentionDays, stronger.Audit.RetentionDays)
	override(&c.Enforcement.Supervisor, stronger.Enforcement.Supervisor)
	override(&c.Enforcement.Masking, stronger.Enforcement.Masking)
	override(&c.Enforcement.Undo, stronger.Enforcement.Undo)
	override(&c.Enforcement.RefusalNotes, stronger.Enforcement.RefusalNotes)
	override(&c.Tests, stronger.Tests)
	c.Enforcement.AcceptGaps = append(c.Enforcement.AcceptGaps, stronger.Enforcement.AcceptGaps...)

	check, strongerCheck := &c.Experimental.RequireCommandInPath, stronger.Experimental.RequireCommandInPath
	override(&check.Enabled, strongerCheck.Enabled)
	override(&check.Action, strongerCheck.Action)
	if strongerCheck.Ignore.Set {
		check.Ignore = strongerCheck.Ignore
	}
}

func override[T comparable](value *T, stronger T) {
	*value = cmp.Or(stronger, *value)
}

func (d *Definitions) add(stronger *Definitions) {
	d.Wrappers = append(d.Wrappers, stronger.Wrappers...)
	d.Runners = append(d.Runners, stronger.Runners...)
	if d.Paths == nil && len(stronger.Paths) > 0 {
		d.Paths = make(map[string][]Text, len(stronger.Paths))
	}
	for name, paths := range stronger.Paths {
		d.Paths[name] = append(d.Paths[name], paths...)
	}
	d.addPresets(stronger.Sandbox)
	replace(&d.Vars, stronger.Vars)
	replace(&d.FlagGroups, stronger.FlagGroups)
	replace(&d.Aliases, stronger.Aliases)
	replace(&d.Guards, stronger.Guards)
}

func replace[T any](entries *map[string]T, stronger map[string]T) {
	switch {
	case len(stronger) == 0:
	case *entries == nil:
		*entries = maps.Clone(stronger)
	default:
		maps.Copy(*entries, stronger)
	}
}

// withoutRepeats keeps the first of equal entries. A built-in one takes the
// position of a config's repeat, since no grant lifts what a config wrote.
func withoutRepeats(list []Text) []Text {
	at, kept := make(map[string]int, len(list)), list[:0]
	for _, text := range list {
		i, repeated := at[text.Value]
		if !repeated {
			at[text.Value], kept = len(kept), append(kept, text)
		} else if strings.HasPrefix(kept[i].Pos.File, "builtin:") {
			kept[i] = text
		}
	}
	return kept
}
