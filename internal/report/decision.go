package report

import (
	"fmt"
	"strings"

	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

// Denial words a deny as upstream does.
func Denial(d gate.Decision) string {
	var text string
	message := d.Message()
	switch {
	case d.Pattern() != "":
		text = "denied: " + terminal.Printable(d.Pattern())
	case d.ByDefault():
		text = "command denied by default policy"
	default:
		text, message = "denied: "+terminal.Printable(message), ""
	}
	for _, detail := range [][2]string{{"reason", message}, {"suggestion", d.FixSuggestion()}, {"hint", d.Hint()}} {
		if detail[1] != "" {
			text += "\n  " + detail[0] + ": " + terminal.Printable(detail[1])
		}
	}
	return text
}

// Ask words an ask that nobody has answered.
func Ask(d gate.Decision) string {
	if d.Message() != "" {
		return d.Reason()
	}
	return "command requires confirmation\nreason: " + d.Reason()
}

// Preview lists a line's commands, its decision and its whole policy.
func Preview(d gate.Decision, s terminal.Style) string {
	return preview(d, s, func(p sandbox.Policy) sandbox.Policy { return p })
}

// BriefPreview is for a question, which must fit on a screen.
func BriefPreview(d gate.Decision, s terminal.Style) string { return preview(d, s, withoutIdleDenies) }

func preview(d gate.Decision, s terminal.Style, shown func(sandbox.Policy) sandbox.Policy) string {
	var out strings.Builder
	var list func(verdicts []*rules.Verdict, indent string)
	list = func(verdicts []*rules.Verdict, indent string) {
		for _, v := range verdicts {
			fmt.Fprintf(&out, "  %s %s%s\n", s.Action(v.Action, fmt.Sprintf("%-5s", v.Action)), indent, terminal.Printable(v.Command.Source))
			list(v.Inner, indent+"  ")
		}
	}
	out.WriteString("commands:\n")
	list(d.Verdicts(), "")
	out.WriteString("decision: " + s.Action(d.Action(), d.Action().String()))
	if d.Action() != schema.Allow {
		out.WriteString(": " + terminal.Printable(d.Reason()))
	}
	out.WriteString("\n")
	switch {
	case d.Action() == schema.Deny:
	case d.Sandbox() == nil:
		out.WriteString("sandbox: none\n")
	default:
		out.WriteString("sandbox: " + terminal.Printable(strings.Join(d.Sandbox().Names(), " + ")) + "\n")
		for _, line := range policyLines(shown(d.Sandbox().Policy())) {
			out.WriteString("  " + line + "\n")
		}
		for _, sentence := range d.Sandbox().Narrowed() {
			out.WriteString("  note:     " + terminal.Printable(sentence) + "\n")
		}
	}
	for _, line := range Relayed(d) {
		out.WriteString(line + "\n")
	}
	return out.String()
}

// DenialLine is [Denial] in one line, as upstream's hook words it.
func DenialLine(d gate.Decision) string {
	reason := "denied: " + d.Pattern()
	switch {
	case d.Pattern() == "" && !d.ByDefault():
		return d.Reason()
	case d.Pattern() == "":
		reason = "command denied by default policy"
	}
	if d.Message() != "" {
		reason += " (" + d.Message() + ")"
	}
	if d.FixSuggestion() != "" {
		reason += " [suggestion: " + d.FixSuggestion() + "]"
	}
	if d.Hint() != "" {
		reason += "; " + d.Hint()
	}
	return reason
}
