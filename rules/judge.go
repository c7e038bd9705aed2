package rules

import (
	"cmp"
	"slices"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// Context is the setting of one line.
type Context struct {
	// Dir is the line's working directory.
	Dir string
	// Default is the action when defaults.action is not set. Not set, it is ask.
	Default schema.Action
	// Explain collects near misses.
	Explain bool
	// Hypothetical says that the line's programs need not exist.
	Hypothetical bool
	// DenyOnly tries the deny rules alone, on the commands themselves.
	DenyOnly bool
}

// judgement is the judging of one line.
type judgement struct {
	set *Set
	Context
	place effects.Place
	line  []*shparse.Command
	// around holds the wrappers of the command in hand.
	around []*subject
	// runner starts the command in hand, if one does.
	runner *subject
	// depth and wrapped count the config's wrappers, now and in all.
	depth, wrapped int
	git            gitAnswers
}

// Judge gives a verdict on each command of a line that does something. There
// is always at least one.
func (s *Set) Judge(line []*shparse.Command, ctx Context) []*Verdict {
	j := &judgement{set: s, Context: ctx, line: line, place: effects.Place{Dir: ctx.Dir, Root: s.project.Root, Home: s.project.Home}}
	verdicts := j.judgeAll(line)
	if len(verdicts) > 0 {
		return verdicts
	}
	nothing := &shparse.Command{Kind: shparse.Bare}
	if len(line) > 0 {
		nothing = line[0]
	}
	return []*Verdict{j.judge(nothing)}
}

func (j *judgement) judgeAll(commands []*shparse.Command) []*Verdict {
	verdicts := make([]*Verdict, 0, len(commands))
	for _, cmd := range commands {
		if !isInert(cmd) {
			verdicts = append(verdicts, j.judge(cmd))
		}
	}
	return verdicts
}

// isInert reports whether cmd only sets variables of the shell.
func isInert(cmd *shparse.Command) bool {
	return cmd.Kind == shparse.Bare && cmd.Tampering == "" &&
		!slices.ContainsFunc(cmd.Redirects, func(r shparse.Redirect) bool { return (r.Reads || r.Writes) && r.Target.Text != "/dev/null" })
}

func (j *judgement) judge(cmd *shparse.Command) *Verdict {
	v := &Verdict{Command: cmd}
	s := newSubject(cmd, j.place)
	transparent := j.judgeInner(v, s)
	optedOut := false
	if cmd.Kind != shparse.Call && (cmd.Kind != shparse.Opaque || len(cmd.Words) > 0) {
		optedOut = j.applyRules(v, s, transparent)
	}
	if j.applyCover(v, s, transparent) {
		transparent = false
	}
	// A rule that only may match must not soften a default of deny.
	if !transparent && !slices.ContainsFunc(v.Matches, func(m Match) bool { return m.sure != nil }) {
		j.applyDefault(v, s)
	}
	if cmd.Kind == shparse.Opaque {
		v.raise(schema.Ask, "can't tell what this runs: "+cmd.Reason)
	}
	if cmd.Tampering != "" && !j.onlyAddsTools(v, s, transparent) {
		v.raise(schema.Ask, "the line changes what its commands run: "+cmd.Tampering)
	}
	sharesSandbox := cmd.Kind != shparse.Call && s.Base != "runok" && !cmd.IsLineInAShell()
	if cmd.Kind == shparse.Privileged && !transparent {
		j.dropBuiltinPresets(v.Inner)
	} else if sharesSandbox && outgrowsOneSandbox(v) {
		j.dropBuiltinPresets([]*Verdict{v})
	}
	v.WantsDefault = !transparent && !optedOut && (len(v.Presets) == 0 || v.Cleared)
	v.settle()
	j.applyImplied(v, s)
	return v
}

// judgeInner judges what s runs, and reports whether that is all that s does.
func (j *judgement) judgeInner(v *Verdict, s *subject) (transparent bool) {
	cmd := s.Cmd
	if len(cmd.Inner) == 0 && cmd.Kind == shparse.Simple {
		return len(j.set.wrappers) > 0 && !j.DenyOnly && j.unwrap(v, s)
	}
	j.around = append(j.around, s)
	defer func() { j.around = j.around[:len(j.around)-1] }()
	v.Inner = j.judgeAll(cmd.Inner)
	switch cmd.Kind {
	case shparse.Wrapper, shparse.Call:
		if len(v.Inner) == 0 {
			v.Inner = []*Verdict{j.judge(&shparse.Command{Kind: shparse.Bare, Source: cmd.Source, Redirects: cmd.Redirects, Moves: cmd.Moves})}
		}
		return true
	case shparse.Simple, shparse.Privileged:
		return len(v.Inner) > 0 && j.declaredWrapper(s)
	case shparse.Opaque, shparse.Bare:
	}
	return false
}

func (j *judgement) applyDefault(v *Verdict, s *subject) {
	if action, reason := j.missingProgram(s); action != 0 {
		v.raise(action, reason)
		return
	}
	if action := cmp.Or(j.set.config.Defaults.Action, j.Default, schema.Ask); action > v.Own {
		v.Own, v.Rule, v.ByDefault = action, nil, true
	}
}
