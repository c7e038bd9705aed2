package rules

import (
	"slices"
	"strings"
	"unicode"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/schema"
)

// The limits on the config's own wrappers: their nesting, the ways in which one
// may fit, and the cuts tried in a whole line.
const (
	maxWrapperDepth = 10
	maxCuts         = 256
	maxWrapped      = 20_000
)

// cut is the words that a wrapper's pattern takes for its command.
type cut struct {
	start, end int
	// doubtful says that <opts> left a word that the pattern language gives to
	// a flag. Such a cut can only make a verdict stricter.
	doubtful bool
}

func (m *matcher) takeCommand(at cursor) bool {
	if at.front == len(m.args) || strings.HasPrefix(m.args[at.front].Text, "-") {
		return false
	}
	m.cut.start = at.front
	defer func() { m.cut.end = 0 }()
	if at.front++; at.token == len(m.pattern.tokens) {
		at.front = len(m.args)
	}
	for ; at.front <= len(m.args) && m.steps >= 0; at.front++ {
		if m.cut.end = at.front; m.from(at) {
			return true
		}
	}
	return false
}

// takeOptions takes the leading flags, and the word after each one-letter flag.
func (m *matcher) takeOptions(at cursor) bool {
	for at.front < len(m.args) && strings.HasPrefix(m.args[at.front].Text, "-") {
		flag := m.args[at.front].Text
		if at.front++; flag == "--" {
			break
		}
		if len(flag) != 2 || !unicode.IsLetter(rune(flag[1])) || at.front == len(m.args) || strings.HasPrefix(m.args[at.front].Text, "-") {
			continue
		}
		if m.pattern.rule == nil && !m.cut.doubtful {
			m.cut.doubtful = true
			m.from(at)
			m.cut.doubtful = false
		}
		at.front++
	}
	return m.from(at)
}

// wrapperCuts returns the cuts of the first of the config's wrappers that fits.
// A wrapper that fits only by the base name gives doubtful cuts.
func (j *judgement) wrapperCuts(s *subject) (cuts []cut, decided bool) {
	for i := range j.set.wrappers {
		wrapper := &j.set.wrappers[i]
		written := s.fitsHead(wrapper, s.Name)
		if !written && !s.fitsHead(wrapper, s.Base) {
			continue
		}
		m := matcher{set: j.set, subject: s}
		if _, decided := m.run(wrapper, asWritten); !decided || len(m.cuts) > maxCuts {
			return nil, false
		}
		sure := false
		for _, found := range m.cuts {
			found.doubtful = found.doubtful || !written
			cuts, sure = append(cuts, found), sure || !found.doubtful
		}
		if sure {
			break
		}
	}
	return cuts, true
}

// declaredWrapper reports whether the config calls a well-known program a
// wrapper, and s uses none of the options with which it does more.
func (j *judgement) declaredWrapper(s *subject) bool {
	cuts, _ := j.wrapperCuts(s)
	if len(cuts) == 0 || (s.Name != s.Base && !toolspec.InSystemFolder(s.Name)) {
		return false
	}
	does := s.Effects()
	return does.Runs == "" && !slices.ContainsFunc(does.Uses, func(use effects.Use) bool { return use.Access == effects.Write && !use.Redirect })
}

// unwrap judges what the config's wrappers say that s runs, and reports
// whether that is all that s does.
func (j *judgement) unwrap(v *Verdict, s *subject) (transparent bool) {
	cuts, decided := j.wrapperCuts(s)
	if len(cuts) == 0 && decided {
		return false
	}
	if j.wrapped += len(cuts); !decided || j.depth >= maxWrapperDepth || j.wrapped > maxWrapped {
		v.raise(schema.Ask, "it passes the limit on wrappers: 10 deep, and 256 ways to cut each")
		return false
	}
	j.depth++
	defer func() { j.depth-- }()
	var best []*Verdict
	for _, found := range cuts {
		end := found.end
		if end == len(s.asWritten()) {
			end = len(s.arguments())
		}
		inner := j.judgeAll(s.Cmd.Wrap(s.arguments()[found.start:end]))
		switch {
		case found.doubtful:
			v.Inner = append(v.Inner, objections(inner)...)
		case best == nil || cutRank(inner) > cutRank(best):
			best = inner
		}
	}
	v.Inner = append(v.Inner, best...)
	return len(best) > 0
}

// cutRank puts cuts that a rule matched before others, and strict before lenient.
func cutRank(verdicts []*Verdict) int {
	strictest, matched := schema.Action(0), false
	Walk(verdicts, func(v *Verdict) {
		strictest, matched = max(strictest, v.Action), matched || len(v.Matches) > 0
	})
	if matched {
		return int(strictest + schema.Deny)
	}
	return int(strictest)
}

// objections keeps the verdicts in which a rule asks or denies.
func objections(verdicts []*Verdict) []*Verdict {
	return slices.DeleteFunc(verdicts, func(v *Verdict) bool { return v.Action == schema.Allow || v.Deciding().Rule == nil })
}
