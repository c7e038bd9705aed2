// Package rules compiles the patterns, conditions and wrappers of a config, and
// gives a verdict on each command of a line.
package rules

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/runok/runok/internal/condition"
	"github.com/runok/runok/internal/guard"
	"github.com/runok/runok/internal/traits"
	"github.com/runok/runok/schema"
)

// Project is what the relative paths of a config refer to. Without Worktrees
// there is only Root, and without Paths no entry of a path list can be resolved.
type Project = guard.Project

// Set is a compiled config. It is safe for concurrent use.
type Set struct {
	config   *schema.Config
	project  Project
	rules    []rule
	wrappers []pattern
	warnings []string

	// What follows is worked out on first use.
	deferred  deferredParser
	byName    cache[[]*pattern]
	pathLists cache[[]string]
	folders   func() *guard.Folders
	guards    func() map[string]*guard.Guard
}

type rule struct {
	*schema.Rule
	// builtin says that the rule comes from a built-in pack.
	builtin bool
	// programs is empty unless the rule is deferred, and patterns wait for [Set.patternsOf].
	programs programs
	patterns []pattern

	compile sync.Once
	when    *condition.Condition
	whenErr error
}

// builtinFiles starts the name under which each built-in pack is decoded.
const builtinFiles = "builtin:"

// Compile checks and compiles the patterns of a merged config. A condition is
// compiled when its pattern first matches, or by [Set.Lint], and most built-in
// patterns when their program is first met.
func Compile(config *schema.Config, project Project) (*Set, error) {
	if project.Worktrees == nil {
		project.Worktrees = func() []string { return nil }
	}
	if project.Paths == nil {
		project.Paths = noPaths
	}
	s := &Set{config: config, project: project, rules: make([]rule, len(config.Rules))}
	s.folders = sync.OnceValue(func() *guard.Folders { return guard.FindFolders(project) })
	s.guards = sync.OnceValue(func() map[string]*guard.Guard { return guard.All(&config.Definitions, project) })
	errs := checkDefinitions(&config.Definitions)
	if len(errs) > 0 {
		return nil, errors.Join(errs...)
	}
	eager := 0
	for i := range config.Rules {
		if !strings.HasPrefix(config.Rules[i].Pattern.Pos.File, builtinFiles) {
			eager++
		}
	}
	parser := patternParser{defs: &config.Definitions, tokens: make([]token, 0, 4*eager), found: make([]pattern, 0, eager)}
	for i := range config.Rules {
		r := &s.rules[i]
		r.Rule = &config.Rules[i]
		r.builtin = strings.HasPrefix(r.Pattern.Pos.File, builtinFiles)
		errs = append(errs, checkTraits(r.Rule)...)
		if s.mayDefer(r) {
			r.programs = programsOf(r.Pattern.Value)
		} else if r.Tool == schema.ShellTool {
			errs = append(errs, s.parseRule(&parser, r)...)
			r.takePatterns(&parser)
		}
	}
	parser.wrapper = true
	for _, wrapper := range config.Definitions.Wrappers {
		errs = append(errs, s.parse(&parser, wrapper)...)
	}
	s.wrappers = parser.found
	if len(errs) > 0 {
		return nil, errors.Join(errs...)
	}
	return s, nil
}

func checkTraits(r *schema.Rule) (errs []error) {
	for _, name := range [...]schema.Text{r.Given, r.Unless} {
		if name.Value != "" && traits.Named(name.Value) == nil {
			errs = append(errs, &schema.Error{
				Pos: name.Pos, Cause: fmt.Sprintf("unknown trait %q", name.Value), Fix: "the traits are " + strings.Join(traits.Names(), ", "),
			})
		}
	}
	return errs
}

func noPaths(entries []schema.Text) ([]string, error) {
	if len(entries) == 0 {
		return nil, nil
	}
	return nil, &schema.Error{Pos: entries[0].Pos, Cause: "there is no project to resolve this path in"}
}

