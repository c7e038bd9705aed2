package rules

import (
	"slices"
	"strings"

	"github.com/runok/runok/internal/toolspec"
)

func (j *judgement) miss(v *Verdict, r *rule, why string) {
	if j.Explain && !slices.ContainsFunc(v.Misses, func(m Miss) bool { return m.Rule == r.Rule }) {
		v.Misses = append(v.Misses, Miss{Rule: r.Rule, Why: why})
	}
}

// noteNearMiss notes a pattern that would match but for its spelling, for one
// of its tokens, or for words that it has no room for.
func (j *judgement) noteNearMiss(v *Verdict, p *pattern, s *subject) {
	if !p.namesProgram() || p.headPath != "" || !p.head.has(s.Base) {
		return
	}
	matches := func(tokens ...token) bool {
		relaxed := *p
		relaxed.tokens = tokens
		m := matcher{set: j.set, subject: s, skipGlobals: true}
		matched, _ := m.run(&relaxed, asMeant)
		return matched
	}
	hasSubcommand := slices.ContainsFunc(s.asMeant(), func(a arg) bool { return a.Role == toolspec.Subcommand })
	if hasSubcommand && !slices.ContainsFunc(p.tokens, func(t token) bool { return t.kind == positional }) {
		return
	}
	open := append(slices.Clone(p.tokens), token{kind: anyWords})
	switch {
	case matches(p.tokens...):
		j.miss(v, p.rule, "this rule matches only the spelling that it gives")
	case matches(open...):
		j.miss(v, p.rule, "the command has more words than the pattern")
	}
	for i, t := range p.tokens {
		if why := whyNot(t); why != "" {
			open[i] = token{kind: jump, next: int32(i + 1)}
			if matches(open...) {
				j.miss(v, p.rule, why)
			}
			open[i] = t
		}
	}
}

func whyNot(t token) string {
	switch t.kind {
	case absentFlag:
		return "it rules out " + t.words.text
	case bareFlag, valueFlag, optionalValue, flagGroup:
		return strings.TrimSpace("it needs " + t.words.text + " " + t.value.text)
	case pathRef:
		return "it needs a path of <path:" + t.name + ">"
	default:
		return ""
	}
}
