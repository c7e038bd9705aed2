package rules

import (
	"slices"
	"strings"

	"github.com/runok/runok/internal/toolspec"
)

// reading is how a command's words are held against a pattern.
type reading uint8

const (
	asWritten reading = iota
	// asMeant sees through other spellings of the same command.
	asMeant
	// asPossible also lets a word of unknown value be anything that it could be.
	asPossible
)

// cursor is how far a match has come.
type cursor struct {
	token, front int
	// lastTaken is the highest index of a word taken out of turn, or -1.
	lastTaken int
	// operandsOnly is set after the pattern's "--".
	operandsOnly bool
	// tookFlag and tookOperand say what kinds of word the pattern has found.
	tookFlag, tookOperand bool
}

func (at cursor) goTo(token int32) cursor {
	at.token = int(token)
	return at
}

// captures is what the placeholders and wildcards of a match took.
type captures struct {
	tokens []string
	vars   map[string]string
	groups map[string][]string
}

// matcher backtracks over one pattern and one command. Captures are recorded
// on the way back from a success, last token first.
type matcher struct {
	set     *Set
	subject *subject
	pattern *pattern
	reading reading
	// cautious is set for allow rules, which must not match by accident.
	cautious bool
	// skipGlobals lets options before a subcommand go unnamed.
	skipGlobals bool

	args  []arg
	taken []bool
	// failsFrom holds, for each token, a front from which on it is known to fail.
	failsFrom []int
	// occurs remembers [matcher.mayOccur].
	occurs map[*token]bool
	steps  int
	// undone is the flag because of which an allow rule that fitted did not match.
	undone string
	captures

	// cuts collects every way in which a wrapper's pattern finds its command.
	cuts []cut
	cut  cut
}

// run matches the pattern's tokens. It is undecided if the budget ran out.
func (m *matcher) run(p *pattern, how reading) (matched, decided bool) {
	matched, decided = m.runFrom(cursor{lastTaken: -1}, p, how)
	return matched, decided || m.lacksToken(p)
}

func (m *matcher) runFrom(start cursor, p *pattern, how reading) (matched, decided bool) {
	m.pattern, m.reading, m.captures, m.occurs, m.undone = p, how, captures{}, nil, ""
	if how == asWritten {
		m.args = m.subject.asWritten()
	} else {
		m.args = m.subject.asMeant()
	}
	// Every step gives back what it took, so taken is all false between runs.
	if len(m.taken) < len(m.args) {
		m.taken = make([]bool, len(m.args))
	}
	m.failsFrom = slices.Grow(m.failsFrom[:0], max(len(p.tokens), 16))
	for range p.tokens {
		m.failsFrom = append(m.failsFrom, len(m.args)+1)
	}
	m.steps = 100_000 + 8*len(m.args)*(len(p.tokens)+1)
	matched = m.from(start)
	if matched && m.cautious {
		m.undone = m.undoneFlag()
		matched = m.undone == ""
	}
	slices.Reverse(m.tokens)
	return matched, m.steps >= 0
}

// lacksToken reports whether a word that the pattern needs is nowhere in the
// command. That settles a match that has too many ways to fail to try them all.
func (m *matcher) lacksToken(p *pattern) bool {
	// A flag's attached value may stay behind as a word, for another token.
	hasAttached := slices.ContainsFunc(m.args, func(a arg) bool { return isFlag(a.Text) && strings.Contains(a.Text, "=") })
	if p.rule == nil || (hasAttached && slices.ContainsFunc(p.tokens, func(t token) bool { return t.kind == bareFlag })) {
		return false
	}
	wildcard := token{kind: anyWords}
	for i := 0; i < len(p.tokens) && p.tokens[i].kind != branch; i++ {
		alone := pattern{rule: p.rule}
		switch t := p.tokens[i]; t.kind {
		case optionalGroup:
			i = int(t.next) - 1
			continue
		case bareFlag, valueFlag, optionalValue:
			alone.tokens = []token{t, wildcard}
		case positional, frontWord, pathRef, varRef:
			alone.tokens = []token{wildcard, t, wildcard}
		default:
			continue
		}
		mayMatch := func(start cursor) bool {
			search := matcher{set: m.set, subject: m.subject, skipGlobals: m.skipGlobals}
			matched, decided := search.runFrom(start, &alone, m.reading)
			return matched || !decided
		}
		if !mayMatch(cursor{lastTaken: -1}) && !mayMatch(cursor{lastTaken: -1, tookOperand: true, operandsOnly: true}) {
			return true
		}
	}
	return false
}

