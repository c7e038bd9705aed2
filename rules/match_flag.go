package rules

import (
	"slices"
	"strings"

	"github.com/runok/runok/internal/toolspec"
)

// splitAttached cuts "--name=value" and "-x=value".
func splitAttached(word string) (flag, value string, ok bool) {
	flag, value, ok = strings.Cut(word, "=")
	return flag, value, ok && (strings.HasPrefix(flag, "--") || (len(flag) == 2 && flag[0] == '-'))
}

// occurrence is a flag with its value, as written.
type occurrence struct {
	value string
	// indexes holds the one or two words that it takes.
	indexes []int
}

// nextFree returns the index of the first word after i that is not taken.
func (m *matcher) nextFree(i int) (next int, found bool) {
	for next = i + 1; next < len(m.args); next++ {
		if !m.taken[next] {
			return next, true
		}
	}
	return next, false
}

// occurrenceAt reads word i as one of the token's flags, with a value that fits.
func (m *matcher) occurrenceAt(t *token, i int) (occurrence, bool) {
	word := m.args[i].Text
	needsValue := t.kind == valueFlag || t.hasValue
	if t.words.names(word) {
		if !needsValue {
			return occurrence{indexes: []int{i}}, true
		}
		next, found := m.nextFree(i)
		if found && t.value.matches(m.args[next].Text) {
			return occurrence{m.args[next].Text, []int{i, next}}, true
		}
		return occurrence{}, false
	}
	flag, value, attached := splitAttached(word)
	if !attached && len(word) > 2 && word[0] == '-' && word[1] != '-' {
		flag, value, attached = word[:2], word[2:], true
	}
	takesValue := needsValue || t.kind == optionalValue || t.value.is("?")
	if attached && takesValue && t.words.names(flag) && (!needsValue || t.value.matches(value)) {
		return occurrence{value, []int{i}}, true
	}
	return occurrence{}, false
}

// longCommand is the number of words from which [matcher.mayOccur] pays off.
const longCommand = 64

// mayOccur reports whether any word at all could be the token's flag. It keeps
// each step of a wildcard from searching a long command for it again.
func (m *matcher) mayOccur(t *token) bool {
	occurs, known := m.occurs[t]
	if known {
		return occurs
	}
	if m.reading == asWritten {
		occurs = slices.ContainsFunc(m.args, func(a arg) bool { return holdsFlag(t.words, a.word.Text) })
	} else {
		occurs = m.mayBeMeant(t)
	}
	if m.occurs == nil {
		m.occurs = map[*token]bool{}
	}
	m.occurs[t] = occurs
	return occurs
}

// holdsFlag reports whether word is one of the flags, with or without a value,
// or leaves one behind as its own value.
func holdsFlag(flags choice, word string) bool {
	for {
		flag, value, attached := splitAttached(word)
		if flags.has(word) || flags.names(word) || flags.names(word[:min(len(word), 2)]) || (attached && (flags.has(flag) || flags.names(flag))) {
			return true
		}
		if !attached {
			return false
		}
		word = value
	}
}

// takeFlag takes one occurrence of a flag as written, from anywhere.
func (m *matcher) takeFlag(t *token, at cursor) bool {
	if m.pattern.rule == nil && t.kind == bareFlag {
		// In a wrapper a later flag belongs to the inner command.
		return at.front < len(m.args) && t.words.has(m.args[at.front].Text) && m.without(at, at.front)
	}
	failsFrom := &m.failsFrom[at.token-1]
	if at.front > at.lastTaken && at.front >= *failsFrom {
		return false
	}
	seen := at.lastTaken >= at.front
	for i := at.front; i < len(m.args) && m.steps >= 0; i++ {
		if m.steps--; m.taken[i] {
			continue
		}
		matched, occurs := m.tryFlag(t, at, i)
		if matched {
			return true
		}
		seen = seen || occurs
	}
	if !seen {
		*failsFrom = at.front
	}
	return false
}

