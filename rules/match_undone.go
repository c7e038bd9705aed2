package rules

import (
	"slices"
	"strings"
	"unicode"

	"github.com/runok/runok/internal/toolspec"
)

// force is what comes of a flag by the end of a command.
type force uint8

const (
	absent force = iota
	// undone is a flag that stands in the command, and that the tool won't obey.
	undone
	inForce
)

// undoneFlag returns a flag of an allow rule's pattern that matched and yet does
// not hold, as the -n of "git clean -n --no-dry-run". Only a wildcard can have
// let in the words that undo it.
func (m *matcher) undoneFlag() string {
	tokens := m.pattern.tokens
	// The flags of an inner command are not the wrapper's.
	if len(m.subject.Cmd.Inner) > 0 || !slices.ContainsFunc(tokens, func(t token) bool { return t.kind == anyWords }) {
		return ""
	}
	optionalUntil := 0
	for i := 0; i < len(tokens) && tokens[i].kind != separator; i++ {
		t, found := &tokens[i], false
		switch t.kind {
		case optionalGroup:
			optionalUntil = int(t.next)
		case bareFlag, optionalValue, flagGroup:
			found = i >= optionalUntil && m.isUndone(t)
		case valueFlag:
			found = (i >= optionalUntil && m.isUndone(t)) || m.isOverridden(t)
		default:
		}
		if found {
			return t.words.text
		}
	}
	return ""
}

// isUndone reports whether the command has some of the token's flags, and none
// of them is in force.
func (m *matcher) isUndone(t *token) bool {
	var spelled [][]string
	for alternative := range t.words.alternatives() {
		flags, _ := m.spell(alternative, false)
		spelled = append(spelled, flags)
	}
	all, best := slices.Concat(spelled...), absent
	for _, flags := range spelled {
		// Each flag of a cluster must hold.
		least := inForce
		for _, flag := range flags {
			least = min(least, m.forceOf(flag, all, t))
		}
		best = max(best, least)
	}
	return best == undone
}

// forceOf follows one flag through the command. kin are all the flags of its
// token, which for a tool that we don't know may be its other spellings.
func (m *matcher) forceOf(flag string, kin []string, t *token) (state force) {
	meant, scan := m.subject.asMeant(), m.subject.Scan()
	m.steps -= len(meant)
	names := []string{flag}
	if scan.Tool == nil {
		names = kin
	}
	for i := range meant {
		switch a := &meant[i]; {
		case a.Kind == toolspec.Flag && m.isSpelling(a, flag):
			state = inForce
			nextIsFixed := i+1 == len(meant) || !meant[i+1].word.Unknown
			if t.kind != valueFlag && !t.hasValue && scan.SwitchesOff(i, nextIsFixed) {
				state = undone
			}
		case a.Kind == toolspec.Flag:
			cancels := func(name string) bool { return scan.Cancels(&a.Item, name) }
			if state == inForce && !slices.Contains(kin, a.Text) && slices.ContainsFunc(names, cancels) {
				state = undone
			}
		case a.Offset == 0 && holdsFlag(t.words, a.Text) && isFlag(a.Text):
			if !a.Data {
				return inForce
			}
			state = max(state, undone)
		case state == inForce && m.reading == asPossible && mayHoldFlag(a, "--no-"):
			state = undone
		}
	}
	return state
}

// isOverridden reports whether the last value that the command gives to a flag
// is none that the pattern gives it, as in "curl -X GET -X DELETE".
func (m *matcher) isOverridden(t *token) bool {
	meant, scan := m.subject.asMeant(), m.subject.Scan()
	first, last := -1, -1
	for i := range meant {
		a := &meant[i]
		// What follows the script of "python -m" is the script's.
		ownsValue := a.Kind == toolspec.Flag && !a.Switch && (a.Role&toolspec.Script == 0 || !scan.HandsOn())
		if ownsValue && m.spellsAny(t.words, a) && (first < 0 || a.Private == meant[first].Private) {
			if last = i; first < 0 {
				first = i
			}
		}
	}
	if last == first {
		return false
	}
	value, hasValue := valueOf(meant, last)
	return hasValue && !slices.ContainsFunc(m.pattern.tokens, func(other token) bool {
		return other.kind == valueFlag && m.spellsAny(other.words, &meant[last]) && other.value.matches(value)
	})
}

func (m *matcher) spellsAny(flags choice, a *arg) bool {
	for alternative := range flags.alternatives() {
		if spelled, _ := m.spell(alternative, a.Private); len(spelled) == 1 && m.isSpelling(a, spelled[0]) {
			return true
		}
	}
	return false
}

// valueOf returns the value of the flag at index i, given that it takes one.
func valueOf(meant []arg, i int) (value string, found bool) {
	a := &meant[i]
	if a.Unlisted && !strings.HasPrefix(a.Text, "--") && strings.HasPrefix(a.word.Text, a.Text) && (a.Joined || len(a.Text) == 2) {
		if value = strings.TrimPrefix(a.word.Text[2:], "="); value != "" {
			return value, true
		}
	}
	// An abbreviation is followed by the flag in full.
	for i++; i < len(meant); i++ {
		if next := &meant[i]; next.Kind != toolspec.Flag {
			return next.Text, next.Kind != toolspec.Separator
		} else if next.Arg != a.Arg || !strings.HasPrefix(a.Text, "--") {
			break
		}
	}
	return "", false
}

// undoneIn returns a flag that a condition names, and that the command takes
// back by a negation which the condition doesn't name.
func (s *subject) undoneIn(when string) string {
	if !strings.Contains(when, "flags") {
		return ""
	}
	names := strings.FieldsFunc(when, func(r rune) bool { return r != '-' && r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	isNamed := func(flag string) bool { return slices.Contains(names, strings.TrimLeft(flag, "-")) }
	var given []string
	for _, a := range s.asMeant() {
		if a.Kind != toolspec.Flag {
			continue
		}
		if isNamed(a.Text) || isNamed(a.word.Text) {
			if !slices.Contains(given, a.Text) {
				given = append(given, a.Text)
			}
		} else if i := slices.IndexFunc(given, func(flag string) bool { return s.Scan().Cancels(&a.Item, flag) }); i >= 0 {
			return given[i]
		}
	}
	return ""
}
