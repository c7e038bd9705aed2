package rules

import (
	"slices"
	"strings"

	"github.com/runok/runok/schema"
)

type tokenKind uint8

const (
	anyWords      tokenKind = iota // *
	positional                     // a|b, !a
	frontWord                      // "-x", and a word of a var
	separator                      // --
	bareFlag                       // -f
	valueFlag                      // -o file
	optionalValue                  // --color ?
	absentFlag                     // !-f
	flagGroup                      // <flag:NAME>
	pathRef                        // <path:NAME>
	varRef                         // <var:NAME>
	leadingOpts                    // <opts>
	leadingVars                    // <vars>
	anyWord                        // any other <NAME>
	innerCommand                   // <cmd> in a wrapper
	optionalGroup                  // [, up to next
	branch                         // this pattern of a var, or else the one at next
	jump                           // go on at next
	capture                        // a var's name gets the front word
	captureAll                     // a var's name gets all the words taken so far
)

// token is one step of a pattern. Groups and vars are laid out flat.
type token struct {
	kind tokenKind
	// hasValue says of a flag group that its flags take a value.
	hasValue bool
	next     int32
	words    choice
	value    choice
	name     string
}

// pattern is one way to read a rule: aliases and alternatives of several words
// give a rule many.
type pattern struct {
	// head matches the command's name, unless headPath is the file that it must be.
	head     choice
	headPath string
	tokens   []token
	aliases  []string
	// guessed says that the rule's text may not mean this pattern.
	guessed bool
	// rule is nil for a wrapper.
	rule *rule
}

// namesProgram is false for a pattern such as "* --help".
func (p *pattern) namesProgram() bool {
	return !p.head.is("*")
}

// takesValue reports whether a token from index start on gives flag a value.
func (p *pattern) takesValue(start int, flag string) bool {
	for i := start; i < len(p.tokens); i++ {
		if t := &p.tokens[i]; (t.kind == valueFlag || t.hasValue) && t.words.names(flag) {
			return true
		}
	}
	return false
}

// maxAliasDepth is how often an alias may lead to another.
const maxAliasDepth = 5

// patternParser turns pattern text into patterns.
type patternParser struct {
	defs *schema.Definitions
	// wrapper says that <cmd> stands for a command.
	wrapper bool
	// tokens backs the tokens of all patterns, to save allocations.
	tokens []token
	start  int
	found  []pattern
	// undefined collects the placeholders that name nothing.
	undefined []string
	insideVar bool
	// expanded counts the bytes of the patterns that aliases have stood for.
	expanded int
}

// parse adds the patterns that text stands for.
func (p *patternParser) parse(text string, aliases []string) *patternError {
	l := lexer{rest: text}
	if expanded, err := p.parseAlias(l, aliases); expanded {
		return err
	}
	if strings.ContainsAny(text, `"'`) {
		heads, err := l.quotedHeads()
		for _, head := range heads {
			if err == nil {
				err = p.parseParts(aliases, "", head, l.rest)
			}
		}
		if err != nil || heads != nil {
			return err
		}
	}
	if l.skipBlanks(); strings.HasPrefix(l.rest, "<var:") {
		if head := l.next(); l.err == nil {
			return p.parseVarHead(head.text[len("var:"):], l.rest, aliases)
		}
	}
	return p.parseParts(aliases, "", text, "")
}

func (p *patternParser) parseAlias(l lexer, aliases []string) (expanded bool, err *patternError) {
	name, entries, isAlias := p.aliasAt(&l, aliases)
	if !isAlias {
		return false, nil
	}
	outermost := len(aliases) == 0
	aliases = append(slices.Clip(aliases), name)
	if outermost && !p.afford(entries, len(l.rest), append(make([]string, 0, maxAliasDepth), name)) {
		return true, errAliasesTooLong
	}
	for _, entry := range entries {
		if len(p.found) > maxPatterns {
			return true, errTooManyPatterns
		}
		if err := p.parse(entry.Value+l.rest, aliases); err != nil {
			return true, err
		}
	}
	return true, nil
}

// aliasAt reads a first word that is an alias, other than one of outer.
func (p *patternParser) aliasAt(l *lexer, outer []string) (name string, entries []schema.Text, found bool) {
	if p.wrapper || len(p.defs.Aliases) == 0 || len(outer) >= maxAliasDepth {
		return "", nil, false
	}
	head := l.next()
	entries, found = p.defs.Aliases[head.text]
	return head.text, entries, found && head.kind == wordLexeme && head.is(head.text) && !slices.Contains(outer, head.text)
}

// afford measures what an alias's entries stand for, each followed by rest
// bytes, without spelling it out. It is false past the limit.
func (p *patternParser) afford(entries []schema.Text, rest int, aliases []string) bool {
	for _, entry := range entries {
		l := lexer{rest: entry.Value}
		name, inner, isAlias := p.aliasAt(&l, aliases)
		if p.expanded += 1 + len(entry.Value) + rest; p.expanded > maxExpanded {
			return false
		}
		if isAlias && !p.afford(inner, rest+len(l.rest), append(aliases, name)) {
			return false
		}
	}
	return true
}

func (p *patternParser) parseVarHead(name, rest string, aliases []string) *patternError {
	definition, found := p.defs.Vars[name]
	if !found {
		p.undefined = append(p.undefined, "<var:"+name+">")
	}
	for _, value := range definition.Values {
		p.start = len(p.tokens)
		head := pattern{aliases: aliases}
		switch value.Type {
		case schema.PatternVar:
			if err := p.parseParts(aliases, name, value.Value, rest); err != nil {
				return err
			}
			continue
		case schema.PathVar:
			head.headPath = value.Value
		case schema.LiteralVar:
			head.head = p.addLiteralWords(value.Value)
		}
		p.tokens = append(p.tokens, token{kind: captureAll, name: name})
		if err := p.finish(head, rest); err != nil {
			return err
		}
	}
	return nil
}

// addLiteralWords adds all but the first word of a command, and returns that.
func (p *patternParser) addLiteralWords(command string) (head choice) {
	for i, word := range shellWords(command) {
		if i == 0 {
			head = literalChoice(word)
		} else {
			p.tokens = append(p.tokens, token{kind: frontWord, words: literalChoice(word)})
		}
	}
	return head
}

// parseParts adds the pattern that is first and then rest. If variable is set,
// it captures what first takes.
func (p *patternParser) parseParts(aliases []string, variable, first, rest string) *patternError {
	p.start = len(p.tokens)
	l := lexer{rest: first}
	head := l.next()
	switch {
	case l.err != nil:
		return l.err
	case head.kind == endOfPattern:
		return errEmptyPattern
	case head.kind == closeLexeme:
	case head.kind != wordLexeme || head.negated || head.is("?"):
		return errBadHead
	case head.is("*"):
		p.tokens = append(p.tokens, token{kind: anyWords, name: "*"})
	}
	if err := p.addTokens(&l, strings.TrimSpace(rest) == ""); err != nil {
		return err
	}
	if variable != "" {
		p.tokens = append(p.tokens, token{kind: captureAll, name: variable})
	}
	return p.finish(pattern{head: head.choice, aliases: aliases}, rest)
}

func (p *patternParser) finish(found pattern, rest string) *patternError {
	err := p.addTokens(&lexer{rest: rest}, true)
	found.tokens = slices.Clip(p.tokens[p.start:])
	p.found = append(p.found, found)
	return err
}
