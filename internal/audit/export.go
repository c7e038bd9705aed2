package audit

import (
	"bytes"
	"unicode/utf8"

	"github.com/runok/runok/schema"
)

// Recheck is what today's config says of a logged line.
type Recheck struct {
	Outcome     Outcome
	Evaluations []Evaluation
	// ByDefault says that no rule gave the action.
	ByDefault bool
	// Err is why the line could not be judged. The rest is then unset.
	Err error
}

// AppendJSON appends the record as one line in today's format, with "approved"
// if it is an ask, and with "recheck" unless that is nil. Fields that this
// release does not know are kept.
func (e *Entry) AppendJSON(out []byte, recheck *Recheck) []byte {
	start := len(out)
	enc := encoder(out)
	if e.Kind == Decision && (e.evaluations == nil || isDefault(e.actionType)) {
		e.upgrade(&enc)
	} else {
		enc = append(enc, bytes.TrimSuffix(bytes.TrimSpace(e.line), []byte("}"))...)
	}
	if e.Kind == Decision && e.Action == schema.Ask {
		enc.boolean(`,"approved":`, e.Approved)
	}
	if recheck != nil {
		enc.recheck(recheck)
	}
	return append(escapeUnprintable(enc, start), "}\n"...)
}

func (e *encoder) recheck(r *Recheck) {
	if r.Err != nil {
		e.text(`,"recheck":{"error":`, r.Err.Error())
		e.raw("}")
		return
	}
	e.outcome(`,"recheck":{"action":`, r.Outcome)
	e.raw(`,"command_evaluations":[`)
	for i := range r.Evaluations {
		e.text(separator(i)+`{"command":`, r.Evaluations[i].Command)
		e.verdict(&r.Evaluations[i])
		e.raw("}")
	}
	e.raw("]}")
}

// upgrade appends a decision of an old release, less its closing brace.
func (e *Entry) upgrade(enc *encoder) {
	enc.raw("{")
	s := scanner{rest: e.line}
	s.object(func(key []byte) {
		value := s.skip()
		switch string(key) {
		case "matched_rules", "sub_evaluations", "command_evaluations":
			return
		case "action":
			value = e.currentAction(value)
		}
		enc.field(key, value)
		enc.raw(",")
	})
	enc.field([]byte("command_evaluations"), e.currentEvaluations())
}

func (e *encoder) field(key, value []byte) {
	e.text("", string(key))
	*e = append(append(*e, ':'), value...)
}

func (e *Entry) currentAction(action []byte) []byte {
	actionType := typeOf(action)
	if !isDefault(actionType) {
		return action
	}
	var enc encoder
	enc.outcome("", Outcome{Action: e.resolve(actionType)})
	return enc
}

// currentEvaluations returns command_evaluations, or makes that list from what
// an old release wrote.
func (e *Entry) currentEvaluations() []byte {
	if e.evaluations != nil {
		return e.evaluations
	}
	enc := encoder("[")
	add := func(command, action, matchedRules []byte, evalType string) {
		enc.raw(separator(len(enc) - 1))
		enc.raw(`{"command":` + string(command) + `,"action":` + string(e.currentAction(action)))
		if len(matchedRules) > len("[]") {
			enc.raw(`,"matched_rules":` + string(matchedRules))
		}
		enc.text(`,"eval_type":`, evalType)
		enc.raw("}")
	}
	if e.subEvaluations == nil {
		add(e.command, e.action, e.matchedRules, "primary")
	}
	s := scanner{rest: e.subEvaluations}
	s.array(func() {
		var sub Entry
		s.object(func(key []byte) { sub.decodeField(&s, key) })
		if sub.command != nil && sub.action != nil {
			add(sub.command, sub.action, sub.matchedRules, "compound")
		}
	})
	return append(enc, ']')
}

// escapeUnprintable escapes what other writers leave raw in the JSON from start
// on. Valid JSON has such characters only inside strings.
func escapeUnprintable(out []byte, start int) []byte {
	for start < len(out) && out[start] <= '~' {
		start++
	}
	rest := string(out[start:])
	out = out[:start]
	for _, r := range rest {
		if r < utf8.RuneSelf-1 {
			out = append(out, byte(r))
		} else {
			out = appendRune(out, r)
		}
	}
	return out
}
