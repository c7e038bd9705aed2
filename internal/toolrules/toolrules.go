// Package toolrules matches the rules that have a "tool" key: paths, hosts and
// the names of MCP tools.
package toolrules

import (
	"errors"
	"sync"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/schema"
)

// Set is the tool rules of one config. It is safe for concurrent use.
type Set struct {
	// NamedOnly leaves out what a folder holds, for rules that only bar naming a file.
	NamedOnly bool

	vars   map[string]schema.Var
	others []*schema.Rule
	paths  func() ([]pathRule, error)
}

type pathRule struct {
	*schema.Rule
	// texts are absolute doublestar patterns.
	texts    []string
	patterns []effects.Pattern
}

// New picks the tool rules out of a validated config. resolve turns entries of
// a path list into absolute patterns, when a path is first asked about.
func New(config *schema.Config, resolve func([]schema.Text) ([]string, error)) *Set {
	s := &Set{vars: config.Definitions.Vars}
	var paths []pathRule
	for i := range config.Rules {
		switch rule := &config.Rules[i]; {
		case rule.Tool.TakesPaths():
			paths = append(paths, pathRule{Rule: rule})
		case rule.Tool != schema.ShellTool:
			s.others = append(s.others, rule)
		}
	}
	s.paths = sync.OnceValues(func() (_ []pathRule, errs error) {
		for i := range paths {
			texts, err := resolve([]schema.Text{paths[i].Pattern})
			paths[i].texts, errs = texts, errors.Join(errs, err)
			for _, text := range texts {
				paths[i].patterns = append(paths[i].patterns, effects.NewPattern(text))
			}
		}
		return paths, errs
	})
	return s
}

// Match is the rule that decides a target, if one does.
type Match struct {
	Rule *schema.Rule
	// Doubt says why it can't be told that the rule matches.
	Doubt string
}

// Action is the rule's, ask if the match is in doubt, and not set if there is none.
func (m Match) Action() schema.Action {
	switch {
	case m.Doubt != "":
		return schema.Ask
	case m.Rule == nil:
		return 0
	}
	return m.Rule.Action
}

// Or returns the stricter of two matches, and of two allows one that overrides
// the built-in guard.
func (m Match) Or(other Match) Match {
	liftsMore := m.Action() == schema.Allow && other.Action() == schema.Allow && other.Rule.OverridesBuiltin
	if other.Action() > m.Action() || liftsMore {
		return other
	}
	return m
}
