package audit

import (
	"bytes"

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

// addedJSON is what a query adds to a decision.
type addedJSON struct {
	Approved *bool `json:"approved,omitzero"`
	*Ending
	Recheck *recheckJSON `json:"recheck,omitzero"`
}

type recheckJSON struct {
	Error       string           `json:"error,omitzero"`
	Action      actionJSON       `json:"action,omitzero"`
	Evaluations []evaluationJSON `json:"command_evaluations,omitzero"`
}

// AppendJSON appends the record as one line in today's format. A decision gains
// "approved" if it is an ask, its ending if it has one, and "recheck" unless that
// is nil. Fields that this release does not know are kept.
func (e *Entry) AppendJSON(out []byte, recheck *Recheck) []byte {
	out = append(out, escapeUnprintable(bytes.TrimSpace(e.current()))...)
	var added addedJSON
	if e.Kind == Decision {
		added.Ending, added.Recheck = e.Ending, recheck.format()
		if e.Action == schema.Ask {
			added.Approved = &e.Approved
		}
	}
	if added != (addedJSON{}) {
		// Texts and numbers can't fail to encode.
		object, _ := new(encoder).encode(&added)
		out = append(append(out[:len(out)-len("}")], ','), object[len("{"):]...)
	}
	return append(out, '\n')
}

func (r *Recheck) format() *recheckJSON {
	if r == nil {
		return nil
	}
	if r.Err != nil {
		return &recheckJSON{Error: r.Err.Error()}
	}
	out := &recheckJSON{Action: actionOf(r.Outcome), Evaluations: []evaluationJSON{}}
	for i := range r.Evaluations {
		out.Evaluations = append(out.Evaluations, verdictOf(&r.Evaluations[i]))
	}
	return out
}
