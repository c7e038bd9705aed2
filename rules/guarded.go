package rules

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/guard"
	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// Guard returns the entry of definitions.guards with that name.
func (s *Set) Guard(name string) (g *guard.Guard, found bool) {
	g, found = s.guards()[name]
	return g, found
}

// inspect shows a command to the guard of the rule whose pattern matched.
func (j *judgement) inspect(s *subject, p *pattern) guard.Finding {
	g, found := j.set.Guard(p.rule.Guard.Value)
	if !found {
		return guard.Finding{Objection: "the guard " + p.rule.Guard.Value + " is not defined", BeyondPaths: true}
	}
	var feeders []*effects.Call
	for _, wrapper := range j.around {
		if wrapper.Cmd.Kind == shparse.Wrapper && wrapper.Base == "xargs" {
			feeders = append(feeders, wrapper.Call)
		}
	}
	confined := p.rule.Sandbox.Value != "" && p.rule.Sandbox.Value != schema.NoSandbox
	finding := g.Command(s.Call, feeders, confined)
	if why := doubtfulSubcommand(s.Scan(), p); why != "" && (!confined || s.Scan().ObeysFolder()) {
		finding.Objection, finding.BeyondPaths = cmp.Or(finding.Objection, why), true
	}
	return finding
}

// doubtfulSubcommand finds an unknown option before a word that the pattern
// names: in "gh pr --subject view merge", view is no subcommand.
func doubtfulSubcommand(scan *toolspec.Scan, p *pattern) (why string) {
	if !scan.HasSubcommand() {
		return ""
	}
	named := 0
	for _, t := range p.tokens {
		anyOperand := t.words.negated || strings.HasPrefix(t.words.text, "*") || strings.Contains(t.words.text, "/*")
		if t.kind == positional && !anyOperand {
			named++
		}
	}
	for i, item := range scan.Items {
		if item.Kind != toolspec.Operand || named == 0 {
			continue
		}
		if named--; i > 0 && scan.Items[i-1].Unlisted {
			return fmt.Sprintf("%s may be the value of the option %s; put options last", item.Text, scan.Items[i-1].Text)
		}
	}
	return ""
}
