package rules

import (
	"path"
	"slices"
	"strings"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/schema"
)

// takeOperand takes the first word that can be the token's.
func (m *matcher) takeOperand(t *token, at cursor) bool {
	stepsOverFlags := !at.operandsOnly && (t.kind == positional || (m.reading != asWritten && t.kind != frontWord))
	at.tookOperand = true
	for i := at.front; i < len(m.args); i++ {
		a := &m.args[i]
		if m.steps--; m.taken[i] {
			continue
		}
		if m.reading == asPossible && a.word.Splits && m.mayFit(t, a) {
			// The word may hold this operand and more, so it stays.
			passed := at
			passed.front = i
			if m.from(passed) {
				return true
			}
		}
		if stepsOverFlags && m.isOption(a) {
			if a.Kind != toolspec.Value && m.ownsNextWord(i, at) {
				i++
			}
			continue
		}
		if m.fits(t, a) && m.without(at, i) {
			if t.kind == varRef {
				m.setVar(t.name, a.Text)
			}
			return true
		}
		skippable := a.mayBeFlag || a.word.Splits || (a.mayBeValue && m.skipGlobals && t.kind == positional)
		if m.reading != asPossible || !skippable {
			break
		}
	}
	return false
}

func (m *matcher) isOption(a *arg) bool {
	if m.reading == asWritten {
		return isFlag(a.Text)
	}
	return a.Kind != toolspec.Operand && (m.skipGlobals || !a.Global || a.Kind != toolspec.Value)
}

// ownsNextWord reports whether a later token makes the word after flag i its value.
func (m *matcher) ownsNextWord(i int, at cursor) bool {
	if i+1 == len(m.args) || (m.reading != asWritten && !m.args[i].Unlisted) {
		return false
	}
	return m.args[i+1].Arg != m.args[i].Arg && m.pattern.takesValue(at.token, m.args[i].Text)
}

func (m *matcher) fits(t *token, a *arg) bool {
	if m.reading == asPossible && effects.Uncertain(a.word) && m.mayFit(t, a) {
		return true
	}
	switch t.kind {
	case anyWord:
		return true
	case pathRef:
		return m.isListedPath(t.name, a)
	case varRef:
		return m.isVarValue(t.name, a)
	default:
		// In "git -C status push", status is not the subcommand.
		return m.fitsChoice(t.words, a) && (!m.cautious || !a.Global || t.kind != positional)
	}
}

func (m *matcher) fitsChoice(words choice, a *arg) bool {
	if m.cautious && !m.admits(words, a) {
		return false
	}
	if m.reading == asWritten {
		return words.matches(a.Text)
	}
	if m.reading == asPossible && effects.Uncertain(a.word) && (words.negated || mayBe(words, a)) {
		return true
	}
	has := words.has(a.Text) || (a.Role == toolspec.Subcommand && words.has(a.word.Text)) || m.namesSamePath(words, a)
	if a.Role&toolspec.Refspec != 0 && !m.cautious && !words.negated {
		has = has || namesBranch(words, a.Text)
	}
	return has != words.negated
}

// namesSamePath compares the word with the alternatives that are absolute paths.
func (m *matcher) namesSamePath(words choice, a *arg) bool {
	if !strings.ContainsAny(words.text, "/~") || a.Kind == toolspec.Flag || a.Role == toolspec.Subcommand {
		return false
	}
	paths, _ := m.subject.Paths(a.value(), nil)
	home := m.subject.Place.Home
	for alternative := range words.alternatives() {
		if rest, ok := strings.CutPrefix(alternative, "~"); ok && (rest == "" || rest[0] == '/') && home != "" {
			alternative = literalChoice(home).text + rest
		}
		// A glob such as /* is about how a word is written, and would match every path.
		if start, literal := fixedStart(alternative); !path.IsAbs(alternative) || (!literal && (start == "/" || start == home+"/")) {
			continue
		}
		if slices.ContainsFunc(paths, func(found effects.Path) bool { return globMatches(path.Clean(alternative), found.Name) }) {
			return true
		}
	}
	return false
}

// isListedPath reports whether the word names an entry of definitions.paths.
// For an allow rule it must do so from wherever the command may run.
func (m *matcher) isListedPath(list string, a *arg) bool {
	paths, known := m.subject.Paths(a.value(), nil)
	listed := func(found effects.Path) bool {
		return slices.ContainsFunc(m.set.pathList(list), func(entry string) bool { return m.isEntry(entry, found) })
	}
	if m.cautious {
		return known && !slices.ContainsFunc(paths, func(found effects.Path) bool { return !listed(found) })
	}
	return slices.ContainsFunc(paths, listed) || slices.ContainsFunc(m.set.config.Definitions.Paths[list], func(entry schema.Text) bool {
		return path.Clean(entry.Value) == path.Clean(a.Text)
	})
}

// isEntry compares as text. What is meant also follows links and the entry's globs.
func (m *matcher) isEntry(entry string, found effects.Path) bool {
	plain := strings.ReplaceAll(entry, `\`, "")
	if plain == found.Name || m.reading == asWritten || m.cautious {
		return plain == found.Name
	}
	pattern := effects.NewPattern(entry)
	if plain == pattern.Base {
		return plain == found.Real()
	}
	return pattern.Covers(found.Name) || pattern.Covers(found.Real())
}

func (m *matcher) isVarValue(name string, a *arg) bool {
	return slices.ContainsFunc(m.set.config.Definitions.Vars[name].Values, func(value schema.VarValue) bool {
		if value.Type == schema.PathVar {
			return m.subject.namesFile(a.value(), value.Value)
		}
		return value.Value == a.Text
	})
}
