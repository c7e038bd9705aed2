package audit

import (
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/runok/runok/schema"
)

// The types of this file are the log's format. The [encoder] masks every string
// in them. A new field needs its tag, and in a [quick] record a line there.

type decisionJSON struct {
	Timestamp   timestamp        `json:"timestamp"`
	Client      string           `json:"client,omitzero"`
	Command     string           `json:"command"`
	Call        *Call            `json:"tool,omitzero"`
	Action      actionJSON       `json:"action"`
	Preset      orNull           `json:"sandbox_preset"`
	Default     orNull           `json:"default_action"`
	Metadata    metadataJSON     `json:"metadata"`
	Evaluations []jsontext.Value `json:"command_evaluations"`
}

type metadataJSON struct {
	EndpointType  string `json:"endpoint_type"`
	SessionID     id     `json:"session_id"`
	Cwd           orNull `json:"cwd"`
	ToolName      orNull `json:"tool_name"`
	HookEventName orNull `json:"hook_event_name"`
	ToolUseID     id     `json:"tool_use_id"`
}

type actionJSON struct {
	Type   string      `json:"type"`
	Detail *detailJSON `json:"detail,omitzero"`
}

type detailJSON struct {
	Message       orNull  `json:"message"`
	FixSuggestion *orNull `json:"fix_suggestion,omitzero"`
}

type evaluationJSON struct {
	Command   string         `json:"command"`
	Original  string         `json:"original_command,omitzero"`
	Action    actionJSON     `json:"action"`
	Matches   []matchJSON    `json:"matched_rules,omitempty"`
	Type      string         `json:"eval_type,omitzero"`
	Env       []variableJSON `json:"env,omitempty"`
	Argv      []string       `json:"argv,omitempty"`
	Redirects []redirectJSON `json:"redirects,omitempty"`
	Pipe      pipeJSON       `json:"pipe,omitzero"`
	Aliases   []string       `json:"alias_chain,omitempty"`
}

type matchJSON struct {
	Action  string   `json:"action_kind"`
	Pattern string   `json:"pattern"`
	Tokens  []string `json:"matched_tokens"`
}

type variableJSON struct {
	Name  string `json:"name"`
	Value orNull `json:"value"`
}

type redirectJSON struct {
	Type       string `json:"redirect_type"`
	Operator   string `json:"operator"`
	Target     string `json:"target"`
	Descriptor *int   `json:"descriptor"`
}

type pipeJSON struct {
	Stdin  bool `json:"stdin"`
	Stdout bool `json:"stdout"`
}

type approvalJSON struct {
	Kind      Kind      `json:"kind"`
	Timestamp timestamp `json:"timestamp"`
	Outcome   string    `json:"outcome"`
	ToolUseID id        `json:"tool_use_id"`
	SessionID id        `json:"session_id"`
	Cwd       orNull    `json:"cwd"`
	Command   string    `json:"command"`
	Executed  string    `json:"executed_command"`
}

type refusedHostJSON struct {
	Kind      Kind      `json:"kind"`
	Timestamp timestamp `json:"timestamp"`
	Host      string    `json:"host"`
	Reason    orNull    `json:"reason"`
	Grant     string    `json:"grant,omitzero"`
	Cwd       orNull    `json:"cwd"`
	Command   string    `json:"command"`
}

type ranJSON struct {
	Kind      Kind      `json:"kind"`
	Timestamp timestamp `json:"timestamp"`
	Cwd       orNull    `json:"cwd"`
	Command   string    `json:"command"`
	Ending
}

type (
	// orNull is a text that is written as null when it is empty.
	orNull string
	// id is such a text that is never masked, since records are joined by it.
	id        string
	timestamp string
)

func stamp(at time.Time) timestamp {
	return timestamp(at.UTC().Format("2006-01-02T15:04:05.000000000+00:00"))
}

func actionOf(o Outcome) actionJSON {
	switch o.Action {
	case schema.Allow:
		return actionJSON{Type: "allow"}
	case schema.Deny:
		return actionJSON{"deny", &detailJSON{orNull(o.Message), new(orNull(o.FixSuggestion))}}
	}
	return actionJSON{"ask", &detailJSON{Message: orNull(o.Message)}}
}

// verdictOf returns the part of an evaluation that a config decides.
func verdictOf(v *Evaluation) evaluationJSON {
	out := evaluationJSON{Command: v.Command, Action: actionOf(v.Outcome)}
	for _, m := range v.Matches {
		out.Matches = append(out.Matches, matchJSON{m.Action.String(), m.Pattern, m.Tokens})
	}
	return out
}

func evaluationOf(v *Evaluation, alone bool) *evaluationJSON {
	out := verdictOf(v)
	out.Original, out.Type, out.Argv, out.Aliases = v.Original, evalType(alone), v.Argv, v.Aliases
	out.Pipe = pipeJSON{v.PipeIn, v.PipeOut}
	for _, variable := range v.Env {
		out.Env = append(out.Env, variableJSON{variable.Name, orNull(variable.Value)})
	}
	for _, r := range v.Redirects {
		redirect := redirectJSON{Type: r.Type, Operator: r.Operator, Target: r.Target}
		if r.Descriptor >= 0 {
			redirect.Descriptor = &r.Descriptor
		}
		out.Redirects = append(out.Redirects, redirect)
	}
	return &out
}

func evalType(alone bool) string {
	if alone {
		return "primary"
	}
	return "compound"
}
