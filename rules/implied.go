package rules

import (
	"slices"

	"github.com/runok/runok/internal/toolspec"
)

// applyImplied judges a command again with the options that its variables hold
// written out. That can only make the verdict stricter.
func (j *judgement) applyImplied(v *Verdict, s *subject) {
	if len(s.Cmd.Implied) == 0 || len(s.Cmd.Inner) > 0 {
		return
	}
	spelled := *s.Cmd
	spelled.Implied = nil
	spelled.Words = slices.Insert(slices.Clone(s.Cmd.Words), s.optionsPlace(), s.Cmd.Implied...)
	other := j.judge(&spelled)
	// An exact allow has no room for them, but only one that rules out flags objects.
	namesFlags := slices.ContainsFunc(v.Matches, func(m Match) bool {
		return m.sure != nil && slices.ContainsFunc(m.sure.tokens, func(t token) bool { return t.kind == absentFlag })
	})
	if other.Own > v.Own && (!other.ByDefault || namesFlags) {
		other.Command = v.Command
		*v = *other
	}
}

// optionsPlace returns the index of a word before which the program reads
// options: the last place where it does, so that the leading words stay first.
func (s *subject) optionsPlace() int {
	for _, item := range s.Scan().Items {
		if item.Kind == toolspec.Separator || (item.Kind == toolspec.Operand && !item.Open) {
			return item.Arg + 1
		}
	}
	return 1 + len(s.asWritten())
}
