package report

import (
	"cmp"
	"errors"
	"os"
	"strings"
	"syscall"
	"time"

	"github.com/runok/runok/internal/audit"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/grants"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// maxEvaluations is how many commands of one line a record describes.
const maxEvaluations = 1000

// Log writes a gate's audit records. Trouble with it is only a warning, as the
// log never changes a decision.
type Log struct {
	Gate    *gate.Gate
	Console terminal.Console
}

// Decision logs the decision on a line.
func (l Log) Decision(line string, d gate.Decision, meta audit.Metadata) {
	l.writeOrWarn(func(log audit.Log) error {
		r := audit.Record{Time: time.Now(), Command: line, Outcome: outcomeOf(d), Metadata: meta, Evaluations: evaluationsOf(d)}
		if c := d.Sandbox(); c != nil && len(c.Presets()) == 1 {
			r.Preset = c.Presets()[0]
		}
		r.Default = l.Gate.Config().Base.Config.Defaults.Action
		if meta.Cwd == "" {
			r.Metadata.Cwd, _ = os.Getwd()
		}
		return log.Append(&r)
	})
}

// Approval logs that a line has run, if it had asked.
func (l Log) Approval(executed, original string, meta audit.Metadata) {
	l.write(func(log audit.Log) error { return log.Approve(time.Now(), executed, original, meta) })
}

// Started returns the function that logs how a confined line has ended.
func (l Log) Started(line, dir string) func(status int) {
	running := audit.Start(line, dir)
	return func(status int) {
		l.write(func(log audit.Log) error { return log.AppendEnding(time.Now(), running, status) })
	}
}

// write adds to a decision's record. It is silent about a closed log, as in a
// client's own sandbox: were it closed to the hook too, that would have warned.
func (l Log) write(write func(audit.Log) error) {
	l.writeOrWarn(func(log audit.Log) error {
		if err := write(log); !errors.Is(err, syscall.EROFS) && !errors.Is(err, os.ErrPermission) {
			return err
		}
		return nil
	})
}

func (l Log) writeOrWarn(write func(audit.Log) error) {
	if settings := l.Gate.Config().Base.Config.Audit; settings.Enabled.Or(true) && !closedBySandbox(audit.Dir(settings)) {
		if err := write(audit.New(settings)); err != nil {
			l.Console.Warnf("cannot write the audit log: %v", err)
		}
	}
}

// Recheck is a decision as `audit --recheck` shows it beside a record.
func Recheck(d gate.Decision) *audit.Recheck {
	return &audit.Recheck{Outcome: outcomeOf(d), Evaluations: evaluationsOf(d), ByDefault: d.ByDefault()}
}

func outcomeOf(d gate.Decision) audit.Outcome {
	return audit.Outcome{Action: d.Action(), Message: d.Message(), FixSuggestion: d.FixSuggestion()}
}

// evaluationsOf has one entry for each command as it was written. What a wrapper
// runs shows among the wrapper's matched rules.
func evaluationsOf(d gate.Decision) []audit.Evaluation {
	evaluations := make([]audit.Evaluation, 0, min(len(d.Verdicts()), maxEvaluations))
	for _, v := range d.Verdicts() {
		if len(evaluations) == maxEvaluations {
			break
		}
		if v.Command.Kind != shparse.Bare || v.Action != schema.Allow {
			evaluations = append(evaluations, evaluationOf(v))
		}
	}
	return evaluations
}

func evaluationOf(v *rules.Verdict) audit.Evaluation {
	c := v.Command
	deciding := v.Deciding()
	e := audit.Evaluation{Outcome: audit.Outcome{Action: v.Action, Message: deciding.Reason}, PipeIn: c.Pipe.Stdin, PipeOut: c.Pipe.Stdout}
	if rule := deciding.Rule; rule != nil {
		e.Outcome.Message, e.Outcome.FixSuggestion = cmp.Or(deciding.Reason, rule.Message), rule.FixSuggestion
	}
	addMatches(&e, v)
	var spelled []string
	for _, assign := range c.Assigns {
		e.Env = append(e.Env, audit.Variable{Name: assign.Name, Value: assign.Value.Text})
		spelled = append(spelled, assign.Name+"="+spell(assign.Value))
	}
	for _, word := range c.Words {
		e.Argv, spelled = append(e.Argv, word.Text), append(spelled, spell(word))
	}
	expansions := strings.Count(c.Source, "$")
	for _, r := range c.Redirects[:min(len(c.Redirects), maxEvaluations)] {
		e.Redirects = append(e.Redirects, audit.Redirect{Type: string(r.Direction), Operator: r.Operator, Target: r.Source, Descriptor: r.Descriptor})
	}
	e.Command = strings.Join(spelled, " ")
	switch resolved := strings.Count(e.Command, "$") < expansions; {
	case e.Command == "" || (!resolved && len(c.Redirects) == 0):
		e.Command = c.Source
	case resolved:
		e.Original = c.Source
	}
	return e
}

func addMatches(e *audit.Evaluation, v *rules.Verdict) {
	for _, match := range v.Matches {
		e.Matches = append(e.Matches, audit.Match{Action: match.Rule.Action, Pattern: match.Rule.Pattern.Value, Tokens: match.Tokens})
		if e.Aliases == nil {
			e.Aliases = match.Aliases
		}
	}
	for _, inner := range v.Inner {
		if len(e.Matches) < maxEvaluations {
			addMatches(e, inner)
		}
	}
}

// spell quotes a word, unless the shell has yet to expand it.
func spell(word shparse.Word) string {
	if word.Unknown || word.Pattern != "" || word.Base != shparse.NoBase {
		return word.Text
	}
	return shparse.Quote(word.Text)
}

// closedBySandbox reports whether this runs in a sandbox of runok's, which keeps
// it from the log on purpose. To try would count as a refusal there.
func closedBySandbox(dir string) bool {
	outer, inside := sandbox.Enclosing()
	return inside && !grants.Permits(outer, sandbox.Refusal{Kind: sandbox.RefusedWrite, Target: dir + "/audit-0.jsonl"})
}
