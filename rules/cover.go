package rules

import (
	"slices"
	"strings"

	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// applyCover lets a rule such as "timeout 60 make *" or "sudo *" stand for the
// command inside, which then needs no rule of its own. Rules that ask or deny
// still hold for it. It reports whether a command was covered.
func (j *judgement) applyCover(v *Verdict, s *subject, transparent bool) (covered bool) {
	if len(v.Inner) == 0 || v.Rule == nil {
		return false
	}
	for _, match := range v.Matches {
		p := match.sure
		switch kind := s.Cmd.Kind; {
		case p == nil:
		case kind == shparse.Privileged && !transparent:
			covered = cover(v.Inner, match.Rule, false, func(string) bool { return true }) || covered
		case kind != shparse.Wrapper && kind != shparse.Simple:
		case p.rule.Action == schema.Allow && !p.rule.builtin && !p.rule.guarded() && p.namesProgram() && !j.callsWrapper(s):
			anyScript := p.allowsAnyScript(s)
			covered = cover(v.Inner, match.Rule, anyScript, func(name string) bool { return anyScript || p.exact() || p.spells(name) }) || covered
		}
	}
	return covered
}

// cover puts rule in the place of defaults.action for the chosen commands. Unless
// it allows any script, it also takes the place of a fallback rule.
func cover(verdicts []*Verdict, rule *schema.Rule, anyScript bool, chosen func(name string) bool) (covered bool) {
	for _, v := range verdicts {
		name := ""
		if len(v.Command.Words) > 0 {
			name = v.Command.Words[0].Text
		}
		byFallback := v.Rule != nil && v.Rule.Fallback && !anyScript
		if (v.ByDefault || byFallback) && v.Command.Kind != shparse.Opaque && v.Command.Tampering == "" && v.Reason == "" && chosen(name) {
			v.Own, v.Rule, v.ByDefault, v.WantsDefault, covered = rule.Action, rule, false, false, true
			if byFallback {
				v.Presets = nil
			}
		}
		covered = cover(v.Inner, rule, anyScript, chosen) || covered
		v.settle()
	}
	return covered
}

// callsWrapper reports whether the config has a wrapper for the program, and so
// wants what it runs to be judged in its own right.
func (j *judgement) callsWrapper(s *subject) bool {
	return slices.ContainsFunc(j.set.wrappers, func(wrapper pattern) bool { return s.fitsHead(&wrapper, s.Base) })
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
	if _, isShell := toolspec.ShellNamed(s.Base); !isShell {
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
	return word != "" && slices.ContainsFunc(p.tokens, func(t token) bool {
		return (!t.words.negated && t.words.names(word)) || (!t.value.negated && t.value.names(word))
	})
}
