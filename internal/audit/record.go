// Package audit keeps the log of decisions: one JSON object a line and one file
// a day, in the format of fohte/runok. The format only ever gains fields and
// kinds of record, and readers skip those that they don't know.
package audit

import (
	"time"

	"github.com/runok/runok/schema"
)

// Record is one decision. An empty string in it is logged as null.
type Record struct {
	Time    time.Time
	Command string
	Outcome Outcome
	// Preset is the sandbox preset, when there is exactly one.
	Preset string
	// Default is defaults.action as the config has it.
	Default     schema.Action
	Metadata    Metadata
	Evaluations []Evaluation
}

// Outcome is an action and what was said about it.
type Outcome struct {
	Action        schema.Action
	Message       string
	FixSuggestion string
}

// The values of [Metadata.EndpointType].
const (
	Exec = "exec"
	Hook = "hook"
)

// Metadata says who asked for a decision, and where.
type Metadata struct {
	// Client is the agent whose hook asked, by its name for --agent.
	Client string

	EndpointType  string
	SessionID     string
	Cwd           string
	ToolName      string
	HookEventName string
	ToolUseID     string
	// Call is set for one of the agent's own tools, other than the shell.
	Call *Call
}

// Call is what a file, web or MCP tool was to do.
type Call struct {
	// Tool is read, write, fetch or mcp.
	Tool     string   `json:"kind"`
	Targets  []string `json:"targets"`
	Searches bool     `json:"searches,omitzero"`
}

// Evaluation is the decision on one command of a line.
type Evaluation struct {
	Command string
	// Original is the command before its variables were resolved, if it had any.
	Original        string
	Outcome         Outcome
	Matches         []Match
	Env             []Variable
	Argv            []string
	Redirects       []Redirect
	PipeIn, PipeOut bool
	Aliases         []string
}

// Match is a rule that matched a command.
type Match struct {
	Action  schema.Action
	Pattern string
	Tokens  []string
}

// Variable is a NAME=value prefix of a command.
type Variable struct {
	Name, Value string
}

// Redirect is one redirection of a command.
type Redirect struct {
	Type, Operator, Target string
	// Descriptor is negative when none was written.
	Descriptor int
}

// Ending is how a confined line ended.
type Ending struct {
	ExitStatus int   `json:"exit_status"`
	Millis     int64 `json:"duration_ms"`
}

// Kind tells the records of the log apart.
type Kind string

// The kinds of record.
const (
	// Decision is a [Record]. It has no "kind" field.
	Decision Kind = ""
	// Approval says that a person let an asked line run.
	Approval Kind = "ask_resolution"
	// RefusedHost says that a confined line tried a host outside its policy.
	RefusedHost Kind = "host_refused"
	// Refused says that it tried a file, a socket or a process outside it.
	Refused Kind = "refused"
	// Ran says how a confined line ended.
	Ran Kind = "ran"
)
