package rules

import (
	"strings"

	"github.com/runok/runok/internal/toolspec"
)

// spell returns the flags that a pattern's flag stands for, and whether they
// are all known to take no value.
func (m *matcher) spell(alternative string, global bool) (flags []string, switches bool) {
	if _, literal := fixedStart(alternative); !literal || !isFlag(alternative) || alternative == "-" {
		return []string{alternative}, false
	}
	return m.subject.Scan().Spell(alternative, global)
}

// takeMeantFlag takes a flag in any spelling. "-rf" in a pattern is two flags,
// which may stand apart in the command.
func (m *matcher) takeMeantFlag(t *token, at cursor) bool {
	for alternative := range t.words.alternatives() {
		wanted := t
		if flag, value, attached := splitAttached(alternative); attached && t.kind == bareFlag {
			alternative, wanted = flag, &token{kind: valueFlag, words: choice{text: flag}, value: choice{text: value}}
		}
		if flags, switches := m.spell(alternative, !at.tookOperand); m.takeSpelledFlags(wanted, at, flags, switches && wanted == t) {
			return true
		}
	}
	return false
}

// mayBeMeant reports whether any word could start a spelling of the token's flag.
func (m *matcher) mayBeMeant(t *token) bool {
	for alternative := range t.words.alternatives() {
		if flag, _, attached := splitAttached(alternative); attached {
			alternative = flag
		}
		for _, global := range [...]bool{false, true} {
			flags, _ := m.spell(alternative, global)
			for i := range m.args {
				if a := &m.args[i]; m.isSpelling(a, flags[0]) || (m.reading == asPossible && mayHoldFlag(a, flags[0])) {
					return true
				}
			}
		}
	}
	return false
}

func (m *matcher) takeSpelledFlags(t *token, at cursor, flags []string, switches bool) bool {
	at.tookFlag = true
	last := len(flags) == 1
	for i := at.front; i < len(m.args) && m.steps >= 0; i++ {
		a := &m.args[i]
		if m.steps--; m.taken[i] || (a.Private && at.tookOperand && !a.word.Splits) {
			continue
		}
		unknown := m.reading == asPossible && mayHoldFlag(a, flags[0])
		if !unknown && (!m.isSpelling(a, flags[0]) || isOtherWord(t.words, a)) {
			continue
		}
		// A word of unknown value may hold more flags, so it stays.
		next := at
		m.taken[i], next.lastTaken = !unknown, max(at.lastTaken, i)
		var matched bool
		switch {
		case !last:
			matched = m.takeSpelledFlags(t, next, flags[1:], switches)
		case t.kind == bareFlag:
			matched = m.from(next)
		case switches && t.kind == valueFlag:
			matched = m.takeOperandBeside(t, next, i)
		default:
			matched = m.takeValue(t, next, i) || (unknown && m.from(next))
		}
		m.taken[i] = false
		// Another copy of a flag with no value would fare no better.
		if matched || (!unknown && (!last || switches || t.kind == bareFlag)) {
			return matched
		}
	}
	return false
}

// takeOperandBeside takes what a pattern wrote as the value of a flag that has
// none, as the / of "rm -rf /".
func (m *matcher) takeOperandBeside(t *token, at cursor, flag int) bool {
	at.tookOperand = true
	for i := at.front; i < len(m.args); i++ {
		a := &m.args[i]
		sameWord := i == flag && !a.word.Splits
		if m.steps--; !m.taken[i] && !sameWord && a.Kind == toolspec.Operand && m.fitsChoice(t.value, a) && m.without(at, i) {
			return true
		}
	}
	return false
}

func (m *matcher) takeValue(t *token, at cursor, flag int) bool {
	next, found := m.nextFree(flag)
	if a := &m.args[flag]; a.Joined && t.kind == valueFlag && !t.words.names(a.Text) {
		return t.value.matches(a.word.Text[2:]) && m.from(at)
	}
	if t.kind == optionalValue {
		if found && m.args[next].Offset > 0 {
			return m.without(at, next)
		}
		return m.from(at)
	}
	// In "-fX value", for a tool that we don't know, either letter may own the value.
	for found && m.args[next].Kind == toolspec.Flag && m.args[next].Arg == m.args[flag].Arg {
		next, found = m.nextFree(next)
	}
	return found && m.args[next].Kind != toolspec.Flag && m.fitsChoice(t.value, &m.args[next]) && m.without(at, next)
}

func (m *matcher) respelledOccurrenceAt(t *token, i int) (occurrence, bool) {
	for alternative := range t.words.alternatives() {
		if flags, _ := m.spell(alternative, false); len(flags) == 1 && flags[0] == m.args[i].Text {
			respelled := *t
			respelled.words = choice{text: flags[0]}
			return m.occurrenceAt(&respelled, i)
		}
	}
	return occurrence{}, false
}

// isOtherWord reports whether a flag's letter only seems to be one of a
// pattern's cluster: -trim may be a long option, and -tint then is another.
func isOtherWord(flags choice, a *arg) bool {
	if !a.Unlisted || len(a.Text) > 2 || len(a.word.Text) <= 2 {
		return false
	}
	for flag := range flags.alternatives() {
		if strings.Contains(flag, a.Text[1:]) && !strings.HasPrefix(flag, "--") &&
			(!toolspec.MayBeWord(flag[1:]) || strings.Trim(a.word.Text, flag) == "") {
			return false
		}
	}
	return strings.Contains(flags.text, a.Text[1:])
}

// isSpelling reports whether a is flag, or an abbreviation of it.
func (m *matcher) isSpelling(a *arg, flag string) bool {
	if a.Kind != toolspec.Flag {
		return !isFlag(flag) && globMatches(flag, a.Text)
	}
	if globMatches(flag, a.Text) || (a.Joined && flag == a.Text[:2]) {
		return true
	}
	return a.Unlisted && len(a.Text) > 3 && strings.HasPrefix(flag, a.Text) && m.subject.Scan().Abbreviates()
}
