package cli

import (
	"fmt"
	"strings"

	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
)

// denialText words a deny as upstream does.
func denialText(d gate.Decision) string {
	var text string
	switch {
	case d.Pattern != "":
		text = "denied: " + printable(d.Pattern)
	case d.ByDefault:
		text = "command denied by default policy"
	default:
		text, d.Message = "denied: "+printable(d.Message), ""
	}
	for _, detail := range [][2]string{{"reason", d.Message}, {"suggestion", d.FixSuggestion}, {"hint", d.Hint}} {
		if detail[1] != "" {
			text += "\n  " + detail[0] + ": " + printable(detail[1])
		}
	}
	return text
}

// askText words an ask that nobody has answered.
func askText(d gate.Decision) string {
	if d.Message != "" {
		return d.Reason()
	}
	return "command requires confirmation\nreason: " + d.Reason()
}

// briefPreview is for a question, which must fit on a screen.
func briefPreview(d gate.Decision, s style) string {
	if d.Sandbox != nil {
		shown := *d.Sandbox
		shown.Policy = withoutIdleDenies(shown.Policy)
		d.Sandbox = &shown
	}
	return preview(d, s)
}

// preview lists a line's commands, its decision and its whole policy.
func preview(d gate.Decision, s style) string {
	var out strings.Builder
	var list func(verdicts []*rules.Verdict, indent string)
	list = func(verdicts []*rules.Verdict, indent string) {
		for _, v := range verdicts {
			fmt.Fprintf(&out, "  %s %s%s\n", s.action(v.Action, fmt.Sprintf("%-5s", v.Action)), indent, printable(v.Command.Source))
			list(v.Inner, indent+"  ")
		}
	}
	out.WriteString("commands:\n")
	list(d.Verdicts, "")
	out.WriteString("decision: " + s.action(d.Action, d.Action.String()))
	if d.Action != schema.Allow {
		out.WriteString(": " + printable(d.Reason()))
	}
	out.WriteString("\n")
	switch {
	case d.Action == schema.Deny:
	case d.Sandbox == nil:
		out.WriteString("sandbox: none\n")
	default:
		out.WriteString("sandbox: " + printable(strings.Join(d.Sandbox.Presets, " + ")) + "\n")
		for _, line := range postureLines(d.Sandbox.Policy) {
			out.WriteString("  " + line + "\n")
		}
		for _, sentence := range d.Sandbox.Narrowed {
			out.WriteString("  note:     " + printable(sentence) + "\n")
		}
	}
	return out.String()
}
