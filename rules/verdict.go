package rules

import (
	"slices"

	"github.com/runok/runok/internal/guard"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// Verdict is what the rules say of one command and of all that it runs.
type Verdict struct {
	Command *shparse.Command
	// Action is the strictest of the command's own and those of Inner.
	Action schema.Action
	// Own is the action without Inner. It is not set for a mere wrapper.
	Own schema.Action
	// Rule is the rule that gave the command its own action, if one did.
	Rule *schema.Rule
	// Reason says why, when Rule's own message is not the whole story.
	Reason string
	// ByDefault says that defaults.action gave the command its own action.
	ByDefault bool
	// Err is the failure of a condition that shaped the verdict.
	Err error
	// Matches are all the rules that matched, in the config's order.
	Matches []Match
	// Misses are rules for the same program that did not match. They are only
	// collected for [Context.Explain].
	Misses []Miss
	// Presets are the sandbox presets that the command's rules chose.
	Presets []string
	// Opens are the paths because of which a guard makes the command ask.
	Opens guard.Opens
	// Usual are the presets that the command would have if the guard had no
	// objection. It is set only where the command can work in them, given Opens.
	Usual []string
	// Cleared says that the command only reads what its guard has checked, so
	// that its one preset is a second defence, which defaults.sandbox replaces.
	Cleared bool
	// WantsDefault says that the command needs no preset and did not opt out.
	WantsDefault bool
	Inner        []*Verdict
}

// Match is a rule that matched a command.
type Match struct {
	Rule *schema.Rule
	// Tokens are the words that its wildcards took.
	Tokens []string
	// Aliases are the aliases through which it matched, outermost first.
	Aliases []string

	// sure is the pattern that matched, unless the match is in doubt.
	sure *pattern
}

// Miss is a rule that came close to matching.
type Miss struct {
	Rule *schema.Rule
	Why  string
}

// Deciding returns the verdict, v or one below it, whose own action is v's.
func (v *Verdict) Deciding() *Verdict {
	if v.Own == v.Action && !v.ByDefault {
		return v
	}
	if inner := Strictest(v.Inner); inner != nil && inner.Action == v.Action {
		if deciding := inner.Deciding(); v.Own != v.Action || !deciding.ByDefault {
			return deciding
		}
	}
	return v
}

// Strictest returns the first of the verdicts with the strictest action, or
// nil if there are none.
func Strictest(verdicts []*Verdict) (strictest *Verdict) {
	for _, v := range verdicts {
		if strictest == nil || v.Action > strictest.Action {
			strictest = v
		}
	}
	return strictest
}

// Walk visits each verdict and those below it, outer ones first.
func Walk(verdicts []*Verdict, visit func(*Verdict)) {
	for _, v := range verdicts {
		visit(v)
		Walk(v.Inner, visit)
	}
}

// raise makes the command's own action at least action, for a reason that is
// not a rule's.
func (v *Verdict) raise(action schema.Action, reason string) {
	if action > v.Own || (action == v.Own && v.ByDefault) {
		v.Own, v.Rule, v.Reason, v.ByDefault = action, nil, reason, false
	}
}

// settle makes Action the strictest of the command's own and those of Inner.
func (v *Verdict) settle() {
	v.Action = v.Own
	if inner := Strictest(v.Inner); inner != nil {
		v.Action = max(v.Action, inner.Action)
	}
}

func (v *Verdict) addPreset(name string) {
	v.Presets = withPresets(v.Presets, name)
}

func withPresets(presets []string, names ...string) []string {
	for _, name := range names {
		if name != "" && name != schema.NoSandbox && !slices.Contains(presets, name) {
			presets = append(presets, name)
		}
	}
	return presets
}

// noteOpens records what the allow rules that a guard turned away would need.
func (v *Verdict) noteOpens(turnedAway []*finding) {
	beyondPaths := false
	for _, f := range turnedAway {
		v.Opens.Read = append(v.Opens.Read, f.guard.Opens.Read...)
		v.Opens.Write = append(v.Opens.Write, f.guard.Opens.Write...)
		v.Usual = withPresets(withPresets(v.Usual, f.rule.Sandbox.Value), f.guard.Presets...)
		beyondPaths = beyondPaths || f.guard.BeyondPaths
	}
	for _, paths := range [...]*[]string{&v.Opens.Read, &v.Opens.Write} {
		slices.Sort(*paths)
		*paths = slices.Compact(*paths)
	}
	if beyondPaths {
		v.Usual = nil
	}
}
