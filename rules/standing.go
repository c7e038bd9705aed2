package rules

import (
	"cmp"
	"slices"

	"github.com/runok/runok/internal/traits"
	"github.com/runok/runok/schema"
)

// standing returns the findings that count: of the fallback rules those that
// stand in for the default, and of the built-in allows the last. program is the
// built-in fallback that names the command's program, whether it counts or not.
func (j *judgement) standing(findings []finding, s *subject, behindRunner bool) (kept []finding, program *finding) {
	var covered, coveredByUser, coveredAsScript bool
	for i := range findings {
		switch f := &findings[i]; {
		case f.sure == nil:
		case f.rule.Fallback:
			if program == nil && f.rule.builtin && f.sure.namesProgram() {
				program = f
			}
		case !f.rule.builtin:
			// "* --help" says nothing of a program.
			coveredByUser = coveredByUser || f.sure.namesProgram() || f.rule.OverridesBuiltin
		case f.sure.head.is("*/*"):
			coveredAsScript = true
		default:
			covered = true
		}
	}
	// A project's ./fooctl is a script, but its node_modules/.bin/vercel is vercel.
	if program != nil && coveredAsScript && !program.sure.head.names(s.Base) {
		program = nil
	}
	for i, f := range findings {
		switch {
		case !f.rule.Fallback:
		case covered || f.sure == nil:
			continue
		case &findings[i] == program:
			f.yields = coveredByUser && f.action == schema.Ask
			if !coveredByUser && !behindRunner && !j.standsIn(&f, s) {
				continue
			}
		case coveredByUser || coveredAsScript || program != nil || (!behindRunner && !j.standsIn(&f, s)):
			continue
		}
		kept = append(kept, f)
	}
	return withOneBuiltinAllow(kept), program
}

// standsIn reports whether the config leaves a fallback rule its say.
func (j *judgement) standsIn(f *finding, s *subject) bool {
	if action, _ := j.missingProgram(s); action != 0 {
		return false
	}
	defaults := &j.set.config.Defaults
	action := cmp.Or(defaults.Action, j.Default)
	if f.action == schema.Ask {
		return action == 0 || action == schema.Ask
	}
	return action == 0 && defaults.Sandbox.Value == ""
}

// withOneBuiltinAllow lets a pack give "npm install" another preset than "npm".
func withOneBuiltinAllow(findings []finding) []finding {
	var last *rule
	for _, f := range findings {
		if f.isBuiltinAllow() && (last == nil || !last.OverridesBuiltin) {
			last = f.rule
		}
	}
	return slices.DeleteFunc(findings, func(f finding) bool { return f.isBuiltinAllow() && f.rule != last })
}

func (f finding) isBuiltinAllow() bool {
	return f.rule.builtin && f.rule.Action == schema.Allow
}

func (f finding) isBuiltinAsk() bool {
	return f.rule.builtin && f.rule.Action == schema.Ask
}

// preset is the one that a built-in rule gives its command.
func (f finding) preset() string {
	if len(f.guard.Presets) > 0 && f.rule.Sandbox.Value == "" {
		return f.guard.Presets[0]
	}
	return f.rule.Sandbox.Value
}

// giveBuiltinPreset gives v the preset in which its command can work, if need be
// after a yes.
func (v *Verdict) giveBuiltinPreset(findings []finding, program *finding) {
	var chosen *finding
	for i := range findings {
		// An approved "make install" must not get the sandbox of "make".
		f := &findings[i]
		needsNone := chosen != nil && chosen.isBuiltinAsk() && chosen.preset() == ""
		outranks := chosen == nil || f.rule.OverridesBuiltin || (!chosen.rule.OverridesBuiltin && (f.isBuiltinAsk() || !chosen.isBuiltinAsk()))
		if f.rule.builtin && f.rule.Action != schema.Deny && outranks && (!needsNone || f.rule.OverridesBuiltin) {
			chosen = f
		}
	}
	if chosen == nil || chosen.unconfined {
		return
	}
	said := chosen.guard
	for _, f := range findings {
		if f.rule.builtin && said.Objection == "" && f.guard.Objection != "" {
			said = f.guard
		}
	}
	v.Opens.Read, v.Opens.Write = append(v.Opens.Read, said.Opens.Read...), append(v.Opens.Write, said.Opens.Write...)
	switch {
	case said.Elsewhere:
	case said.BeyondPaths && chosen.isBuiltinAllow():
		// It is as good as a form of the program that no rule knows.
		if program != nil && program.action == schema.Ask {
			v.addPreset(program.rule.Sandbox.Value)
		}
	case len(said.Opens.Read)+len(said.Opens.Write) > 0 && v.Own == schema.Ask:
		v.Usual = withPresets(v.Usual, chosen.preset())
	default:
		v.addPreset(chosen.preset())
		v.Cleared = said.Cleared && v.Own == schema.Allow && len(v.Presets) == 1 && v.Presets[0] == chosen.preset()
	}
}

// onlyAddsTools reports whether a change of PATH can do no more than start an
// unknown program, in a sandbox that the config would give one unasked.
func (j *judgement) onlyAddsTools(v *Verdict, s *subject, transparent bool) bool {
	defaults := &j.set.config.Defaults
	allowsUnknown := defaults.Action == 0 && defaults.Sandbox.Value == "" &&
		slices.ContainsFunc(j.set.candidates("", ""), func(p *pattern) bool { return p.rule.Fallback && p.rule.Action == schema.Allow })
	confined := len(v.Presets) == 1 && slices.Contains([]string{readPreset, buildPreset, installPreset}, v.Presets[0])
	if s.Cmd.Tampering != "PATH" || !allowsUnknown || (!confined && !transparent) || !traits.OnlyAddsTools(j.traitsOf(s)) {
		return false
	}
	v.Cleared = false
	return true
}

func (j *judgement) traitsOf(s *subject) *traits.Subject {
	of := &traits.Subject{Call: s.Call, Line: j.line, Folders: j.set.folders, Hypothetical: j.Hypothetical}
	if j.runner != nil {
		of.Runner = j.runner.Call
	}
	return of
}

// hasTraits checks a rule's "given" and "unless".
func (j *judgement) hasTraits(v *Verdict, r *rule, s *subject) bool {
	miss := ""
	if r.Given.Value != "" && !traits.Named(r.Given.Value)(j.traitsOf(s)) {
		miss = "the command lacks the trait " + r.Given.Value
	} else if r.Unless.Value != "" && traits.Named(r.Unless.Value)(j.traitsOf(s)) {
		miss = "the command has the trait " + r.Unless.Value
	}
	if miss != "" && !r.Fallback {
		j.miss(v, r, miss)
	}
	return miss == ""
}