// parseRule also gives a rule that asks or denies what its author plainly meant.
func (s *Set) parseRule(parser *patternParser, r *rule) []error {
	errs := s.parse(parser, r.Pattern)
	if r.builtin || len(errs) > 0 {
		return errs
	}
	meant := intentOf(r.Pattern.Value)
	if meant.mistake.cause != "" {
		warning := schema.Warning{Pos: r.Pattern.Pos, Cause: fmt.Sprintf("odd pattern %q: %s", r.Pattern.Value, meant.mistake.cause), Fix: meant.mistake.fix}
		s.warnings = append(s.warnings, warning.String())
	}
	if r.Action == schema.Allow {
		return nil
	}
	for _, text := range meant.patterns {
		first := len(parser.found)
		if parser.parse(text, nil) != nil {
			// The warning names it.
			parser.found = parser.found[:first]
		}
		for i := first; i < len(parser.found); i++ {
			parser.found[i].guessed = meant.unsure
		}
	}
	return nil
}

func (s *Set) parse(parser *patternParser, text schema.Text) []error {
	parser.undefined = nil
	if err := parser.parse(text.Value, nil); err != nil {
		return []error{badPattern(text, err)}
	}
	if len(parser.undefined) > 0 {
		s.warnings = append(s.warnings, fmt.Sprintf("%s: %s is not defined, so it never matches", text.Pos, parser.undefined[0]))
	}
	return nil
}

// patternError is a mistake in a pattern, and what to write instead.
type patternError struct{ cause, fix string }

func badPattern(text schema.Text, e *patternError) error {
	return &schema.Error{Pos: text.Pos, Cause: fmt.Sprintf("bad pattern '%s': %s", text.Value, e.cause), Fix: e.fix}
}

// checkDefinitions finds mistakes where they were written, used or not.
func checkDefinitions(defs *schema.Definitions) (errs []error) {
	for _, group := range defs.FlagGroups {
		if _, err := parseFlagGroup(group.Value); err != nil {
			errs = append(errs, badPattern(group, err))
		}
	}
	for _, variable := range defs.Vars {
		for _, value := range variable.Values {
			if value.Type != schema.PatternVar {
				continue
			}
			parser := patternParser{defs: defs, insideVar: true}
			if err := parser.addTokens(&lexer{rest: value.Value}, false); err != nil {
				errs = append(errs, badPattern(value.Text, err))
			}
		}
	}
	return errs
}

// Warnings returns what is odd in the config's patterns but no error.
func (s *Set) Warnings() []string {
	return s.warnings
}

// namesIgnoreCase says that RM runs rm, as it does on the usual file system of macOS.
var namesIgnoreCase = runtime.GOOS == "darwin"

// candidates returns the patterns whose first token may fit a command's name.
func (s *Set) candidates(name, base string) []*pattern {
	return s.byName.get(name, func() (found []*pattern) {
		folded := base
		if namesIgnoreCase {
			folded = strings.ToLower(base)
		}
		names := slices.Compact([]string{name, base, folded})
		for i := range s.rules {
			r := &s.rules[i]
			if r.programs.text != "" && !r.programs.mayHold(names) {
				continue
			}
			patterns := s.patternsOf(r)
			for n := range patterns {
				p := &patterns[n]
				objects := folded != base && r.Action != schema.Allow && p.head.has(folded)
				if objects || p.headPath != "" || p.head.has(name) || (base != name && p.head.has(base)) {
					found = append(found, p)
				}
			}
		}
		return found
	})
}

// pathList returns an entry of definitions.paths as absolute patterns.
func (s *Set) pathList(name string) []string {
	return s.pathLists.get(name, func() (list []string) {
		for _, entry := range s.config.Definitions.Paths[name] {
			// An entry that can't be resolved is still compared as it was written.
			resolved, _ := s.project.Paths([]schema.Text{entry})
			list = append(list, resolved...)
		}
		return list
	})
}

func (r *rule) guarded() bool {
	return r.Guard.Value != ""
}

func (r *rule) condition() (*condition.Condition, error) {
	r.compile.Do(func() { r.when, r.whenErr = condition.Compile(r.When.Value) })
	return r.when, r.whenErr
}

// cache remembers a bounded number of results by name.
type cache[Value any] struct {
	lock   sync.Mutex
	values map[string]Value
}

func (c *cache[Value]) get(name string, compute func() Value) Value {
	const maxEntries = 4096
	c.lock.Lock()
	defer c.lock.Unlock()
	value, found := c.values[name]
	if !found {
		if c.values == nil || len(c.values) >= maxEntries {
			c.values = map[string]Value{}
		}
		value = compute()
		c.values[strings.Clone(name)] = value
	}
	return value
}
