package report

import (
	"cmp"
	"encoding/json"
	"io"
	"slices"
	"strings"

	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
)

// TextResults writes DECISION[: REASON][ (suggestion: FIX)][ [sandbox: PRESET]].
func TextResults(out io.Writer, s terminal.Style) func(gate.Decision) error {
	return func(d gate.Decision) error {
		line := s.Action(d.Action(), answer(d))
		if d.Message() != "" {
			line += ": " + terminal.OneLine(d.Message())
		}
		if d.FixSuggestion() != "" {
			line += " (suggestion: " + terminal.OneLine(d.FixSuggestion()) + ")"
		}
		if d.Sandbox() != nil {
			line += " [sandbox: " + terminal.Printable(presetLabel(d)) + "]"
		}
		_, err := io.WriteString(out, line+"\n")
		return err
	}
}

// answer is the decision's action, or "none" for a call that is left to the client.
func answer(d gate.Decision) string {
	if d.Abstains() {
		return "none"
	}
	return d.Action().String()
}

// resultJSON has upstream's fields, and then ours.
type resultJSON struct {
	Decision      string        `json:"decision"`
	Reason        string        `json:"reason,omitempty"`
	FixSuggestion string        `json:"fix_suggestion,omitempty"`
	Sandbox       *sandboxJSON  `json:"sandbox,omitempty"`
	Relayed       []relayedJSON `json:"relayed,omitempty"`
	Hint          string        `json:"hint,omitempty"`
}

// relayedJSON is a command that does not run in the line's own sandbox.
type relayedJSON struct {
	Command string       `json:"command"`
	Sandbox *sandboxJSON `json:"sandbox"`
}

func newSandboxJSON(c *gate.Confinement, label string) *sandboxJSON {
	out := &sandboxJSON{Preset: label, policyJSON: newPolicyJSON(c.Policy()), Presets: c.Names(), Narrowed: c.Narrowed()}
	out.WritableRoots = slices.Sorted(slices.Values(out.WritableRoots))
	return out
}

type sandboxJSON struct {
	Preset string `json:"preset"`
	policyJSON
	Presets  []string `json:"presets"`
	Narrowed []string `json:"narrowed,omitempty"`
}

// JSONResults writes one JSON object for each decision.
func JSONResults(out io.Writer) func(gate.Decision) error {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	return func(d gate.Decision) error {
		result := resultJSON{Decision: answer(d), Reason: cmp.Or(d.Message(), askCause(d)), FixSuggestion: d.FixSuggestion(), Hint: d.Hint()}
		if c := d.Sandbox(); c != nil {
			result.Sandbox = newSandboxJSON(c, presetLabel(d))
		}
		for _, r := range d.Sandboxes().Relayed() {
			relayed := relayedJSON{Command: r.String()}
			if c := r.Sandbox(); c != nil {
				relayed.Sandbox = newSandboxJSON(c, strings.Join(c.Presets(), " + "))
			}
			result.Relayed = append(result.Relayed, relayed)
		}
		return encoder.Encode(&result)
	}
}

func askCause(d gate.Decision) string {
	if d.Action() != schema.Ask {
		return ""
	}
	return d.Cause()
}

// presetLabel names a line's sandbox. As upstream, that of a compound line is
// "merged" even if only one of its commands chose a preset.
func presetLabel(d gate.Decision) string {
	names := d.Sandbox().Names()
	if c := d.Sandbox(); !c.WholeLine() && len(c.Presets()) == 1 && !c.Limits().Given() {
		return c.Presets()[0]
	}
	merged := len(names) != 1
	if len(d.Verdicts()) > 1 {
		rules.Walk(d.Verdicts(), func(v *rules.Verdict) { merged = merged || len(v.Presets) > 0 })
	}
	if merged {
		return "merged"
	}
	return names[0]
}
