package agent

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/runok/runok/internal/agent/wire"
	"github.com/runok/runok/internal/fspath"
)

// Event is why a client calls the hook.
type Event uint8

// The events. Other is any event or tool about which runok has no opinion.
const (
	Other Event = iota
	// Before asks whether a command may run.
	Before
	// After tells that a command ran.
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
	Command              string
	// Start is where the agent was started, which no command can change. Dir is
	// where this command will run.
	Start, Dir string
	// KeepsDir says that a cd in this command lasts to the next.
	KeepsDir bool
	// CannotRewrite says that the reply can't change the command.
	CannotRewrite bool
	// Binary is the path of runok, for a rewrite. The caller sets it.
	Binary string

	// input is arguments taken apart, or nil if they are no object.
	payload, input wire.Object
	arguments      wire.Value
	loaded         *loadedRules
	process        *process
}

// Decode reads a hook's input. named is the client given by --agent, or nil.
func Decode(text string, named *Client) (*Request, error) {
	payload, err := wire.Value(strings.TrimPrefix(text, "\ufeff")).Object()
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
	command := r.input.Get("command")
	switch {
	case r.Tool == "":
		return nil, errors.New("the hook's input names no tool")
	case !runsShell(r.Tool), r.Tool == "Monitor" && r.input != nil && command == nil:
		r.Event = Other
		return r, nil
	case !command.IsString():
		return nil, fmt.Errorf("the hook's input for %s holds no command", r.Tool)
	}
	r.Command = command.Str()
	if !filepath.IsAbs(r.Start) {
		if r.Start, err = os.Getwd(); err != nil {
			return nil, fmt.Errorf("can't tell where the agent was started: %w", err)
		}
	}
	r.Dir = fspath.Dir(r.Start).Join(r.Dir)
	return r, nil
}

func eventNamed(name string) Event {
	switch name {
	case "PreToolUse", "preToolUse", "BeforeTool", cursorShellEvent:
		return Before
	case "PostToolUse", "postToolUse", "AfterTool", "PostToolUseFailure":
		return After
	case "PermissionRequest":
		return Permission
	}
	return Other
}

// runsShell takes every client's names, so that a wrong --agent hides nothing.
func runsShell(tool string) bool {
	switch tool {
	case "Bash", "Monitor", "bash", "Shell", "run_shell_command":
		return true
	}
	return false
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
