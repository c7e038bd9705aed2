package agent

import (
	"strings"

	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/schema"
)

// Reply is the answer to a [Request]. The zero value has no opinion.
type Reply struct {
	Action schema.Action
	Reason string
	// Command, if set, runs in place of the request's.
	Command string
}

// Asking is a way to put a command to a person.
type Asking uint8

// The ways of asking.
const (
	// CannotAsk means that an ask would hang, be refused for good, or run with
	// no prompt or no sandbox.
	CannotAsk Asking = iota
	// AskByReply means that the reply's ask brings up a prompt.
	AskByReply
	// AskByPrefix means that a rewrite to [Wrapper.Ask] does.
	AskByPrefix
)

// Asking says how a person can be asked about this command, given whether the
// reply also has to rewrite it.
func (r *Request) Asking(rewritten bool) Asking {
	if r.Client.asking == nil {
		return CannotAsk
	}
	return r.Client.asking(r, rewritten)
}

// Encode returns the line to print, or "" for none.
func (r *Request) Encode(reply Reply) string {
	if text := r.Client.encode(r, reply); text != "" {
		return text + "\n"
	}
	return ""
}

// rewritten returns the tool's input with another command, or "" if there is
// none. Clients replace the input, so every other field must be in it.
func (r *Request) rewritten(command string) string {
	if command == "" {
		return ""
	}
	return r.input.With("command", settings.Quote(command))
}

// object joins keys and JSON texts, leaving out the empty ones. It is "" if
// all are.
func object(pairs ...string) string {
	var members []string
	for i := 0; i < len(pairs); i += 2 {
		if pairs[i+1] != "" {
			members = append(members, `"`+pairs[i]+`":`+pairs[i+1])
		}
	}
	if members == nil {
		return ""
	}
	return "{" + strings.Join(members, ",") + "}"
}

// text returns a JSON string, or "" for an empty one.
func text(s string) string {
	if s == "" {
		return ""
	}
	return settings.Quote(s)
}
