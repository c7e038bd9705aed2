package hook

import (
	"cmp"
	"fmt"

	"github.com/runok/runok/internal/agent"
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
	rewrite agent.Rewrite
	// line is the same line, for the deadline's goroutine to read.
	line string
	// tool is the call of a tool other than the shell.
	tool     *gate.Call
	decision gate.Decision
	// approved says that a person has answered the ask through `runok approve`.
	approved bool
}

func (s *Server) newCall(request *agent.Request) (*call, error) {
	g, err := gate.Open(gate.Request{File: s.Config, Dir: request.Start, Unattended: true, Client: request.Client.Name, ClientRules: request})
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
	rewrite := agent.Rewrite{Binary: request.Binary, Config: file, Root: cmp.Or(g.Config().Root, request.Start), Line: request.Command}
	// Only the line is taken from a rewrite, as the agent may have typed it.
	if given, ok := agent.Unwrap(request.Command, request.Binary); ok && given.Config == file {
		rewrite.Line = given.Line
	}
	return &call{request: request, gate: g, rewrite: rewrite, line: rewrite.Line, tool: toolCall(request)}, nil
}

func (c *call) answer() agent.Reply {
	switch after := c.request.Event == agent.After; {
	case c.tool != nil && (c.server.RewriteOnly || c.request.AskedAlready()), c.tool == nil && after:
		return agent.Reply{}
	case after:
		return c.afterTool()
	case c.tool != nil:
		return c.answerTool()
	}
	return c.answerLine()
}

func (c *call) decide(in gate.Input) {
	c.decision = c.gate.Decide(in)
	if c.server.Verbose {
		report.Verbose(c.server.Console, c.decision)
	}
}

func (c *call) answerLine() agent.Reply {
	in := c.input(gate.Input{NamesOnly: true})
	c.decide(in)
	if in.Edits != nil {
		return c.answerPatch(in.Edits)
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
func (c *call) answerPatch(files []string) (reply agent.Reply) {
	switch {
	case c.request.Event != agent.Before:
		return reply
	case c.decision.Action() == schema.Deny:
		return agent.Reply{Action: schema.Deny, Reason: report.DenialLine(c.decision)}
	case c.decision.Action() == schema.Ask:
		reply = c.putToPerson(false)
	}
	if reply.Action != schema.Deny {
		c.saveForUndo(files)
	}
	return reply
}

// replacement returns the command to run in place of the request's, or "" to leave it.
func (c *call) replacement() string { return replacementOf(c.rewrite, c.request) }

func (c *call) allow() agent.Reply {
	if c.request.SkipsPromptForTicket() || c.request.LeavesSandboxForTicket() {
		c.issueTicket()
	}
	reply := agent.Reply{Action: schema.Allow, Command: c.command(), Note: c.note()}
	// An allow would skip the check that the client makes in these modes.
	if mode := c.request.Mode(); !c.approved && (mode == agent.Screening || mode == agent.Planning && !wraps(c.rewrite)) {
		reply.Action = 0
	}
	return reply
}

// note tells the model of a cd that the rewrite can't carry back.
func (c *call) note() string {
	if !wraps(c.rewrite) || c.rewrite.CarryDir || !c.moves(c.decision) {
		return ""
	}
	return "runok: a cd in this line does not last to the next call. To move the shell, send the cd alone."
}

// issueTicket vouches for a confined line. With no ticket the client prompts,
// or keeps its own sandbox, which loses no protection.
func (c *call) issueTicket() {
	if c.rewrite.Expect != "" {
		c.rewrite.Allowed = c.approvals().Issue(c.rewrite.Identity()) == nil
	}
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
	asking := c.request.Asking(rewritten)
	reply := c.putToPerson(asking == agent.AskByReply || asking == agent.AskByPrefix && c.rewrite.Plain())
	switch {
	case reply.Action == 0:
		return c.allow()
	case reply.Action == schema.Deny:
	case asking == agent.AskByPrefix:
		c.rewrite.Ask, c.rewrite.Reason = true, terminal.Shorten(terminal.Printable(reply.Reason), 300)
		reply.Command = c.command()
	case rewritten:
		if c.request.LeavesSandboxForTicket() {
			c.issueTicket()
		}
		reply.Command, reply.Note = c.command(), c.note()
	}
	return reply
}

// subject is the line, or the tool's call, as people and the log read it.
func (c *call) subject() string {
	if c.tool != nil {
		return c.tool.String()
	}
	return c.line
}

func (c *call) metadata() audit.Metadata {
	r := c.request
	meta := audit.Metadata{
		Client: r.Client.Name, EndpointType: audit.Hook, SessionID: r.SessionID, Cwd: r.Dir,
		ToolName: r.Tool, HookEventName: r.EventName, ToolUseID: r.ToolUseID,
	}
	if c.tool != nil {
		meta.Call = &audit.Call{Tool: c.tool.Tool.String(), Targets: c.tool.Targets, Searches: c.tool.Searches}
	}
	return meta
}

func (c *call) log() report.Log { return report.Log{Gate: c.gate, Console: c.server.Console} }

// record leaves out a tool's call on which the gate had no opinion.
func (c *call) record() {
	r := c.request
	if hasOpinion := c.decision.Action() != 0 && !c.decision.Abstains(); hasOpinion && r.Event == agent.Before && !c.server.RewriteOnly {
		c.log().Decision(c.subject(), c.decision, c.metadata())
	}
	if r.Event == agent.After && c.mayHaveAsked() || c.approved {
		c.log().Approval(cmp.Or(r.Command, c.subject()), c.subject(), c.metadata())
	}
}

// mayHaveAsked spares most calls of a tool a search of the log, which lacks them.
func (c *call) mayHaveAsked() bool {
	return c.tool == nil || c.gate.Decide(gate.Input{Call: c.tool, Dir: c.request.Dir}).Action() == schema.Ask
}

// recordLate logs the deny that the deadline gave.
func (c *call) recordLate(cause error) {
	if c.request.Event == agent.Before && !c.server.RewriteOnly {
		c.log().Decision(c.subject(), gate.Failure(cause), c.metadata())
	}
}
