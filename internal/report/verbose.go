package report

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
)

// Verbose writes each command, and what decided it.
func Verbose(w io.Writer, d gate.Decision) {
	say := func(format string, args ...any) {
		_, _ = fmt.Fprintf(w, "[verbose] %s\n", terminal.Printable(fmt.Sprintf(format, args...)))
	}
	rules.Walk(d.Verdicts(), func(v *rules.Verdict) {
		say("%s => %s: %s", v.Command.Source, v.Action, grounds(v))
		for _, match := range v.Matches {
			if match.Rule != v.Rule {
				say("  also matched: %s", describeRule(match.Rule))
			}
		}
	})
	say("decision: %s", d.Action())
	for _, line := range Relayed(d) {
		say("%s", line)
	}
	if d.Sandbox() == nil {
		return
	}
	say("sandbox: %s", strings.Join(d.Sandbox().Names(), " + "))
	for _, line := range append(policyLines(d.Sandbox().Policy()), d.Sandbox().Narrowed()...) {
		say("  %s", line)
	}
}

// grounds says what gave a command its own action.
func grounds(v *rules.Verdict) string {
	switch {
	case v.Own == 0:
		return "as what it runs"
	case v.ByDefault:
		return "no rule matched, so the default applies"
	case v.Rule == nil:
		return v.Reason
	case v.Reason != "":
		return v.Reason + " (" + rulePlace(v.Rule) + ")"
	}
	return describeRule(v.Rule)
}

func describeRule(rule *schema.Rule) string {
	return fmt.Sprintf("%s '%s' (%s)", rule.Action, rule.Pattern.Value, rulePlace(rule))
}

func rulePlace(rule *schema.Rule) string {
	return fileAndLine(rule.Pattern.Pos)
}

func fileAndLine(pos schema.Pos) string {
	cwd, _ := os.Getwd()
	return fmt.Sprintf("%s:%d", strings.TrimPrefix(pos.File, cwd+"/"), pos.Line)
}
