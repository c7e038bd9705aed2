package rules

import (
	"slices"
	"strings"
	"sync"

	"github.com/runok/runok/schema"
)

// A line meets few of the built-in rules, so each is parsed when its program is first met.

// mayDefer reports whether a rule is known to parse, and its text alone tells
// which programs it is about.
func (s *Set) mayDefer(r *rule) bool {
	standsAlone := len(s.config.Definitions.Aliases) == 0 && !strings.Contains(r.Pattern.Value, "<")
	return r.builtin && r.Tool == schema.ShellTool && standsAlone
}

// programs is the part of a pattern's text that names its programs.
type programs struct {
	text    string
	globbed bool
}

func programsOf(pattern string) programs {
	text, _, _ := strings.Cut(pattern, " ")
	if strings.Contains(text, `"`) {
		text = pattern[:strings.LastIndexByte(pattern, '"')]
	}
	return programs{text, strings.Contains(text, "*")}
}

// mayHold is false only if the pattern's first word matches none of the names.
func (p programs) mayHold(names []string) bool {
	for _, name := range names {
		if !p.globbed && !strings.Contains(p.text, name) {
			continue
		}
		for alternative := range strings.SplitSeq(p.text, `"`) {
			if first, _, _ := strings.Cut(alternative, " "); (choice{text: first}).has(name) {
				return true
			}
		}
	}
	return false
}

type deferredParser struct {
	sync.Mutex
	patternParser
}

func (s *Set) patternsOf(r *rule) []pattern {
	if r.programs.text == "" {
		return r.patterns
	}
	parser := &s.deferred
	parser.Lock()
	defer parser.Unlock()
	if r.patterns != nil {
		return r.patterns
	}
	// One block for many patterns touches fewer pages than one for each.
	const spare, block = 24, 112
	if parser.defs = &s.config.Definitions; cap(parser.tokens)-len(parser.tokens) < spare {
		parser.tokens, parser.found = make([]token, 0, block), make([]pattern, 0, spare)
	}
	if err := parser.parse(r.Pattern.Value, nil); err != nil {
		panic(badPattern(r.Pattern, err))
	}
	r.takePatterns(&parser.patternParser)
	return r.patterns
}

func (r *rule) takePatterns(parser *patternParser) {
	r.patterns, parser.found = slices.Clip(parser.found), parser.found[len(parser.found):]
	for i := range r.patterns {
		r.patterns[i].rule = r
	}
}
