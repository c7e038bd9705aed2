package rules

import (
	"slices"
	"strings"

	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// applyCover lets an allow rule such as "timeout 60 make *" stand for the
// command inside the wrapper, which then needs no rule of its own. Rules that
// ask or deny still hold for it. It reports whether a command was covered.
func (j *judgement) applyCover(v *Verdict, s *subject) (covered bool) {
	if len(v.Inner) == 0 || (s.cmd.Kind != shparse.Wrapper && s.cmd.Kind != shparse.Simple) || j.callsWrapper(s) {
		return false
	}
	for _, match := range v.Matches {
		p := match.sure
		if p == nil || p.rule.Action != schema.Allow || p.rule.builtin() || p.rule.guarded() || !p.namesProgram() {
			continue
		}
		all := p.exact() || p.allowsAnyScript(s)
		v.Inner = withoutDefaults(v.Inner, func(inner *shparse.Command) bool {
			covers := all || (len(inner.Words) > 0 && p.spells(inner.Words[0].Text))
			covered = covered || covers
			return covers
		})
	}
	return covered
}

// callsWrapper reports whether the config has a wrapper for the program, and so
// wants what it runs to be judged in its own right.
func (j *judgement) callsWrapper(s *subject) bool {
	return slices.ContainsFunc(j.set.wrappers, func(wrapper pattern) bool { return s.fitsHead(&wrapper, s.base) })
}

// exact reports whether the pattern writes out every word.
func (p *pattern) exact() bool {
	return !slices.ContainsFunc(p.tokens, func(t token) bool {
		open := t.words.negated || t.value.negated || strings.Contains(t.words.text+t.value.text, "*")
		return open || !slices.Contains([]tokenKind{positional, frontWord, separator, bareFlag, valueFlag}, t.kind)
	})
}

// allowsAnyScript reports whether the pattern is "bash *" or "bash -c *".
func (p *pattern) allowsAnyScript(s *subject) bool {
	if _, isShell := toolspec.ShellNamed(s.base); !isShell {
		return false
	}
	tokens := p.tokens
	if len(tokens) == 2 && tokens[0].kind == bareFlag && (tokens[0].words.names("-c") || tokens[0].words.names("-lc")) {
		tokens = tokens[1:]
	}
	return len(tokens) == 1 && tokens[0].kind == anyWords
}

// spells reports whether the pattern has word among its literal operands.
func (p *pattern) spells(word string) bool {
	return slices.ContainsFunc(p.tokens, func(t token) bool {
		return (!t.words.negated && t.words.names(word)) || (!t.value.negated && t.value.names(word))
	})
}

func anyCommand(*shparse.Command) bool { return true }

// withoutDefaults drops what defaults.action alone said of the chosen commands.
func withoutDefaults(verdicts []*Verdict, chosen func(*shparse.Command) bool) []*Verdict {
	return slices.DeleteFunc(verdicts, func(v *Verdict) bool {
		plain := v.Command.Kind != shparse.Opaque && v.Command.Tampering == "" && v.Reason == ""
		if v.ByDefault && plain && chosen(v.Command) {
			v.Own, v.ByDefault, v.WantsDefault = 0, false, false
		}
		v.Inner, v.Action = withoutDefaults(v.Inner, chosen), v.Own
		if inner := Strictest(v.Inner); inner != nil {
			v.Action = max(v.Action, inner.Action)
		}
		return v.Action == 0
	})
}
