package rules

import (
	"slices"
	"strings"

	"github.com/runok/runok/schema"
)

// outgrowsOneSandbox reports whether v runs a command that asks for other rights
// than the rest of v has. They share a sandbox, so a yes would not be enough.
func outgrowsOneSandbox(v *Verdict) bool {
	if len(v.Inner) == 0 {
		return false
	}
	var presets []string
	asked, askedForAll := false, false
	Walk([]*Verdict{v}, func(part *Verdict) {
		own := slices.Concat(part.Presets, part.Usual)
		if part.Own == schema.Ask && part != v {
			asked, askedForAll = true, askedForAll || len(own) == 0
		}
		presets = withPresets(presets, slices.DeleteFunc(own, func(name string) bool { return name == readPreset })...)
	})
	return askedForAll || (asked && len(presets) > 1)
}

// dropBuiltinPresets is for commands that get their rights from another, such as
// sudo. A preset that a rule of the config chose stays.
func (j *judgement) dropBuiltinPresets(verdicts []*Verdict) {
	isBuiltin := func(name string) bool {
		return strings.HasPrefix(j.set.config.Definitions.Sandbox[name].Pos.File, builtinFiles)
	}
	choosesPreset := func(m Match) bool {
		return m.sure != nil && !m.sure.rule.builtin && (m.Rule.Sandbox.Value != "" || m.sure.rule.guarded())
	}
	Walk(verdicts, func(v *Verdict) {
		if !slices.ContainsFunc(v.Matches, choosesPreset) {
			v.Presets, v.Usual, v.Cleared = slices.DeleteFunc(v.Presets, isBuiltin), nil, false
		}
	})
}
