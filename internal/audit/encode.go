package audit

import (
	"strconv"
	"time"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/runok/runok/schema"
)

const (
	// maxText is past the longest line that the gate judges, so that a line
	// which was cut is still refused when it is judged again.
	maxText = 4<<20 + 1024
	// maxEvaluationBytes bounds a record: each command of a line repeats the
	// text of those nested in it, and the redirects of those around it.
	maxEvaluationBytes = 4 << 20

	timeLayout = "2006-01-02T15:04:05.000000000+00:00"
)

// encoder builds JSON by hand, since encoding/json would set up its reflection
// anew on every hook call. Each method first appends before, which is JSON.
type encoder []byte

func (e *encoder) raw(text string) { *e = append(*e, text...) }

func (e *encoder) text(before, value string) {
	e.raw(before)
	out := append(*e, '"')
	for _, r := range value[:min(len(value), maxText)] {
		switch r {
		case '"', '\\':
			out = append(out, '\\', byte(r))
		case '\n':
			out = append(out, `\n`...)
		case '\r':
			out = append(out, `\r`...)
		case '\t':
			out = append(out, `\t`...)
		default:
			out = appendRune(out, r)
		}
	}
	*e = append(out, '"')
}

// appendRune escapes more than JSON needs, so that the log is safe to cat.
func appendRune(out []byte, r rune) []byte {
	if ' ' <= r && r <= '~' {
		return append(out, byte(r))
	}
	if unicode.IsGraphic(r) {
		return utf8.AppendRune(out, r)
	}
	const hex = "0123456789abcdef"
	for _, unit := range utf16.AppendRune(make([]uint16, 0, 2), r) {
		out = append(out, '\\', 'u', hex[unit>>12], hex[unit>>8&15], hex[unit>>4&15], hex[unit&15])
	}
	return out
}

func (e *encoder) textOrNull(before, value string) {
	if value == "" {
		e.raw(before)
		e.raw("null")
		return
	}
	e.text(before, value)
}

func (e *encoder) boolean(before string, value bool) {
	e.raw(before)
	*e = strconv.AppendBool(*e, value)
}

func (e *encoder) time(before string, at time.Time) {
	e.raw(before)
	*e = append(at.UTC().AppendFormat(append(*e, '"'), timeLayout), '"')
}

func (e *encoder) texts(before string, values []string) {
	e.raw(before)
	e.raw("[")
	for i, value := range values {
		e.text(separator(i), value)
	}
	e.raw("]")
}

// separator is what goes before an element of a list.
func separator(index int) string {
	if index == 0 {
		return ""
	}
	return ","
}

// optionalList appends a list, unless it is empty.
func optionalList[T any](e *encoder, before string, items []T, encode func(*encoder, T)) {
	if len(items) == 0 {
		return
	}
	e.raw(before)
	e.raw("[")
	for i, item := range items {
		e.raw(separator(i))
		encode(e, item)
	}
	e.raw("]")
}

func (e *encoder) outcome(before string, o Outcome) {
	e.raw(before)
	switch o.Action {
	case schema.Allow:
		e.raw(`{"type":"allow"}`)
	case schema.Deny:
		e.textOrNull(`{"type":"deny","detail":{"message":`, o.Message)
		e.textOrNull(`,"fix_suggestion":`, o.FixSuggestion)
		e.raw("}}")
	default:
		e.textOrNull(`{"type":"ask","detail":{"message":`, o.Message)
		e.raw("}}")
	}
}

func (e *encoder) record(r *Record) {
	e.time(`{"timestamp":`, r.Time)
	e.text(`,"command":`, r.Command)
	e.outcome(`,"action":`, r.Outcome)
	e.textOrNull(`,"sandbox_preset":`, r.Preset)
	e.textOrNull(`,"default_action":`, r.Default.String())
	e.text(`,"metadata":{"endpoint_type":`, r.Metadata.EndpointType)
	e.textOrNull(`,"session_id":`, r.Metadata.SessionID)
	e.textOrNull(`,"cwd":`, r.Metadata.Cwd)
	e.textOrNull(`,"tool_name":`, r.Metadata.ToolName)
	e.textOrNull(`,"hook_event_name":`, r.Metadata.HookEventName)
	e.textOrNull(`,"tool_use_id":`, r.Metadata.ToolUseID)
	e.raw(`},"command_evaluations":[`)
	evalType := "compound"
	if len(r.Evaluations) == 1 {
		evalType = "primary"
	}
	start := len(*e)
	for i := range r.Evaluations {
		end := len(*e)
		e.raw(separator(i))
		e.evaluation(&r.Evaluations[i], evalType)
		if len(*e)-start > maxEvaluationBytes {
			*e = (*e)[:end]
			break
		}
	}
	e.raw("]}")
}

func (e *encoder) evaluation(v *Evaluation, evalType string) {
	e.text(`{"command":`, v.Command)
	if v.Original != "" {
		e.text(`,"original_command":`, v.Original)
	}
	e.verdict(v)
	e.text(`,"eval_type":`, evalType)
	optionalList(e, `,"env":`, v.Env, (*encoder).variable)
	if len(v.Argv) > 0 {
		e.texts(`,"argv":`, v.Argv)
	}
	optionalList(e, `,"redirects":`, v.Redirects, (*encoder).redirect)
	if v.PipeIn || v.PipeOut {
		e.boolean(`,"pipe":{"stdin":`, v.PipeIn)
		e.boolean(`,"stdout":`, v.PipeOut)
		e.raw("}")
	}
	if len(v.Aliases) > 0 {
		e.texts(`,"alias_chain":`, v.Aliases)
	}
	e.raw("}")
}

func (e *encoder) verdict(v *Evaluation) {
	e.outcome(`,"action":`, v.Outcome)
	optionalList(e, `,"matched_rules":`, v.Matches, (*encoder).match)
}

func (e *encoder) match(m Match) {
	e.text(`{"action_kind":`, m.Action.String())
	e.text(`,"pattern":`, m.Pattern)
	e.texts(`,"matched_tokens":`, m.Tokens)
	e.raw("}")
}

func (e *encoder) variable(v Variable) {
	e.text(`{"name":`, v.Name)
	e.textOrNull(`,"value":`, v.Value)
	e.raw("}")
}

func (e *encoder) redirect(r Redirect) {
	e.text(`{"redirect_type":`, r.Type)
	e.text(`,"operator":`, r.Operator)
	e.text(`,"target":`, r.Target)
	e.raw(`,"descriptor":`)
	if r.Descriptor < 0 {
		e.raw("null")
	} else {
		*e = strconv.AppendInt(*e, int64(r.Descriptor), 10)
	}
	e.raw("}")
}
