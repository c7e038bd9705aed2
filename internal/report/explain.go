package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// An explanation is a decision, drawn as text.
type explanation struct {
	strings.Builder
	style  terminal.Style
	ofCall bool
}

// Explain draws a decision as a tree of its commands, and its sandbox.
func Explain(g *gate.Gate, d gate.Decision, s terminal.Style) string {
	e := &explanation{style: s, ofCall: d.OfCall()}
	e.WriteString(s.Bold(s.Action(d.Action(), answer(d))))
	if reason := d.Cause(); reason != "" {
		e.WriteString(": " + terminal.OneLine(reason))
	}
	e.WriteByte('\n')
	e.branches(d.Verdicts(), "")
	if d.FixSuggestion() != "" {
		e.line("", "suggestion: "+d.FixSuggestion())
	}
	if d.Hint() != "" {
		e.line("", "hint: "+d.Hint())
	}
	if d.Action() != schema.Deny && !d.OfCall() {
		e.sandbox("sandbox", d.Sandbox(), g.SelfProtection())
		for _, r := range d.Sandboxes().Relayed() {
			if r.IsScript() {
				e.line("", sandboxOf(r)+": for each command its own")
				continue
			}
			e.sandbox(sandboxOf(r), r.Sandbox(), g.SelfProtection())
		}
	}
	if d.Sandbox() != nil {
		for _, grant := range g.GrantsIn(d.Sandbox()) {
			e.line("", "grant: "+Grant(grant))
		}
	}
	return e.String()
}

func (e *explanation) line(indent, text string) {
	e.WriteString(indent + terminal.OneLine(text) + "\n")
}

func (e *explanation) branches(verdicts []*rules.Verdict, indent string) {
	for i, v := range verdicts {
		fork, below := "├─ ", indent+"│  "
		if i == len(verdicts)-1 {
			fork, below = "└─ ", indent+"   "
		}
		action := v.Action.String()
		if e.ofCall && v.Action == schema.Allow && v.Rule == nil {
			action = "none"
		}
		source := terminal.Printable(cmp.Or(gate.Abridge(v.Command, 100), "(no command)"))
		fmt.Fprintf(e, "%s%s%s %s\n", indent, fork, e.style.Action(v.Action, action), e.style.Bold(source))
		stem := "  "
		if len(v.Inner) > 0 {
			stem = "│ "
		}
		for _, note := range notesOn(v) {
			e.WriteString(below + stem + e.style.Dim(terminal.OneLine(note)) + "\n")
		}
		e.branches(v.Inner, below)
	}
}

func notesOn(v *rules.Verdict) (notes []string) {
	describe := func(rule *schema.Rule) string {
		return fmt.Sprintf("%s '%s' (%s)", rule.Action, abridgePattern(rule.Pattern.Value, v.Command), rulePlace(rule))
	}
	if v.Rule != nil && v.Reason == "" {
		notes = append(notes, describe(v.Rule))
	} else if v.Own != 0 {
		notes = append(notes, grounds(v))
	}
	if cmd := v.Command; cmd.Kind == shparse.Opaque && !strings.Contains(v.Reason, cmd.Reason) {
		notes = append(notes, "opaque: "+cmd.Reason)
	}
	for _, match := range v.Matches {
		if match.Rule != v.Rule {
			notes = append(notes, "also matched: "+describe(match.Rule))
		}
	}
	for _, miss := range v.Misses {
		switch {
		case miss.Why == v.Reason:
			notes = append(notes, "turned away by the guard of "+describe(miss.Rule))
		// A rule that would have changed nothing is no news.
		case miss.Rule.Action != v.Own || v.ByDefault:
			notes = append(notes, "near miss: "+describe(miss.Rule)+": "+miss.Why)
		}
	}
	if len(v.Presets) > 0 {
		notes = append(notes, "preset: "+strings.Join(v.Presets, ", "))
	}
	return notes
}

// abridgePattern cuts each long list of alternatives down to those in cmd.
func abridgePattern(pattern string, cmd *shparse.Command) string {
	const longList = 6
	tokens := strings.Split(pattern, " ")
	for i, token := range tokens {
		alternatives := strings.Split(token, "|")
		if len(alternatives) < longList {
			continue
		}
		used := slices.DeleteFunc(alternatives, func(alternative string) bool {
			return !slices.ContainsFunc(cmd.Words, func(word shparse.Word) bool { return word.Text == alternative })
		})
		if len(used) > 0 {
			tokens[i] = strings.Join(used, "|") + "|…"
		}
	}
	return strings.Join(tokens, " ")
}

func (e *explanation) sandbox(title string, confined *gate.Confinement, ownFiles []string) {
	if confined == nil {
		e.line("", title+": none")
		return
	}
	e.line("", title+": "+strings.Join(confined.Names(), " + "))
	for part := range strings.SplitSeq(policyLine(confined.Policy(), ownFiles...), "; ") {
		e.line("  ", part)
	}
	for _, sentence := range confined.Narrowed() {
		e.line("  ", "narrowed: "+sentence)
	}
}
