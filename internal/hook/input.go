package hook

import (
	"cmp"
	"slices"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// AsSentBy returns in as the gate would get it from that client's hook.
func AsSentBy(client *agent.Client, g *gate.Gate, in gate.Input) (gate.Input, error) {
	start := cmp.Or(g.Config().Root, in.Dir)
	if in.Call != nil {
		in.Call.Unmasked = !client.ReplacesResults()
		return in, nil
	}
	binary, err := OwnPath()
	if err != nil {
		return in, err
	}
	c, err := newCall(g, &agent.Request{Client: client, Event: agent.Before, Tool: "Bash", Command: in.Text(), Start: start, Dir: in.Dir, Binary: binary})
	if err != nil {
		return in, err
	}
	return c.input(in), nil
}

// input adds to in all that the request tells the gate.
func (c *call) input(in gate.Input) gate.Input {
	in.Foresee = true
	in.Line, in.Words, in.Dir, in.Objector = c.rewrite.Line, nil, c.request.Dir, c
	in.Unconfined = c.request.Unconfined
	if files, isPatch := c.request.Patch(); isPatch {
		in.Edits = append([]string{}, files...)
	}
	return in
}

// Objection gives the client's own deny and ask rules wherever the reply would
// keep the client from applying them, and refuses a rewrite that it can't take.
func (c *call) Objection(commands []*shparse.Command, soFar gate.Decision) (schema.Action, string) {
	r, rewrite := c.request, c.rewriteFor(soFar)
	var objection agent.Reply
	hidden := wraps(rewrite) || rewrite.Line != r.Command || r.AllowOverridesRules() || !r.ForBash()
	if hidden || soFar.Action() != schema.Allow {
		objection = r.Objection(commands, rewrite.Line)
	}
	switch {
	case objection.Action != schema.Deny && r.CannotRewrite && replacementOf(rewrite, r) != "":
		return schema.Deny, "the line needs `runok sandbox`, which the " + r.EventName + " hook can't add; run `runok init`"
	case objection.Action == schema.Ask && r.PromptsFor(rewrite):
		return 0, ""
	case objection.Action == 0 && wraps(rewrite) && !onlyReads(soFar) && r.Mode() == agent.Planning:
		return schema.Ask, r.Client.Title + " is in plan or read-only mode, and this line may change files"
	}
	return objection.Action, objection.Reason
}

// onlyReads reports whether the line's sandbox keeps it from changing the project.
func onlyReads(d gate.Decision) bool {
	return d.Sandbox() != nil && d.Sandboxes().Relayed() == nil && slices.Equal(d.Sandbox().Presets(), []string{"read"})
}
