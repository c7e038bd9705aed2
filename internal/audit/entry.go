package audit

import (
	"cmp"
	"strings"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/runok/runok/schema"
)

// Entry is a record as a query found it. It points into the query's buffer, so
// it is good only until the function that was given it returns.
type Entry struct {
	Kind Kind
	// Time is zero when the record's timestamp can't be read.
	Time time.Time
	// Action is set for a [Decision], and is deny for a refusal.
	Action schema.Action
	// Approved says that a later record approves this ask. [Log.Newest] sets it.
	Approved bool
	// Ending is set for a [Ran]. [Log.Newest] also gives it to that line's decision.
	Ending *Ending

	line   []byte
	fields entryJSON
}

// entryJSON is what a query needs of any record.
type entryJSON struct {
	Kind      Kind       `json:"kind"`
	Timestamp timestamp  `json:"timestamp"`
	Client    string     `json:"client"`
	Command   *string    `json:"command"`
	Call      *Call      `json:"tool"`
	Action    actionType `json:"action"`
	Default   string     `json:"default_action"`
	Host      string     `json:"host"`
	Access    string     `json:"access"`
	Target    string     `json:"target"`
	Grant     string     `json:"grant"`
	// A decision has these in its metadata, and the other kinds at the top.
	Metadata originJSON `json:"metadata"`
	originJSON
	*Ending
}

type originJSON struct {
	EndpointType string `json:"endpoint_type"`
	Cwd          string `json:"cwd"`
	SessionID    string `json:"session_id"`
	ToolUseID    string `json:"tool_use_id"`
}

type actionType struct {
	Type string `json:"type"`
}

// Command returns the shell line, with a marker in place of each secret.
func (e *Entry) Command() string {
	if e.fields.Command == nil {
		return ""
	}
	return *e.fields.Command
}

// Cwd returns the line's working directory, or "" if it is not known.
func (e *Entry) Cwd() string { return cmp.Or(e.fields.Metadata.Cwd, e.fields.Cwd) }

// Client returns the agent whose hook made the decision, or "" if that is not known.
func (e *Entry) Client() string { return e.fields.Client }

// Call returns what a tool other than the shell was to do, or nil for a line.
func (e *Entry) Call() *Call { return e.fields.Call }

// FromHook reports whether an agent's hook made the decision.
func (e *Entry) FromHook() bool { return e.fields.Metadata.EndpointType == Hook }

func (e *Entry) sessionID() string { return cmp.Or(e.fields.Metadata.SessionID, e.fields.SessionID) }
func (e *Entry) toolUseID() string { return cmp.Or(e.fields.Metadata.ToolUseID, e.fields.ToolUseID) }

// decode reads line, and reports whether it is a record, if of an unknown kind.
func (e *Entry) decode(line []byte) bool {
	*e = Entry{line: line}
	if json.Unmarshal(line, &e.fields, lenient()) != nil {
		// A later kind of record may use one of our names for another type.
		var later struct {
			Kind Kind `json:"kind"`
		}
		*e = Entry{Kind: "unknown"}
		return json.Unmarshal(line, &later, lenient()) == nil && later.Kind != Decision
	}
	e.Kind, e.Ending = e.fields.Kind, e.fields.Ending
	// A time that can't be read stays zero, and fails every time filter.
	e.Time, _ = time.Parse(time.RFC3339, string(e.fields.Timestamp))
	switch e.Kind {
	case Decision:
		e.Action = e.resolve(e.fields.Action)
		return e.fields.Timestamp != "" && e.fields.Command != nil && e.Action != 0
	case RefusedHost, Refused:
		e.Action = schema.Deny
	}
	return true
}

// eachProgram calls visit with the name of each command of a decision, as it
// was written, and the action that this command got.
func (e *Entry) eachProgram(visit func(name string, action schema.Action)) {
	var record struct {
		Evaluations []struct {
			Command string     `json:"command"`
			Action  actionType `json:"action"`
			Argv    []string   `json:"argv"`
		} `json:"command_evaluations"`
	}
	// What can't be read is not counted.
	_ = json.Unmarshal(e.current(), &record, lenient())
	for _, command := range record.Evaluations {
		name := firstWord(command.Command)
		if len(command.Argv) > 0 {
			name = command.Argv[0]
		}
		if action := e.resolve(command.Action); name != "" && action != 0 {
			visit(name, action)
		}
	}
}

// firstWord stands in for the argv that a record lacks.
func firstWord(command string) string {
	if words := strings.Fields(command); len(words) > 0 && !strings.ContainsAny(words[0], "=<>") {
		return words[0]
	}
	return ""
}
