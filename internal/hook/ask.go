package hook

import (
	"fmt"
	"strings"
	"time"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/approval"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/schema"
)

// maxDetail is how much of a tool's input `runok approve` shows.
const maxDetail = 8 << 10

// putToPerson returns the zero Reply if a person has approved the call, and an
// ask if the client can prompt and somebody is there. Otherwise it leaves the
// question for `runok approve`, and returns a deny that says so.
func (c *call) putToPerson(canPrompt bool) agent.Reply {
	question := c.question()
	if c.approved = c.approvals().Use(question, c.request.ToolUseID); c.approved {
		return agent.Reply{}
	}
	until, away := approval.AwayUntil(c.gate.Config().Home)
	if canPrompt && !away {
		return agent.Reply{Action: schema.Ask, Reason: question.Reason}
	}
	why := question.Client + " can't ask for it here"
	how := fmt.Sprintf("Ask the user to run `runok approve %s` in a terminal of their own, then send the same command again.", question.Code())
	save := c.approvals().Ask
	if away {
		why, save = "nobody is there until "+until.Local().Format(time.DateTime[:16]), c.approvals().Queue
		how = fmt.Sprintf("Your request is queued for `runok approve %s`. Do not wait for it, and do not try another way: "+
			"go on with other work, and say at the end what is left.", question.Code())
	}
	if err := save(question); err != nil {
		how = fmt.Sprintf("The request for it could not be saved (%v), so tell the user what you need.", err)
	}
	return agent.Reply{Action: schema.Deny, Reason: fmt.Sprintf(
		"%s. This needs a person's approval, and %s. %s", strings.TrimSuffix(question.Reason, "."), why, how)}
}

func (c *call) question() approval.Question {
	q := approval.Question{Client: c.request.Client.Title, Dir: c.request.Dir, Line: c.subject(), Reason: c.decision.Reason()}
	if c.tool != nil {
		q.Input, q.Digest = terminal.Shorten(c.tool.Text, maxDetail), c.argumentsDigest()
	} else {
		q.Presets, q.Digest = c.rewrite.Presets, c.rewrite.Expect
	}
	return q
}

func (c *call) approvals() approval.Store { return approval.In(c.gate.Config().Home) }
