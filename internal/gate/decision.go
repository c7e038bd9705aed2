package gate

import (
	"fmt"
	"strings"

	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// Decision is an answer of the gate, which no other package can make or change.
// The zero value allows nothing.
type Decision struct {
	action                          schema.Action
	message, fixSuggestion, pattern string
	byDefault                       bool
	// ofCall says that no line was judged, but a [Call].
	ofCall, abstains, reveals bool
	hint                      string
	verdicts                  []*rules.Verdict
	sandboxes                 Sandboxes
	err                       error
}

// Action is allow, ask or deny.
func (d Decision) Action() schema.Action { return d.action }

// Message is the deciding rule's message, or why we ask or deny where no rule
// says. It is empty for a plain default.
func (d Decision) Message() string { return d.message }

// FixSuggestion is the deciding rule's, if there is one.
func (d Decision) FixSuggestion() string { return d.fixSuggestion }

// Pattern is the deciding rule's, if there is one.
func (d Decision) Pattern() string { return d.pattern }

// ByDefault reports whether the action is that of what no rule matches.
func (d Decision) ByDefault() bool { return d.byDefault }

// Hint says what to do about the layers, such as to trust a project.
func (d Decision) Hint() string { return d.hint }

// Verdicts are those of the layer that decided.
func (d Decision) Verdicts() []*rules.Verdict { return d.verdicts }

// Sandbox is the line's own. It is nil when no preset applies, and on a deny.
func (d Decision) Sandbox() *Confinement { return d.sandboxes.line }

// Sandboxes adds those of the commands that are relayed.
func (d Decision) Sandboxes() Sandboxes { return d.sandboxes }

// Err is the error that shaped the decision, if one did.
func (d Decision) Err() error { return d.err }

// Deciding returns the verdict on the command that decided, or nil.
func (d Decision) Deciding() *rules.Verdict {
	if strictest := rules.Strictest(d.verdicts); strictest != nil {
		return strictest.Deciding()
	}
	return nil
}

// Reason is all that a person needs to know of an ask or a deny.
func (d Decision) Reason() string {
	if d.action == schema.Allow {
		return ""
	}
	parts := []string{d.Cause()}
	if d.hint != "" {
		parts = append(parts, d.hint)
	}
	parts = append(parts, d.sandboxes.ofAsk()...)
	if d.Sandbox() != nil && len(d.Sandbox().narrowed) > 0 {
		parts = append(parts, "as one line it is confined more than its parts: "+strings.Join(d.Sandbox().narrowed, "; "))
	}
	return strings.Join(parts, "; ")
}

// Cause is the first part of [Decision.Reason]: what made the line ask or deny.
func (d Decision) Cause() string {
	deciding := d.Deciding()
	switch {
	case d.action == schema.Allow:
		return ""
	case d.message != "":
		return d.message
	case d.pattern != "":
		return fmt.Sprintf("the %s rule '%s' matches", d.action, d.pattern)
	case deciding != nil && deciding.Command.Source != "":
		return "no rule allows " + brief(deciding.Command)
	}
	return "no rule allows this line"
}

// brief quotes the start of a command.
func brief(cmd *shparse.Command) string {
	return "`" + Abridge(cmd, 60) + "`"
}

// Abridge returns at most that many bytes of a command's first line.
func Abridge(cmd *shparse.Command, most int) string {
	text, _, cut := strings.Cut(cmd.Source, "\n")
	if len(text) > most {
		text, cut = strings.ToValidUTF8(text[:most], ""), true
	}
	if cut {
		text += "…"
	}
	return text
}

func decide(verdicts []*rules.Verdict) Decision {
	deciding := rules.Strictest(verdicts).Deciding()
	d := Decision{action: deciding.Action, message: deciding.Reason, byDefault: deciding.ByDefault, verdicts: verdicts}
	rules.Walk(verdicts, func(v *rules.Verdict) {
		if d.err == nil {
			d.err = v.Err
		}
	})
	if rule := deciding.Rule; rule != nil {
		d.pattern = rule.Pattern.Value
		if d.message == "" && d.action != schema.Allow {
			d.message = rule.Message
		}
		if d.action == schema.Deny {
			d.fixSuggestion = rule.FixSuggestion
		}
	}
	return d
}

// raise makes the decision at least action, for a reason that is no rule's.
func (d *Decision) raise(action schema.Action, message string) {
	switch {
	case action > d.action || (action == d.action && d.message == ""):
		d.action, d.message, d.pattern, d.fixSuggestion, d.byDefault = action, message, "", "", false
	case action == d.action:
		d.message += "; " + message
	}
}

// overrule puts a stricter action, which no rule of the config gave, in d's place.
func (d *Decision) overrule(action schema.Action, message string) {
	if action <= d.action {
		return
	}
	*d = Decision{action: action, message: message, verdicts: d.verdicts, sandboxes: d.sandboxes}
	if action == schema.Deny {
		d.sandboxes = Sandboxes{}
	}
}

func (d *Decision) fail(err error) {
	*d = Decision{action: schema.Deny, message: err.Error(), verdicts: d.verdicts, err: err}
}

// Failure is the deny for an error that kept the gate from deciding.
func Failure(cause error) (d Decision) {
	d.fail(cause)
	return d
}
