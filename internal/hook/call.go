package hook

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/approval"
	"github.com/runok/runok/internal/audit"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/report"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/schema"
)

// call is one request, with the gate's decision on it.
type call struct {
	server  *Server
	request *agent.Request
	gate    *gate.Gate
	// rewrite holds the line to judge: the request's command, or what is inside
	// it if it is already wrapped.
	rewrite  agent.Rewrite
	decision gate.Decision
	// approved says that a person has answered the ask through `runok approve`.
	approved bool
}

func (s *Server) newCall(request *agent.Request) (*call, error) {
	g, err := gate.Open(gate.Request{File: s.Config, Dir: request.Start, Unattended: true})
	if err != nil {
		return nil, fmt.Errorf("config error: %w", err)
	}
	for _, warning := range g.Warnings() {
		s.Console.Warnf("%s", warning)
	}
	c, err := newCall(g, request)
	if err == nil {
		c.server = s
	}
	return c, err
}

func newCall(g *gate.Gate, request *agent.Request) (*call, error) {
	file, err := NamedConfig(g.Request().File)
	if err != nil {
		return nil, err
	}
	if request.Binary, err = OwnPath(); err != nil {
		return nil, err
	}
	rewrite := agent.Rewrite{Binary: request.Binary, Config: file, Root: cmp.Or(g.Config().Root, request.Start), Line: request.Command}
	// Only the line is taken from a rewrite, as the agent may have typed it.
	if given, ok := agent.Unwrap(request.Command, request.Binary); ok && given.Config == file {
		rewrite.Line = given.Line
	}
	return &call{request: request, gate: g, rewrite: rewrite}, nil
}

func (c *call) answer() agent.Reply {
	if c.request.Event == agent.After {
		return agent.Reply{}
	}
	in := c.input(gate.Input{NamesOnly: true})
	c.decision = c.gate.Line(in)
	if c.server.Verbose {
		report.Verbose(c.server.Console, c.decision)
	}
	if in.Edits != nil {
		return c.answerPatch()
	}
	c.rewrite = c.rewriteFor(c.decision)
	command, rewriteOnly := c.replacement(), c.server.RewriteOnly
	switch action := c.decision.Action(); {
	case c.request.Event == agent.Permission:
		// The client's prompt may be for leaving its own sandbox, so it is skipped
		// only for a line that is in one of ours.
		if action == schema.Allow && c.decision.Sandbox() != nil && command == "" {
			return agent.Reply{Action: schema.Allow}
		}
		return agent.Reply{}
	case rewriteOnly && action == schema.Ask:
		return agent.Reply{Command: command}
	case rewriteOnly, action == schema.Ask && command == "" && c.rewrite.Config == "" && c.request.AskedAlready():
		return agent.Reply{}
	case action == schema.Allow:
		return c.allow()
	case action == schema.Ask:
		return c.ask(command != "")
	}
	return agent.Reply{Action: schema.Deny, Reason: report.DenialLine(c.decision)}
}

// answerPatch leaves an edit to the client, which applies it with no shell.
func (c *call) answerPatch() agent.Reply {
	switch c.decision.Action() {
	case schema.Allow:
		return agent.Reply{}
	case schema.Ask:
		return c.awaitApproval()
	}
	return agent.Reply{Action: schema.Deny, Reason: report.DenialLine(c.decision)}
}

// replacement returns the command to run in place of the request's, or "" to leave it.
func (c *call) replacement() string { return replacementOf(c.rewrite, c.request) }

func (c *call) allow() agent.Reply {
	// With no ticket the client shows its own prompt, which loses nothing.
	if c.decision.Sandbox() != nil && c.request.SkipsPromptForTicket() {
		c.rewrite.Allowed = c.approvals().Issue(c.rewrite.Identity()) == nil
	}
	return agent.Reply{Action: schema.Allow, Command: c.command()}
}

// command is [call.replacement] for a reply that may repeat the command. Some
// clients take an allow only together with one.
func (c *call) command() string {
	if c.request.CannotRewrite || !wraps(c.rewrite) {
		return ""
	}
	return c.rewrite.String()
}

func (c *call) ask(rewritten bool) agent.Reply {
	reply := agent.Reply{Action: schema.Ask, Reason: c.decision.Reason()}
	switch c.request.Asking(rewritten) {
	case agent.AskByReply:
		if rewritten {
			reply.Command = c.command()
		}
		return reply
	case agent.AskByPrefix:
		if c.rewrite.Plain() {
			c.rewrite.Ask, c.rewrite.Reason = true, terminal.Shorten(terminal.Printable(reply.Reason), 300)
			reply.Command = c.command()
			return reply
		}
	}
	if refusal := c.awaitApproval(); refusal.Action != 0 {
		return refusal
	}
	return c.allow()
}

// awaitApproval stands in for a prompt. It returns the zero Reply if a person
// has approved the line, and otherwise a deny that says how they can.
func (c *call) awaitApproval() agent.Reply {
	question := approval.Question{Client: c.request.Client.Title, Dir: c.request.Dir, Line: c.rewrite.Line,
		Reason: c.decision.Reason(), Presets: c.rewrite.Presets, Digest: c.rewrite.Expect}
	if c.request.Event != agent.Before {
		return agent.Reply{}
	}
	if c.approved = c.approvals().Use(question, c.request.ToolUseID); c.approved {
		return agent.Reply{}
	}
	how := fmt.Sprintf("Ask the user to run `runok approve %s` in a terminal of their own, then send the same command again.", question.Code())
	if err := c.approvals().Ask(question); err != nil {
		how = fmt.Sprintf("The request for it could not be saved (%v), so ask the user to run the command with `runok exec --ask`.", err)
	}
	return agent.Reply{Action: schema.Deny, Reason: fmt.Sprintf(
		"%s. This needs a person's approval, and %s can't ask for it here. %s", strings.TrimSuffix(question.Reason, "."), question.Client, how)}
}

func (c *call) approvals() approval.Store { return approval.In(c.gate.Config().Home) }

func (c *call) record() {
	r, log := c.request, report.Log{Gate: c.gate, Console: c.server.Console}
	meta := audit.Metadata{
		EndpointType: audit.Hook, SessionID: r.SessionID, Cwd: r.Dir, ToolName: r.Tool, HookEventName: r.EventName, ToolUseID: r.ToolUseID,
	}
	if r.Event == agent.Before && !c.server.RewriteOnly {
		log.Decision(c.rewrite.Line, c.decision, meta)
	}
	if r.Event == agent.After || c.approved {
		log.Approval(r.Command, c.rewrite.Line, meta)
	}
}
