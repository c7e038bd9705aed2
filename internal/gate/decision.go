package gate

import (
	"fmt"
	"strings"

	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// Input is what to judge.
type Input struct {
	Line string
	// Words, if set, is one command's words, and stands in for Line.
	Words []string
	// Dir is the line's working directory.
	Dir string
	// Fallback is the preset for commands that get none from the config.
	Fallback string
	// Also are presets to merge in besides those that the commands chose.
	Also []string
	// Explain collects near misses in the verdicts.
	Explain bool
	// Hypothetical says that the line will not run here, as in a config's
	// tests: its programs need not exist, and no repository is consulted.
	Hypothetical bool
	// NamesOnly lets [Confinement.Policy] stay empty, for a caller that only
	// hands the presets' names on.
	NamesOnly bool
}

// Text returns the input as shell text.
func (in Input) Text() string {
	if in.Words == nil {
		return in.Line
	}
	quoted := make([]string, len(in.Words))
	for i, word := range in.Words {
		quoted[i] = shparse.Quote(word)
	}
	return strings.Join(quoted, " ")
}

func (in Input) parse() []*shparse.Command {
	if in.Words != nil {
		return shparse.FromWords(in.Words)
	}
	return shparse.Parse(in.Line)
}

// Decision is the answer for one line. The zero value allows nothing.
type Decision struct {
	Action schema.Action
	// Message is the deciding rule's message, or why we ask or deny where no
	// rule says. It is empty for a plain default.
	Message string
	// FixSuggestion and Pattern are the deciding rule's, if there is one.
	FixSuggestion, Pattern string
	ByDefault              bool
	// Hint says what to do about the layers, such as to trust a project.
	Hint string
	// Verdicts are those of the layer that decided.
	Verdicts []*rules.Verdict
	// Sandbox is nil when no preset applies, and on a deny.
	Sandbox *Confinement
	// Err is set when an error shaped the decision.
	Err error
}

// Deciding returns the verdict on the command that decided, or nil.
func (d Decision) Deciding() *rules.Verdict {
	if strictest := rules.Strictest(d.Verdicts); strictest != nil {
		return strictest.Deciding()
	}
	return nil
}

// Reason is all that a person needs to know of an ask or a deny.
func (d Decision) Reason() string {
	if d.Action == schema.Allow {
		return ""
	}
	parts := []string{d.Cause()}
	if d.Hint != "" {
		parts = append(parts, d.Hint)
	}
	if d.Sandbox != nil && len(d.Sandbox.Narrowed) > 0 {
		parts = append(parts, "as one line it is confined more than its parts: "+strings.Join(d.Sandbox.Narrowed, "; "))
	}
	return strings.Join(parts, "; ")
}

// Cause is the first part of [Decision.Reason]: what made the line ask or deny.
func (d Decision) Cause() string {
	deciding := d.Deciding()
	switch {
	case d.Action == schema.Allow:
		return ""
	case d.Message != "":
		return d.Message
	case d.Pattern != "":
		return fmt.Sprintf("the %s rule '%s' matches", d.Action, d.Pattern)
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
	d := Decision{Action: deciding.Action, Message: deciding.Reason, ByDefault: deciding.ByDefault, Verdicts: verdicts}
	rules.Walk(verdicts, func(v *rules.Verdict) {
		if d.Err == nil {
			d.Err = v.Err
		}
	})
	if rule := deciding.Rule; rule != nil {
		d.Pattern = rule.Pattern.Value
		if d.Message == "" && d.Action != schema.Allow {
			d.Message = rule.Message
		}
		if d.Action == schema.Deny {
			d.FixSuggestion = rule.FixSuggestion
		}
	}
	return d
}

// raise makes the decision at least action, for a reason that is no rule's.
func (d *Decision) raise(action schema.Action, message string) {
	switch {
	case action > d.Action || (action == d.Action && d.Message == ""):
		d.Action, d.Message, d.Pattern, d.FixSuggestion, d.ByDefault = action, message, "", "", false
	case action == d.Action:
		d.Message += "; " + message
	}
}
