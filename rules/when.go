package rules

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/runok/runok/internal/condition"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// confirm checks the condition of a rule whose pattern matched, and notes any doubt.
func (j *judgement) confirm(f *finding, m *matcher, v *Verdict) bool {
	r, s := f.rule, m.subject
	unknown := m.reading == asPossible
	if r.When.Value != "" {
		var git gitFacts
		result, err := j.evaluate(m, &git)
		// Only a result that lets the command pass needs to be sure.
		lenient := result.Holds == (r.Action == schema.Allow)
		switch {
		case git.unknown != "" || (git.open != "" && lenient):
			f.action = schema.Ask
			f.doubt = fmt.Sprintf("can't tell the branches that the rule at %s tests: %s", r.When.Pos, cmp.Or(git.unknown, git.open))
			return true
		case err != nil:
			f.err = &schema.Error{Pos: r.When.Pos, Cause: "the rule's condition failed: " + err.Error()}
			f.action, f.doubt = schema.Ask, f.err.Error()
			if m.reading != asWritten {
				// The condition was not written for this spelling, so it is not at fault.
				f.err = nil
			}
			return true
		case lenient && s.undoneIn(r.When.Value) != "":
			f.action = schema.Ask
			f.doubt = fmt.Sprintf("the command undoes the %s that the rule at %s tests", s.undoneIn(r.When.Value), r.When.Pos)
			return true
		case result.Holds:
			if m.reading == asMeant && r.Action == schema.Deny && !r.ignoresSpelling() {
				f.action, f.doubt = schema.Ask, fmt.Sprintf("this may be another spelling of what '%s' denies", r.Pattern.Value)
			}
		case result.Uncertain && r.Action != schema.Allow && m.pattern.namesProgram():
			unknown = true
		default:
			j.miss(v, r, "its condition is false: "+r.When.Value)
			return false
		}
	}
	if unknown {
		f.action = schema.Ask
		f.doubt = fmt.Sprintf("%s may be what the %s rule '%s' looks for; write the value out", s.uncertainWord(), r.Action, r.Pattern.Value)
		if !s.uncertain {
			f.doubt = fmt.Sprintf("the %s rule '%s' matches if a flag before the subcommand takes a value; put the flag after it", r.Action, r.Pattern.Value)
		}
	}
	if f.doubt == "" {
		f.sure = m.pattern
	}
	return true
}

// gitReads returns what the rule's condition names, if it is about the
// repository. Such a condition follows "git -C".
func (r *rule) gitReads() (reads condition.Reads, found bool) {
	if !strings.Contains(r.When.Value, "git") {
		return reads, false
	}
	if when, err := r.condition(); err == nil {
		reads = when.Reads()
	}
	return reads, reads.Branch || reads.Push
}

func (r *rule) followsGit() bool {
	_, found := r.gitReads()
	return found
}

// ignoresSpelling reports whether the condition means the same however the
// command is spelled.
func (r *rule) ignoresSpelling() bool {
	reads, found := r.gitReads()
	return found && !reads.Words
}

func (j *judgement) evaluate(m *matcher, git *gitFacts) (condition.Result, error) {
	when, err := m.pattern.rule.condition()
	if err != nil {
		return condition.Result{}, err
	}
	defs := &j.set.config.Definitions
	groups := make(map[string][]string, len(defs.FlagGroups))
	for name := range defs.FlagGroups {
		groups[name] = m.groups[name]
	}
	written := *m.subject.Cmd
	written.Words = slices.DeleteFunc(slices.Clone(written.Words), func(word shparse.Word) bool { return word.Appended })
	p := m.pattern
	unknown, shifty := m.subject.unknownWords()
	return when.Eval(&condition.Facts{
		Unknown:     unknown,
		Shifty:      shifty,
		Command:     &written,
		TakesValue:  func(flag string) bool { return p.takesValue(0, flag) },
		Vars:        m.vars,
		FlagGroups:  groups,
		Paths:       j.set.allPaths,
		VarValues:   j.set.allVarValues,
		GlobMatches: globMatches,
		Git: func() condition.Git {
			*git = j.gitFacts(m.subject, when.Reads())
			return git.Git
		},
		Cwd:  j.Dir,
		Home: j.place.Home,
	})
}

func (s *Set) allPaths() map[string][]string {
	lists := make(map[string][]string, len(s.config.Definitions.Paths))
	for name := range s.config.Definitions.Paths {
		lists[name] = nil
		for _, entry := range s.pathList(name) {
			lists[name] = append(lists[name], strings.ReplaceAll(entry, `\`, ""))
		}
	}
	return lists
}

func (s *Set) allVarValues() map[string][]string {
	lists := make(map[string][]string, len(s.config.Definitions.Vars))
	for name, variable := range s.config.Definitions.Vars {
		lists[name] = nil
		for _, value := range variable.Values {
			lists[name] = append(lists[name], value.Value)
		}
	}
	return lists
}
