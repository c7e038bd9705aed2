package audit

import (
	"bytes"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/runok/runok/schema"
)

// This file reads what fohte/runok wrote before it had command_evaluations.

// defaultType is the action of such a record that stands for defaults.action.
const defaultType = "default"

type upstreamDecision struct {
	Action      jsontext.Value       `json:"action"`
	Matches     []jsontext.Value     `json:"matched_rules,omitzero"`
	Subs        []upstreamEvaluation `json:"sub_evaluations,omitzero"`
	Evaluations jsontext.Value       `json:"command_evaluations"`
	Rest        jsontext.Value       `json:",embed"` //nolint:staticcheck // It knows only the options of encoding/json.
}

type upstreamEvaluation struct {
	Command string           `json:"command"`
	Action  jsontext.Value   `json:"action"`
	Matches []jsontext.Value `json:"matched_rules,omitempty"`
	Type    string           `json:"eval_type"`
}

func (e *Entry) resolve(action actionType) schema.Action {
	if action.Type != defaultType {
		parsed, _ := schema.ParseAction(action.Type)
		return parsed
	}
	if parsed, ok := schema.ParseAction(e.fields.Default); ok {
		return parsed
	}
	return schema.Ask
}

// current returns the record in today's format, or as it is if that fails.
func (e *Entry) current() []byte {
	// Inside a string, the quotes would be escaped.
	hasEvaluations := bytes.Contains(e.line, []byte(`"command_evaluations"`))
	if e.Kind != Decision || hasEvaluations && e.fields.Action.Type != defaultType {
		return e.line
	}
	if line, err := e.upgrade(); err == nil {
		return line
	}
	return e.line
}

func (e *Entry) upgrade() (line []byte, err error) {
	var old upstreamDecision
	if err := json.Unmarshal(e.line, &old, lenient()); err != nil {
		return nil, err
	}
	evaluations := old.Subs
	if evaluations == nil {
		evaluations = []upstreamEvaluation{{Command: e.Command(), Action: old.Action, Matches: old.Matches}}
	}
	for i := range evaluations {
		evaluations[i].Action, evaluations[i].Type = e.currentAction(evaluations[i].Action), evalType(old.Subs == nil)
	}
	if old.Evaluations.Kind() != '[' {
		if old.Evaluations, err = json.Marshal(evaluations, lenient()); err != nil {
			return nil, err
		}
	}
	old.Action, old.Matches, old.Subs = e.currentAction(old.Action), nil, nil
	return json.Marshal(old, lenient())
}

func (e *Entry) currentAction(old jsontext.Value) jsontext.Value {
	var action actionType
	if json.Unmarshal(old, &action, lenient()) == nil && action.Type == defaultType {
		if current, err := new(encoder).encode(actionOf(Outcome{Action: e.resolve(action)})); err == nil {
			return current
		}
	}
	return old
}