func (m *matcher) from(at cursor) bool {
	if m.steps--; m.steps < 0 {
		return false
	}
	for at.front < len(m.args) && m.taken[at.front] {
		at.front++
	}
	if at.token == len(m.pattern.tokens) {
		return m.atEnd(at)
	}
	t := &m.pattern.tokens[at.token]
	at.token++
	switch t.kind {
	case anyWords:
		return m.takeAny(t, at)
	case positional, frontWord, pathRef, varRef, anyWord:
		return m.takeOperand(t, at)
	case separator:
		at.operandsOnly = true
		return at.front < len(m.args) && m.args[at.front].Text == "--" && m.without(at, at.front)
	case bareFlag, valueFlag, optionalValue:
		if len(m.args) > longCommand && !m.mayOccur(t) {
			return false
		}
		if m.reading == asWritten {
			return m.takeFlag(t, at)
		}
		return m.takeMeantFlag(t, at)
	case flagGroup:
		return m.takeFlagGroup(t, at)
	case absentFlag:
		// A flag that the tool won't obey earns no exception from an ask or a deny.
		objects := !m.cautious && m.reading != asWritten
		return (!m.seesFlag(t, at) || (objects && m.isUndone(t))) && m.from(at)
	case leadingOpts:
		return m.takeOptions(at)
	case leadingVars:
		for at.front < len(m.args) && (m.taken[at.front] || strings.Contains(m.args[at.front].Text, "=")) {
			at.front++
		}
		return m.from(at)
	case innerCommand:
		return m.takeCommand(at)
	case optionalGroup:
		return m.from(at) || (m.groupAbsent(at, int(t.next)) && m.from(at.goTo(t.next)))
	case branch:
		return m.from(at) || (t.next != 0 && m.from(at.goTo(t.next)))
	case jump:
		return m.from(at.goTo(t.next))
	case capture, captureAll:
		if m.from(at) {
			m.captureVar(t, at)
			return true
		}
	}
	return false
}

// without goes on with the words at the given indexes taken.
func (m *matcher) without(at cursor, indexes ...int) bool {
	for _, i := range indexes {
		m.taken[i] = true
		at.lastTaken = max(at.lastTaken, i)
	}
	matched := m.from(at)
	for _, i := range indexes {
		m.taken[i] = false
	}
	return matched
}

func (m *matcher) atEnd(at cursor) bool {
	for i := at.front; i < len(m.args); i++ {
		if m.steps--; !m.taken[i] && !m.mayRemain(&m.args[i], at) {
			return false
		}
	}
	if m.cut.end > 0 {
		m.cuts = append(m.cuts, m.cut)
		return len(m.cuts) > maxCuts
	}
	return true
}

// mayRemain reports whether a word that the pattern did not take leaves the
// command's meaning as the pattern describes it.
func (m *matcher) mayRemain(a *arg, at cursor) bool {
	switch {
	case m.reading == asWritten:
		return false
	case a.Global && m.skipGlobals:
		return true
	case m.cautious:
		return false
	case a.Kind == toolspec.Separator, a.Switch && (at.tookFlag || !isFlag(a.word.Text)):
		return true
	}
	return m.reading == asPossible && (a.word.Splits || a.word.Appended || (a.mayBeFlag && at.tookFlag))
}

func (m *matcher) takeAny(t *token, at cursor) bool {
	start := at.front
	if at.token == len(m.pattern.tokens) {
		at.front = len(m.args)
	}
	// Past the last word taken out of turn, only the front decides the outcome.
	failsFrom := &m.failsFrom[at.token-1]
	for ; at.front <= len(m.args) && m.steps >= 0 && (at.front <= at.lastTaken || at.front < *failsFrom); at.front++ {
		if m.from(at) {
			m.tokens = slices.Grow(m.tokens, at.front-start)
			for i := at.front - 1; i >= start && t.name == ""; i-- {
				if !m.taken[i] {
					m.tokens = append(m.tokens, m.args[i].Text)
				}
			}
			return true
		}
	}
	// A wrapper's pattern fails on purpose, to find every cut.
	if m.pattern.rule != nil {
		*failsFrom = min(*failsFrom, max(start, at.lastTaken+1))
	}
	return false
}

func (m *matcher) captureVar(t *token, at cursor) {
	var words []string
	if t.kind == captureAll {
		words = append(words, m.subject.Name)
	}
	for i := range m.args {
		if (t.kind == capture && i == at.front) || (t.kind == captureAll && (i < at.front || m.taken[i])) {
			words = append(words, m.args[i].Text)
		}
	}
	m.setVar(t.name, strings.Join(words, " "))
}

// setVar keeps the value of a var's last use, which is recorded first.
func (m *matcher) setVar(name, value string) {
	if m.vars == nil {
		m.vars = map[string]string{}
	}
	if _, set := m.vars[name]; !set {
		m.vars[name] = value
	}
}
