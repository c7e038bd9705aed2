package agent

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/runok/runok/internal/agent/wire"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/schema"
)

// Event is why a client calls the hook.
type Event uint8

// The events. Other is any event or tool about which runok has no opinion.
const (
	Other Event = iota
	// Before asks whether a tool may run.
	Before
	// After tells that it ran, or failed.
	After
	// Permission offers to answer a prompt of the client's own.
	Permission
)

// Request is one call of the hook, from any client.
type Request struct {
	Client *Client
	Event  Event
	// EventName and Tool are as the client spells them.
	EventName, Tool      string
	SessionID, ToolUseID string
	// Kind is what the tool does. Command is the line of a shell tool, and Targets
	// are the absolute paths, the addresses or the readings of the name of another.
	Kind    schema.Tool
	Command string
	Targets []string
	// Searches says that a read also shows the files below its targets.
	Searches bool
	// Start is where the agent was started, which no command can change. Dir is
	// where this command will run.
	Start, Dir string
	// KeepsDir says that a cd in this command lasts to the next.
	KeepsDir bool
	// Unconfined says that the agent asks for the line to run with no sandbox.
	Unconfined bool
	// CannotRewrite says that the reply can't change the command.
	CannotRewrite bool
	// Binary is the path of runok, for a rewrite. The caller sets it.
	Binary string

	// input is arguments taken apart, or nil if they are no object.
	payload, input    wire.Object
	arguments, result wire.Value
	// borrowed is the client whose hook this one is running, in that one's format.
	borrowed *Client
	// mcpName is SERVER/TOOL, where the payload states it.
	mcpName    string
	powerShell bool
	loaded     *loadedRules
	sources    func() ([]claudeSettings, error)
	process    *process
}

// Decode reads a hook's input. named is the client given by --agent, or nil.
func Decode(text []byte, named *Client) (*Request, error) {
	payload, err := wire.Value(bytes.TrimPrefix(text, []byte("\ufeff"))).Object()
	if err != nil {
		return nil, fmt.Errorf("the hook's input is not JSON: %w", err)
	}
	r := &Request{
		Client:    caller(payload, named),
		EventName: payload.Get("hook_event_name").Str(),
		Tool:      payload.Get("tool_name").Str(),
		SessionID: payload.Get("session_id").Str(),
		ToolUseID: payload.Get("tool_use_id").Str(),
		Dir:       payload.Get("cwd").Str(),
		payload:   payload,
		result:    payload.Get("tool_response"),
		arguments: payload.Get("tool_input"),
	}
	r.input, _ = r.arguments.Object()
	if r.EventName == "" {
		r.EventName = "PreToolUse"
	}
	r.Client.decode(r)
	if r.Event = eventNamed(r.EventName); r.Event == Other {
		return r, nil
	}
	if r.Tool == "" {
		return nil, errors.New("the hook's input names no tool")
	}
	if !filepath.IsAbs(r.Start) {
		if r.Start, err = os.Getwd(); err != nil {
			return nil, fmt.Errorf("can't tell where the agent was started: %w", err)
		}
	}
	r.Start = fspath.Restore(r.Start)
	r.Dir = fspath.Restore(fspath.Dir(r.Start).Join(r.Dir))
	known, err := r.decodeTool()
	if err != nil {
		return nil, err
	}
	if !known || r.Event == Permission && r.Kind != schema.ShellTool {
		r.Event = Other
	}
	return r, nil
}

// protocol returns the client whose names the payload uses.
func (r *Request) protocol() *Client { return cmp.Or(r.borrowed, r.Client) }

func eventNamed(name string) Event {
	switch name {
	case "PreToolUse", "preToolUse", "BeforeTool", cursorShellEvent, cursorReadEvent:
		return Before
	case "PostToolUse", "postToolUse", "AfterTool", "PostToolUseFailure", "postToolUseFailure":
		return After
	case "PermissionRequest":
		return Permission
	}
	return Other
}

// startFrom sets Start from the first variable that is set, else from the
// payload's cwd. It is for the clients whose cwd no command moves.
func (r *Request) startFrom(variables ...string) {
	for _, variable := range variables {
		r.Start = cmp.Or(r.Start, os.Getenv(variable))
	}
	if r.Start == "" && isDir(r.Dir) {
		r.Start = r.Dir
	}
}

func isDir(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// Patch returns the files that the command changes if it is an edit that the
// client carries out itself, unless it is rewritten.
func (r *Request) Patch() (files []string, ok bool) {
	if r.Client.edits == nil {
		return nil, false
	}
	return r.Client.edits(r.Command, r.Dir)
}

// AskedAlready reports whether another hook of runok has put the same question.
func (r *Request) AskedAlready() bool {
	return r.Client.askedAlready != nil && r.Client.askedAlready(r)
}
