package agent

import (
	"fmt"
	"strings"

	"github.com/runok/runok/internal/agent/wire"
	"github.com/runok/runok/schema"
)

// Client is one coding agent. To add one, write its file, list it in [Clients],
// and give it a row in package install.
type Client struct {
	// Name is the value of --agent, and Title what its maker calls it.
	Name, Title string
	// Programs are the names of its executable.
	Programs []string

	// sent reports whether a payload bears this client's mark.
	sent func(payload wire.Object) bool
	// decode corrects what [Decode] assumed from Claude Code's format.
	decode func(r *Request)
	// encode returns the text of a reply, or nil to say nothing.
	encode func(r *Request, reply Reply) wire.Value
	// replaceResult returns the reply that gives the model another result.
	replaceResult func(result wire.Value) wire.Value
	// tools are those that runok judges, beside MCP's. The name of one of those
	// is MCPPrefix, the server, mcpSeparator and the tool; with no separator it
	// lacks the server. notMCP are its own tools whose names look like that.
	tools                   []tool
	MCPPrefix, mcpSeparator string
	notMCP                  []string
	// mode returns the mode that the session is in.
	mode func(r *Request) Mode
	// asking says how a person can be asked about a command that is to be
	// rewritten, or left as it is.
	asking func(r *Request, rewritten bool) Asking
	// rules reads the client's own rules.
	rules func(r *Request) (ruleSet, error)
	// pathRules returns those of them that are about files, as rules of runok.
	pathRules func(r *Request) []schema.Rule
	// allowOverrides says that the hook's allow beats those rules.
	allowOverrides bool
	// limitsTools reports whether any of them is about a tool other than the
	// shell. It is nil where the hook can't tell.
	limitsTools func(r *Request) bool
	// promptsForRewrite says that it matches its ask rules against a rewrite too.
	promptsForRewrite bool
	// promptsForUnlisted says that it prompts, also after the hook's allow, for
	// all that none of its own allow rules covers.
	promptsForUnlisted bool
	// screensPlans says that in plan mode it checks a command that it does not
	// know for a reader, also after the hook's allow.
	screensPlans bool
	// hasTicketRule reports whether init's rule is in force, which runs a rewrite
	// that has a ticket with no prompt.
	hasTicketRule func(r *Request) bool
	// leavesSandboxForTicket reports whether it has a sandbox of its own, which
	// it is set to leave for such a rewrite.
	leavesSandboxForTicket func(r *Request) bool
	// askedAlready reports whether another hook of runok has seen this very call.
	askedAlready func(r *Request) bool
	// edits returns the files of a command that the client carries out itself.
	edits func(command, dir string) (files []string, ok bool)
	// shell returns the shell that the client is set to use. It is nil where the
	// hook can't tell.
	shell func() string
}

// Clients returns every client, in the order in which payloads are told apart.
func Clients() []*Client {
	return []*Client{Claude, Cursor, Opencode, Gemini, Codex, Copilot}
}

// Names lists the values of --agent.
func Names() []string {
	var names []string
	for _, client := range Clients() {
		names = append(names, client.Name)
	}
	return names
}

// Lookup returns the client of that name.
func Lookup(name string) (*Client, error) {
	for _, client := range Clients() {
		if client.Name == name {
			return client, nil
		}
	}
	return nil, fmt.Errorf("unknown agent %q; use one of %s", name, strings.Join(Names(), ", "))
}

// caller tells the client by its payload, since some run each other's hooks and
// set each other's variables. Claude Code's payload has no mark.
func caller(payload wire.Object, named *Client) *Client {
	for _, client := range Clients() {
		if client.sent != nil && client.sent(payload) {
			return client
		}
	}
	if named != nil {
		return named
	}
	return Claude
}

// ReplacesResults reports whether a hook can change what the model sees of a tool's result.
func (c *Client) ReplacesResults() bool { return c.replaceResult != nil }
