package rules

import (
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// mayFit reports whether an uncertain word may turn into what the token wants.
func (m *matcher) mayFit(t *token, a *arg) bool {
	switch t.kind {
	case pathRef:
		paths, known := m.subject.Paths(a.word, nil)
		return slices.ContainsFunc(m.set.pathList(t.name), func(entry string) bool {
			return !known || slices.ContainsFunc(paths, func(found effects.Path) bool {
				return found.Glob && effects.NewPattern(entry).Meets(found.Name)
			})
		})
	case varRef:
		return slices.ContainsFunc(m.set.config.Definitions.Vars[t.name].Values, func(value schema.VarValue) bool {
			return value.Type == schema.PathVar || mayBe(literalChoice(value.Value), a)
		})
	default:
		return t.kind == anyWord || t.words.negated || mayBe(t.words, a)
	}
}

// mayBe reports whether an uncertain word may turn into one of the alternatives.
func mayBe(words choice, a *arg) bool {
	word := a.word
	if word.Splits && word.Base == shparse.NoBase {
		return true
	}
	prefix := word.Prefix[min(a.Offset, len(word.Prefix)):]
	for alternative := range words.alternatives() {
		start, literal := fixedStart(alternative)
		switch {
		case !literal:
			if strings.HasPrefix(start, prefix) || strings.HasPrefix(prefix, start) {
				return true
			}
		case !word.Unknown && a.Offset == 0:
			if matched, err := doublestar.Match(word.Pattern, start); matched || err != nil {
				return true
			}
		case strings.HasPrefix(start, prefix) && strings.HasSuffix(start, strings.TrimRight(word.Suffix, "/")):
			return true
		}
	}
	return false
}

// mayHoldFlag reports whether an uncertain word may turn into flag.
func mayHoldFlag(a *arg, flag string) bool {
	word := a.word
	start, _ := fixedStart(flag)
	switch {
	case !a.mayBeFlag:
		return false
	case word.Splits:
		return true
	case !word.Unknown:
		matched, err := doublestar.Match(word.Pattern, start)
		return matched || err != nil || strings.HasPrefix(word.Prefix, "-")
	case strings.HasPrefix(word.Prefix, "--"):
		return strings.HasPrefix(start, word.Prefix)
	}
	// What follows a cluster's flags is a value, so a fixed end rules out nothing.
	return word.Prefix == "" || word.Prefix == "-" || !strings.HasPrefix(start, "--")
}

func (m *matcher) takeUnknownFlag(t *token, at cursor) bool {
	at.tookFlag = true
	for i := at.front; i < len(m.args); i++ {
		for flag := range t.words.alternatives() {
			if mayHoldFlag(&m.args[i], flag) {
				return m.from(at)
			}
		}
	}
	return false
}

// unknownWords returns the arguments that are neither fixed nor a well-known
// place, and whether one may turn into a flag or into several words.
func (s *subject) unknownWords() (words []*shparse.Word, shifty bool) {
	if !s.unknown {
		return nil, false
	}
	for _, a := range s.asMeant() {
		if !a.word.Unknown || a.word.Base != shparse.NoBase {
			continue
		}
		mayNameFlag := (a.mayBeFlag || strings.HasPrefix(a.word.Prefix, "-")) && !strings.Contains(a.word.Prefix, "=")
		shifty = shifty || a.word.Splits || mayNameFlag
		if len(words) == 0 || words[len(words)-1] != a.word {
			words = append(words, a.word)
		}
	}
	return words, shifty
}

// uncertainWord describes the first word whose value the line doesn't fix.
func (s *subject) uncertainWord() string {
	for _, a := range s.asMeant() {
		switch {
		case a.word.Appended:
			return "an argument that is added when it runs"
		case effects.Uncertain(a.word):
			return "the value of " + a.word.Text
		}
	}
	return "a word"
}
