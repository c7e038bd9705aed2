package rules

import (
	"fmt"
	"strings"

	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// These bound what aliases may multiply a config's rules to, in patterns and in bytes.
const (
	maxPatterns = 200_000
	maxExpanded = 1 << 20
)

var (
	errEmptyPattern    = &patternError{cause: "it is empty"}
	errBadHead         = &patternError{cause: "it must start with a command's name, alternatives of names, * or <var:NAME>"}
	errAliasesTooLong  = &patternError{"the aliases expand to more than 1 MiB of patterns", "nest fewer of them, or write alternatives as a|b"}
	errTooManyPatterns = &patternError{cause: "the aliases expand to more than 200,000 patterns"}
)

// addTokens adds the tokens of l. last says that no more text follows.
func (p *patternParser) addTokens(l *lexer, last bool) *patternError {
	group := -1
	for next := l.next(); next.kind != endOfPattern; next = l.next() {
		switch {
		case next.kind == openLexeme && group >= 0:
			return &patternError{cause: "groups in [ ] don't nest"}
		case next.kind == openLexeme:
			group = len(p.tokens)
			p.tokens = append(p.tokens, token{kind: optionalGroup})
		case next.kind == closeLexeme && group >= 0:
			p.tokens[group].next, group = p.here(), -1
		case next.kind == placeholderLexeme:
			if err := p.addPlaceholder(next.text, group >= 0); err != nil {
				return err
			}
		case next.is("?"):
			return &patternError{cause: `a ? may only follow a flag`, fix: `write \? for the character itself, or run 'runok migrate'`}
		default:
			p.tokens = append(p.tokens, wordToken(next.choice, l, last && group < 0))
		}
	}
	if l.err == nil && group >= 0 {
		return &patternError{cause: "a [ is never closed"}
	}
	return l.err
}

func (p *patternParser) here() int32 {
	return int32(len(p.tokens) - p.start)
}

// wordToken reads a word, and the value after it if it is a flag.
func wordToken(words choice, l *lexer, mayEnd bool) token {
	someFlags, allFlags := words.flags()
	switch {
	case words.is("*"):
		return token{kind: anyWords}
	case words.text == "--" && !words.negated:
		return token{kind: separator, words: words}
	case words.negated && allFlags:
		return token{kind: absentFlag, words: words}
	case words.quoted && isFlag(words.text):
		return token{kind: frontWord, words: words}
	case words.negated || !someFlags:
		return token{kind: positional, words: words}
	}
	ahead := *l
	value := ahead.next()
	valueIsFlag, _ := value.flags()
	if value.kind != wordLexeme || valueIsFlag || value.is("--") || (value.is("*") && mayEnd && ahead.peek().kind == endOfPattern) {
		return token{kind: bareFlag, words: words}
	}
	*l = ahead
	if value.is("?") {
		return token{kind: optionalValue, words: words}
	}
	return token{kind: valueFlag, words: words, value: value.choice}
}

func (p *patternParser) addPlaceholder(text string, inGroup bool) *patternError {
	if p.insideVar {
		return &patternError{cause: fmt.Sprintf("a pattern var can't hold the placeholder <%s>", text)}
	}
	kind, name, _ := strings.Cut(text, ":")
	added := token{kind: anyWord, name: name}
	switch {
	case kind == "var" && name != "":
		return p.addVar(name, inGroup)
	case kind == "flag" && name != "":
		return p.addFlagGroup(name, inGroup)
	case kind == "path" && name != "":
		if _, found := p.defs.Paths[name]; !found {
			p.undefined = append(p.undefined, "<"+text+">")
		}
		added.kind = pathRef
	case text == "opts":
		added.kind = leadingOpts
	case text == "vars":
		added.kind = leadingVars
	case text == "cmd" && p.wrapper:
		added.kind = innerCommand
	}
	p.tokens = append(p.tokens, added)
	return nil
}

func (p *patternParser) addFlagGroup(name string, inGroup bool) *patternError {
	definition, found := p.defs.FlagGroups[name]
	switch {
	case !found:
		return &patternError{cause: fmt.Sprintf("<flag:%s> is an undefined flag group", name), fix: "add it to definitions.flag_groups"}
	case inGroup:
		return &patternError{cause: fmt.Sprintf("<flag:%s> can't stand in [ ]", name)}
	}
	group, err := parseFlagGroup(definition.Value)
	group.name = name
	p.tokens = append(p.tokens, group)
	return err
}

func parseFlagGroup(text string) (token, *patternError) {
	l := lexer{rest: text}
	flags, value := l.next(), l.next()
	_, allFlags := flags.flags()
	if flags.kind != wordLexeme || flags.negated || !allFlags ||
		(value.kind != wordLexeme && value.kind != endOfPattern) || l.next().kind != endOfPattern || l.err != nil {
		return token{}, &patternError{cause: `a flag group is flags such as "-H|--header", then at most one value pattern such as "*"`}
	}
	return token{kind: flagGroup, words: flags.choice, value: value.choice, hasValue: value.kind == wordLexeme && !value.is("?")}, nil
}

// addVar adds a reference to a var, or the var's patterns as branches.
func (p *patternParser) addVar(name string, inGroup bool) *patternError {
	definition, found := p.defs.Vars[name]
	if !found {
		p.undefined = append(p.undefined, "<var:"+name+">")
	}
	var jumps []int
	lastBranch := -1
	for _, value := range definition.Values {
		if value.Type != schema.PatternVar {
			continue
		}
		if inGroup {
			return &patternError{cause: fmt.Sprintf("the pattern var <var:%s> can't stand in [ ]", name)}
		}
		lastBranch = len(p.tokens)
		p.tokens = append(p.tokens, token{kind: branch}, token{kind: capture, name: name})
		p.insideVar = true
		err := p.addTokens(&lexer{rest: value.Value}, false)
		p.insideVar = false
		if err != nil {
			return err
		}
		if first := lastBranch + 2; first < len(p.tokens) && p.tokens[first].kind == positional {
			p.tokens[first].kind = frontWord
		}
		jumps = append(jumps, len(p.tokens))
		p.tokens = append(p.tokens, token{kind: jump})
		p.tokens[lastBranch].next = p.here()
	}
	if lastBranch < 0 {
		p.tokens = append(p.tokens, token{kind: varRef, name: name})
		return nil
	}
	p.tokens[lastBranch].next = 0
	for _, at := range jumps {
		p.tokens[at].next = p.here()
	}
	return nil
}

// shellWords splits a var's value as the shell would split a command.
func shellWords(command string) (texts []string) {
	if strings.ContainsAny(command, `"'\`) {
		if parsed := shparse.Parse(command); len(parsed) == 1 {
			for _, word := range parsed[0].Words {
				texts = append(texts, word.Text)
			}
			return texts
		}
	}
	return strings.Fields(command)
}
