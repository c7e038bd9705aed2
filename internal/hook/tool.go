package hook

import (
	"crypto/sha256"
	"fmt"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/mask"
	"github.com/runok/runok/internal/report"
	"github.com/runok/runok/internal/undo"
	"github.com/runok/runok/schema"
)

// toolCall returns what one of the client's own tools would do, or nil for the shell.
func toolCall(r *agent.Request) *gate.Call {
	if r.Kind == schema.ShellTool {
		return nil
	}
	return &gate.Call{Tool: r.Kind, Targets: r.Targets, Searches: r.Searches, Unmasked: !r.MasksResults(), Text: r.Arguments()}
}

func (c *call) answerTool() agent.Reply {
	r := c.request
	c.decide(gate.Input{Call: c.tool, Dir: r.Dir})
	var reply agent.Reply
	switch {
	case c.decision.Abstains():
	case c.decision.Action() == schema.Deny:
		return agent.Reply{Action: schema.Deny, Reason: report.DenialLine(c.decision)}
	case c.decision.Action() == schema.Ask:
		if reply = c.putToPerson(r.Asking(false) == agent.AskByReply); reply.Action == schema.Deny {
			return reply
		}
	}
	if reply.Action == 0 && !c.decision.Abstains() && r.MayAllowTool() {
		reply.Action = schema.Allow
	}
	if c.tool.Tool == schema.WriteTool {
		c.saveForUndo(c.tool.Targets)
	}
	if c.decision.Reveals() {
		// Without the ticket the result is masked, which loses nothing.
		_ = c.approvals().Issue(c.revealing())
	}
	return reply
}

// afterTool masks a file tool's result, unless seeing a secret was its point.
func (c *call) afterTool() agent.Reply {
	if c.tool.Tool == schema.WriteTool && c.undoes() {
		undo.AfterWrite(c.gate.Config().Root, c.request.Tool, c.tool.Targets)
	}
	if !c.tool.Tool.TakesPaths() || !c.gate.Masks() || c.approvals().Redeem(c.revealing()) {
		return agent.Reply{}
	}
	return c.request.Masked(mask.Find(c.gate.Config().Root, c.request.Dir).Text)
}

func (c *call) undoes() bool {
	set := c.gate.Config()
	return set.Root != "" && set.Base.Config.Enforcement.Undo.Or(true)
}

// saveForUndo keeps the files that the client is about to write itself.
func (c *call) saveForUndo(files []string) {
	if !c.undoes() {
		return
	}
	if err := undo.BeforeWrite(c.gate.Config().Root, c.request.Tool, files); err != nil {
		c.server.Console.Warnf("%v", err)
	}
}

// revealing identifies the ticket that lets one result through unmasked.
func (c *call) revealing() []string {
	return []string{"reveal", c.request.SessionID, c.request.ToolUseID, c.tool.String()}
}

// argumentsDigest makes an approval hold for one content only.
func (c *call) argumentsDigest() string {
	return fmt.Sprintf("%x", sha256.Sum256([]byte(c.tool.Text)))[:16]
}
