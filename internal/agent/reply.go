package agent

import (
	"github.com/runok/runok/internal/agent/wire"
	"github.com/runok/runok/schema"
)

// Reply is the answer to a [Request]. The zero value has no opinion.
type Reply struct {
	Action schema.Action
	Reason string
	// Command, if set, runs in place of the request's.
	Command string
	// Note is for the model, where the client can pass one on.
	Note string
	// result is the JSON that [Request.Masked] made of the tool's result.
	result string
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
	// AskByPrefix means that a rewrite to [Rewrite.Ask] does.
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
	text := r.Client.encode(r, reply)
	if reply.result != "" {
		text = r.Client.replaceResult(wire.Value(reply.result))
	}
	if text != nil {
		return string(text) + "\n"
	}
	return ""
}

// rewritten returns the tool's input with another command, or nil if there is
// none. Clients replace the input, so every other field must be in it.
func (r *Request) rewritten(command string) wire.Value {
	if command == "" {
		return nil
	}
	return append(wire.Object{}.WithText("command", command), r.input.Without("command")...).Value()
}