func (m *matcher) tryFlag(t *token, at cursor, i int) (matched, occurs bool) {
	word := m.args[i].Text
	if t.kind != bareFlag {
		found, occurs := m.occurrenceAt(t, i)
		matched = occurs && m.without(at, found.indexes...)
		if matched && (t.value.is("*") || (t.kind == optionalValue && found.value != "")) {
			m.tokens = append(m.tokens, found.value)
		}
		return matched, occurs
	}
	if occurs = t.words.has(word); occurs && m.without(at, i) {
		return true, true
	}
	flag, value, attached := splitAttached(word)
	if !attached || !t.words.has(flag) {
		return false, occurs
	}
	m.args[i].Text, at.lastTaken = value, max(at.lastTaken, i)
	matched = m.from(at)
	m.args[i].Text = word
	return matched, true
}

// takeFlagGroup takes every occurrence whose value fits.
func (m *matcher) takeFlagGroup(t *token, at cursor) bool {
	var indexes []int
	var values []string
	for i := at.front; i < len(m.args); i++ {
		if m.steps--; m.taken[i] {
			continue
		}
		found, occurs := m.occurrenceAt(t, i)
		if !occurs && m.args[i].Kind == toolspec.Flag {
			found, occurs = m.respelledOccurrenceAt(t, i)
		}
		if occurs {
			indexes, values = append(indexes, found.indexes...), append(values, found.value)
			i = indexes[len(indexes)-1]
		}
	}
	if len(values) == 0 {
		return m.reading == asPossible && m.takeUnknownFlag(t, at)
	}
	if at.tookFlag = true; !m.without(at, indexes...) {
		return false
	}
	if m.groups == nil {
		m.groups = map[string][]string{}
	}
	m.groups[t.name] = append(values, m.groups[t.name]...)
	return true
}

// groupAbsent reports whether none of the flags of a group's tokens is left.
func (m *matcher) groupAbsent(at cursor, end int) bool {
	for _, t := range m.pattern.tokens[at.token:end] {
		if t.kind != bareFlag && t.kind != valueFlag && t.kind != optionalValue && t.kind != frontWord {
			continue
		}
		if t.kind == valueFlag {
			t.kind = optionalValue
		}
		for i := at.front; i < len(m.args); i++ {
			if m.steps--; m.taken[i] || !isFlag(m.args[i].Text) {
				continue
			}
			if _, occurs := m.occurrenceAt(&t, i); occurs || (t.kind != optionalValue && t.words.has(m.args[i].Text)) {
				return false
			}
		}
	}
	return true
}

// seesFlag reports whether one of a negation's flags is among the words left.
func (m *matcher) seesFlag(t *token, at cursor) bool {
	// An operand of git may imply a flag, as +main does -f.
	anyFlag := m.subject.Scan().ObeysFolder()
	for i := len(m.args) - 1; i >= at.front; i-- {
		a := &m.args[i]
		if m.steps--; m.taken[i] || a.Private || (!isFlag(a.word.Text) && a.Kind != toolspec.Flag) {
			continue
		}
		anyFlag = true
		flag, _, attached := splitAttached(a.word.Text)
		if t.words.has(a.word.Text) || (attached && t.words.has(flag)) {
			return true
		}
	}
	if !anyFlag || (m.reading == asWritten && !m.cautious) {
		return false
	}
	meant := m.subject.asMeant()
	m.steps -= len(meant)
	present := func(flag string) bool {
		for i := range meant {
			a := &meant[i]
			if m.isLeft(a, i, at) && !a.Private && ((m.isSpelling(a, flag) && !isOtherWord(t.words, a)) || (m.cautious && isFlag(a.Text) && mayHoldFlag(a, flag))) {
				return true
			}
		}
		return false
	}
	for alternative := range t.words.alternatives() {
		if flags, _ := m.spell(alternative, false); !slices.ContainsFunc(flags, func(flag string) bool { return !present(flag) }) {
			return true
		}
	}
	return false
}

// isLeft reports whether a, item i of the meant view, is among the words left.
func (m *matcher) isLeft(a *arg, i int, at cursor) bool {
	if m.reading == asWritten {
		i = a.Arg
	}
	return i >= at.front && i < len(m.args) && !m.taken[i]
}
