package rules

import (
	"fmt"
	"slices"

	"github.com/runok/runok/internal/guard"
	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// finding is what one rule says of one command.
type finding struct {
	Match
	rule *rule
	// action is the rule's, or ask when the match is in doubt.
	action schema.Action
	doubt  string
	err    error
	// guard is what the rule's guard says, if it has one.
	guard   guard.Finding
	pattern *pattern
	// yields says that of a fallback rule only the guard and the preset count.
	yields bool
	// unconfined says that the rule's preset would not do for the command's runner.
	unconfined bool
}

// applyRules gives v the action and the presets of the rules that match, and
// reports whether one of them opts out of the default sandbox.
func (j *judgement) applyRules(v *Verdict, s *subject, transparent bool) (optedOut bool) {
	findings, program := j.findings(v, s, transparent, false)
	overridden, ownSandbox := overridesBuiltin(findings)
	if slices.ContainsFunc(findings, j.allowsOffline) && !ownSandbox && !s.Scan().ObeysFolder() {
		// Whatever "make $task" turns out to be, it can't publish or wreck the machine from there.
		findings = slices.DeleteFunc(findings, func(f finding) bool {
			return f.rule.builtin && f.sure == nil && (f.rule.Action == schema.Ask || f.rule.When.Value == "")
		})
	}
	var turnedAway []*finding
	builtinObjection := ""
	for i := range findings {
		f := &findings[i]
		if f.guard.Objection != "" && (f.rule.Action == schema.Allow || f.yields) && !f.unconfined {
			if j.miss(v, f.rule, f.guard.Objection); f.rule.builtin {
				builtinObjection = f.guard.Objection
			} else {
				turnedAway = append(turnedAway, f)
			}
			continue
		}
		if f.guard.Objection == "" && !f.rule.builtin && !f.unconfined {
			optedOut = optedOut || f.rule.Sandbox.Value == schema.NoSandbox
			v.Presets = withPresets(withPresets(v.Presets, f.rule.Sandbox.Value), f.guard.Presets...)
		}
		if f.yields || (overridden && f.isBuiltinAsk() && f.guard.Objection == "") {
			continue
		}
		v.Matches = append(v.Matches, f.Match)
		if f.action > v.Own || (f.action == v.Own && (f.doubt == "" || v.Reason != "")) {
			v.Own, v.Rule, v.Reason, v.Err = f.action, f.Rule, f.doubt, f.err
		}
	}
	switch {
	case builtinObjection != "" && len(v.Matches) == 0:
		v.raise(max(schema.Ask, j.set.config.Defaults.Action), builtinObjection)
	case builtinObjection != "" && !overridden:
		v.raise(schema.Ask, builtinObjection)
	case len(turnedAway) > 0 && len(v.Matches) == 0:
		// A plain rule still covers what the config's own guard turns away; the default does not.
		v.raise(max(schema.Ask, j.set.config.Defaults.Action), turnedAway[len(turnedAway)-1].guard.Objection)
	}
	if v.Own == schema.Ask {
		v.noteOpens(turnedAway)
	}
	// A reader adds nothing to the preset that the config gives it.
	replaced := len(v.Presets) > 0 && slices.ContainsFunc(findings, func(f finding) bool { return f.rule.builtin && f.guard.Cleared })
	lifted := overridden && builtinObjection != ""
	if !ownSandbox && !replaced && !lifted {
		v.giveBuiltinPreset(findings, program)
	}
	return optedOut
}

func (j *judgement) allowsOffline(f finding) bool {
	return f.rule.builtin && f.action == schema.Allow && f.guard.Objection == "" &&
		!j.set.config.Definitions.Sandbox[f.preset()].Network.Allow.Or(true)
}

func overridesBuiltin(findings []finding) (overridden, ownSandbox bool) {
	for i := range findings {
		if f := &findings[i]; f.rule.OverridesBuiltin && f.action == schema.Allow && f.guard.Objection == "" {
			overridden, ownSandbox = true, ownSandbox || (f.rule.Sandbox.Value != "" && !f.rule.builtin)
		}
	}
	return overridden, ownSandbox
}

// findings returns what the rules say of a command, and see [judgement.standing].
func (j *judgement) findings(v *Verdict, s *subject, transparent, behindRunner bool) (findings []finding, program *finding) {
	m := matcher{set: j.set, subject: s}
	for _, p := range j.set.candidates(s.Name, s.Base) {
		r := p.rule
		switch {
		case len(findings) > 0 && findings[len(findings)-1].rule == r && findings[len(findings)-1].doubt == "":
			continue
		case r.Action == schema.Allow && r.guarded() && (transparent || s.Cmd.Kind == shparse.Opaque), j.DenyOnly && r.Action != schema.Deny:
			continue
		case r.Fallback && (transparent || s.Cmd.Kind == shparse.Opaque || s.Cmd.Kind == shparse.Bare):
			continue
		case s.Cmd.Kind == shparse.Bare && !r.guarded() && (r.Action == schema.Allow || len(s.Cmd.Redirects) == 0):
			continue
		}
		if f, matched := j.try(&m, p, v); matched && j.hasTraits(v, r, s) {
			findings = append(findings, f)
		}
	}
	findings, program = j.standing(findings, s, behindRunner)
	for i := range findings {
		if f := &findings[i]; f.rule.guarded() {
			f.guard = j.inspect(s, f.pattern)
		}
	}
	started := j.behindRunner(s)
	if slices.ContainsFunc(started, finding.isBuiltinAllow) && !slices.ContainsFunc(findings, finding.isBuiltinAllow) {
		// Only a runner that may run is allowed by what it starts.
		started = slices.DeleteFunc(started, func(f finding) bool { return f.action == schema.Allow })
	}
	return append(findings, started...), program
}

// try holds one pattern against the command, in each reading that its rule gets.
func (j *judgement) try(m *matcher, p *pattern, v *Verdict) (finding, bool) {
	r, s := p.rule, m.subject
	f := finding{Match: Match{Rule: r.Rule, Aliases: p.aliases}, rule: r, pattern: p, action: r.Action}
	// A plain rule's condition may test the directory that a global option changes.
	m.cautious, m.skipGlobals = r.Action == schema.Allow, r.When.Value == "" || r.guarded() || r.followsGit()
	readings := readingsOf(p, s)
	for _, how := range readings {
		if how == asPossible && !s.uncertain && !s.ambiguous {
			break
		}
		matched, decided := m.run(p, how)
		if !decided {
			f.action, f.doubt = schema.Ask, fmt.Sprintf("the command is too long to be matched with '%s'", r.Pattern.Value)
			return f, true
		}
		if matched {
			f.Tokens = m.tokens
			if p.guessed {
				f.action = schema.Ask
				f.doubt = fmt.Sprintf("the rule '%s' at %s may mean this too; if not, end it with ':**'", r.Pattern.Value, r.Pattern.Pos)
			}
			return f, j.confirm(&f, m, v)
		}
	}
	if m.undone != "" {
		j.miss(v, r, "the command undoes its "+m.undone)
	} else if j.Explain {
		j.noteNearMiss(v, p, s)
	}
	return f, false
}

var allReadings = [...]reading{asWritten, asMeant, asPossible}

// readingsOf says how a candidate pattern may match: an allow rule matches what
// is written, and a deny or ask rule also what is meant.
func readingsOf(p *pattern, s *subject) []reading {
	r := p.rule
	name := s.Name
	if r.guarded() && toolspec.InSystemFolder(s.Name) {
		name = s.Base
	}
	switch {
	case p.headPath != "" && !s.fitsHead(p, name):
		return nil
	case r.Action != schema.Allow && r.builtin && r.When.Value == "":
		// As written, the value of an option could pass for a subcommand.
		return allReadings[asMeant:]
	case r.Action != schema.Allow && p.namesProgram():
		return allReadings[:]
	case r.Action != schema.Allow:
		return allReadings[:asPossible]
	case s.Name != s.Base && !s.fitsHead(p, name):
		return nil
	case r.guarded():
		// The guard looks at every option, so the pattern need not name them.
		return allReadings[asMeant:asPossible]
	}
	return allReadings[:asMeant]
}
