package rules

import (
	"errors"
	"fmt"
	"slices"

	"github.com/runok/runok/schema"
)

// Lint compiles every condition, and warns of rules that can never decide
// because a stricter one matches all that they match.
func (s *Set) Lint() (warnings []string, err error) {
	var errs []error
	for i := range s.rules {
		r := &s.rules[i]
		if r.When.Value != "" {
			if _, err := r.condition(); err != nil {
				errs = append(errs, &schema.Error{Pos: r.When.Pos, Cause: "bad condition: " + err.Error()})
			}
		}
		if stricter := s.overruling(r); stricter != nil && !r.builtin {
			warnings = append(warnings, fmt.Sprintf("%s: %s '%s' can never decide: %s '%s' (%s) matches all that it does",
				r.Pattern.Pos, r.Action, r.Pattern.Value, stricter.Action, stricter.Pattern.Value, stricter.Pattern.Pos))
		}
	}
	return warnings, errors.Join(errs...)
}

// overruling returns a stricter rule if one covers each of r's patterns.
func (s *Set) overruling(r *rule) (stricter *rule) {
	for _, narrow := range s.patternsOf(r) {
		for name := range narrow.head.alternatives() {
			candidates := s.candidates(name, name)
			at := slices.IndexFunc(candidates, func(wide *pattern) bool {
				other := wide.rule
				yields := r.OverridesBuiltin && other.builtin && other.Action == schema.Ask
				unconditional := other.When.Value == "" && other.Given.Value == "" && other.Unless.Value == "" && !other.Fallback
				return other.Action > r.Action && unconditional && !yields &&
					wide.headPath == narrow.headPath && covers(wide.tokens, narrow.tokens)
			})
			if at < 0 {
				return nil
			}
			stricter = candidates[at].rule
		}
	}
	return stricter
}

// covers reports whether wide surely matches all that narrow does: it is the
// same, or a start of it followed by a wildcard.
func covers(wide, narrow []token) bool {
	for i, t := range wide {
		switch {
		case t.kind == anyWords && i == len(wide)-1:
			return true
		case i == len(narrow):
			return false
		case t == narrow[i]:
		case t.kind != narrow[i].kind || t.words.negated || narrow[i].words.negated || (t.kind != positional && t.kind != bareFlag):
			return false
		default:
			for alternative := range narrow[i].words.alternatives() {
				if !t.words.has(alternative) {
					return false
				}
			}
		}
	}
	return len(wide) == len(narrow)
}
