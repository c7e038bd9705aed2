package audit

import (
	"bytes"
	"time"

	"github.com/runok/runok/schema"
)

// Entry is a record as a query found it. It points into the query's buffer, so
// it is good only until the function that was given it returns.
type Entry struct {
	Kind Kind
	// Time is zero when the record's timestamp can't be read.
	Time time.Time
	// Action is set for a [Decision], and is deny for a [RefusedHost].
	Action schema.Action
	// Approved says that a later record approves this ask. [Log.Newest] sets it.
	Approved bool

	line                           []byte
	command, host                  quoted
	endpoint, cwd                  quoted
	sessionID, toolUseID           quoted
	defaultAction, actionType      quoted
	timestamp, evaluations, action []byte
	// Old releases wrote these two in place of evaluations.
	matchedRules, subEvaluations []byte
}

// Command returns the shell line.
func (e *Entry) Command() string { return e.command.String() }

// Cwd returns the line's working directory, or "" if it is not known.
func (e *Entry) Cwd() string { return e.cwd.String() }

// Host returns the host and port of a [RefusedHost].
func (e *Entry) Host() string { return e.host.String() }

// FromHook reports whether an agent's hook made the decision.
func (e *Entry) FromHook() bool { return string(e.endpoint.bytes()) == Hook }

// decode reads line, and reports whether it is a record, if of an unknown kind.
func (e *Entry) decode(line []byte) bool {
	*e = Entry{line: line}
	s := scanner{rest: line}
	s.object(func(key []byte) { e.decodeField(&s, key) })
	if !s.done() {
		return false
	}
	if len(e.timestamp) > 2 {
		// A time that can't be read stays zero, and fails every time filter.
		_ = e.Time.UnmarshalJSON(e.timestamp)
	}
	switch e.Kind {
	case Decision:
		e.Action = e.resolve(e.actionType)
		return e.timestamp != nil && e.command != nil && e.Action != 0
	case RefusedHost:
		e.Action = schema.Deny
	}
	return true
}

func (e *Entry) decodeField(s *scanner, key []byte) {
	switch string(key) {
	case "kind":
		e.Kind = Kind(s.textOrNull().bytes())
	case "timestamp":
		e.timestamp = s.skip()
	case "action":
		e.action = s.skip()
		e.actionType = typeOf(e.action)
	case "metadata":
		if s.peek() != '{' {
			s.skip()
			return
		}
		s.object(func(key []byte) { e.decodeText(s, key) })
	case "command_evaluations":
		e.evaluations = listOrNil(s.skip())
	case "matched_rules":
		e.matchedRules = listOrNil(s.skip())
	case "sub_evaluations":
		e.subEvaluations = listOrNil(s.skip())
	default:
		e.decodeText(s, key)
	}
}

// decodeText lets any value pass: a later kind of record may reuse a name.
func (e *Entry) decodeText(s *scanner, key []byte) {
	value := s.skip()
	if s.failed || value[0] != '"' {
		return
	}
	switch string(key) {
	case "command":
		e.command = value
	case "host":
		e.host = value
	case "default_action":
		e.defaultAction = value
	case "endpoint_type":
		e.endpoint = value
	case "cwd":
		e.cwd = value
	case "session_id":
		e.sessionID = value
	case "tool_use_id":
		e.toolUseID = value
	}
}

func listOrNil(value []byte) []byte {
	if len(value) == 0 || value[0] != '[' {
		return nil
	}
	return value
}

// typeOf returns the "type" of an action object.
func typeOf(action []byte) (name quoted) {
	s := scanner{rest: action}
	s.object(func(key []byte) {
		if string(key) == "type" {
			name = s.text()
		} else {
			s.skip()
		}
	})
	return name
}

// isDefault reports an action type of old releases, which stands for whatever
// defaults.action was.
func isDefault(actionType quoted) bool { return string(actionType.bytes()) == "default" }

func (e *Entry) resolve(actionType quoted) schema.Action {
	if !isDefault(actionType) {
		action, _ := schema.ParseAction(string(actionType.bytes()))
		return action
	}
	if action, ok := schema.ParseAction(e.defaultAction.String()); ok {
		return action
	}
	return schema.Ask
}

// EachProgram calls visit with the name of each command of a decision, as it
// was written, and the action that this command got.
func (e *Entry) EachProgram(visit func(name []byte, action schema.Action)) {
	s := scanner{rest: e.currentEvaluations()}
	s.array(func() {
		var command, name, actionType quoted
		s.object(func(key []byte) {
			switch string(key) {
			case "command":
				command = s.text()
			case "action":
				actionType = typeOf(s.skip())
			case "argv":
				s.array(func() {
					if word := s.text(); name == nil {
						name = word
					}
				})
			default:
				s.skip()
			}
		})
		program := name.bytes()
		if name == nil {
			program = firstWord(command.bytes())
		}
		if action := e.resolve(actionType); len(program) > 0 && action != 0 {
			visit(program, action)
		}
	})
}

// firstWord stands in for the argv that old records lack.
func firstWord(command []byte) []byte {
	for word := range bytes.FieldsSeq(command) {
		if !bytes.ContainsAny(word, "=<>") {
			return word
		}
		break
	}
	return nil
}
