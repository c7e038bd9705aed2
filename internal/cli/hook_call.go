package cli

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/audit"
	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// hookCall fits the gate's decision on one request to what its client can do.
type hookCall struct {
	app     *app
	request *agent.Request
	gate    *gate.Gate
	// wrapper holds the line to judge: the request's command, or what is inside
	// it if it is already wrapped.
	wrapper  agent.Wrapper
	decision gate.Decision
	// approved says that a person has answered the ask through `runok approve`.
	approved bool
}

func (a *app) newHookCall(request *agent.Request) (*hookCall, error) {
	file, err := a.namedConfig()
	if err != nil {
		return nil, err
	}
	if request.Binary, err = ownPath(); err != nil {
		return nil, err
	}
	g, err := a.loadGate(config.Request{Dir: request.Start, Hook: true})
	if err != nil {
		return nil, err
	}
	wrapper := agent.Wrapper{Binary: request.Binary, Config: file, Root: cmp.Or(g.Config().Root, request.Start), Line: request.Command}
	// Only the line is taken from a wrapper, as the agent may have typed it.
	if given, ok := agent.Unwrap(request.Command, request.Binary); ok && given.Config == file {
		wrapper.Line = given.Line
	}
	return &hookCall{app: a, request: request, gate: g, wrapper: wrapper}, nil
}

func (c *hookCall) answer(opts hookOptions) agent.Reply {
	if c.request.Event == agent.After {
		return agent.Reply{}
	}
	c.decision = c.gate.Judge(gate.Input{Line: c.wrapper.Line, Dir: c.request.Dir, NamesOnly: true})
	if opts.verbose {
		c.app.verbose(c.decision)
	}
	if strings.Contains(c.wrapper.Line, "\x00") {
		c.tighten(schema.Deny, "the line holds a NUL byte, which no shell reads as it was judged")
	}
	if files, ok := c.request.Patch(); ok {
		return c.answerPatch(files)
	}
	if confinement := c.decision.Sandbox; confinement != nil {
		c.wrapper.Presets, c.wrapper.Expect = confinement.Presets, confinement.Digest
	} else if c.decision.Action == schema.Allow {
		// The line was judged as bash reads it, and no person will look at it.
		c.wrapper.Unconfined = c.request.MayUseZsh() && !shparse.Portable(c.wrapper.Line)
	}
	c.wrapper.CarryDir = c.wraps() && c.request.KeepsDir && mayChangeDir(c.decision.Verdicts)
	c.applyClientRules()
	rewrite := c.rewrite()
	switch action := c.decision.Action; {
	case c.request.Event == agent.Permission:
		// The client's prompt may be for leaving its own sandbox, so it is skipped
		// only for a line that is in one of ours.
		if action == schema.Allow && c.decision.Sandbox != nil && rewrite == "" {
			return agent.Reply{Action: schema.Allow}
		}
		return agent.Reply{}
	case opts.rewriteOnly && action == schema.Ask:
		return agent.Reply{Command: rewrite}
	case opts.rewriteOnly, action == schema.Ask && rewrite == "" && c.wrapper.Config == "" && c.request.AskedAlready():
		return agent.Reply{}
	case rewrite != "" && c.request.Fixed:
		c.tighten(schema.Deny, "the line needs `runok sandbox`, which the "+c.request.EventName+" hook can't add; run `runok init`")
	case action == schema.Allow:
		return c.allow()
	case action == schema.Ask:
		return c.ask(rewrite != "")
	}
	return agent.Reply{Action: schema.Deny, Reason: denial(c.decision)}
}

// wraps reports whether the line has to run through `runok sandbox`.
func (c *hookCall) wraps() bool {
	return c.decision.Sandbox != nil || c.wrapper.Ask || c.wrapper.Unconfined
}

// rewrite returns the command to run in place of the request's, or "" to leave it.
func (c *hookCall) rewrite() string {
	command := c.wrapper.Line
	if c.wraps() {
		command = c.wrapper.String()
	}
	// A wrapper that the agent typed around an unconfined line only confines it.
	if command == c.request.Command || command == c.wrapper.Line {
		return ""
	}
	return command
}

// tighten puts a stricter decision, which no rule of ours made, in place of the gate's.
func (c *hookCall) tighten(action schema.Action, reason string) {
	if action <= c.decision.Action {
		return
	}
	c.decision = gate.Decision{Action: action, Message: reason, Verdicts: c.decision.Verdicts, Sandbox: c.decision.Sandbox}
	if action == schema.Deny {
		c.decision.Sandbox = nil
	}
}

// applyClientRules judges the line by the client's own deny and ask rules
// wherever the reply would keep the client from doing so.
func (c *hookCall) applyClientRules() {
	hidden := c.wraps() || c.wrapper.Line != c.request.Command || c.request.AllowOverridesRules()
	if c.decision.Action == schema.Deny || !hidden && c.decision.Action == schema.Allow {
		return
	}
	objection := c.request.Objection(c.wrapper.Line)
	if objection.Action != schema.Ask || !c.request.PromptsFor(c.wrapper) {
		c.tighten(objection.Action, objection.Reason)
	}
}

func (c *hookCall) allow() agent.Reply {
	// With no ticket the client shows its own prompt, which loses nothing.
	if c.decision.Sandbox != nil && c.request.Passes() {
		c.wrapper.Allowed = c.approvals().Issue(c.wrapper) == nil
	}
	return agent.Reply{Action: schema.Allow, Command: c.command()}
}

// command is [hookCall.rewrite] for a reply that may repeat the command. Some
// clients take an allow only together with one.
func (c *hookCall) command() string {
	if c.request.Fixed || !c.wraps() {
		return ""
	}
	return c.wrapper.String()
}

func (c *hookCall) ask(rewritten bool) agent.Reply {
	reply := agent.Reply{Action: schema.Ask, Reason: c.decision.Reason()}
	switch c.request.Asking(rewritten) {
	case agent.AskByReply:
		if rewritten {
			reply.Command = c.command()
		}
		return reply
	case agent.AskByPrefix:
		if c.wrapper.Plain() {
			c.wrapper.Ask, c.wrapper.Reason = true, shorten(printable(reply.Reason), 300)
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
func (c *hookCall) awaitApproval() agent.Reply {
	question := agent.Question{Client: c.request.Client.Title, Dir: c.request.Dir, Line: c.wrapper.Line,
		Reason: c.decision.Reason(), Presets: c.wrapper.Presets, Digest: c.wrapper.Expect}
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

func (c *hookCall) approvals() agent.Approvals { return agent.ApprovalsOf(c.gate.Config().Home) }

// answerPatch leaves an edit to the client, which applies it with no shell, as
// long as no rule objects and it stays among the project's ordinary files.
func (c *hookCall) answerPatch(files []string) agent.Reply {
	c.decision.Sandbox = nil
	byRule := func(v *rules.Verdict) bool { return v.Action != schema.Allow && !v.ByDefault }
	if c.decision.Action == schema.Ask && c.decision.ByDefault && !slices.ContainsFunc(c.decision.Verdicts, byRule) {
		c.decision = gate.Decision{Action: schema.Allow, Verdicts: c.decision.Verdicts}
	}
	for _, file := range files {
		if !c.isOrdinaryFile(file) {
			c.tighten(schema.Ask, "the patch changes "+file+", which is outside the project or can switch runok off")
		}
	}
	switch c.decision.Action {
	case schema.Allow:
		return agent.Reply{}
	case schema.Ask:
		return c.awaitApproval()
	}
	return agent.Reply{Action: schema.Deny, Reason: denial(c.decision)}
}

func (c *hookCall) isOrdinaryFile(file string) bool {
	set := c.gate.Config()
	file = followLinks(file)
	holdsFile := func(path string) bool { return strings.HasPrefix(file+"/", followLinks(path)+"/") }
	protected := slices.Concat(set.Protected, agent.SettingsPaths(set.Home, set.Root), []string{c.request.Binary})
	return set.Root != "" && holdsFile(set.Root) && !slices.ContainsFunc(protected, holdsFile)
}

// followLinks resolves as much of a path as exists.
func followLinks(path string) string {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	if parent := filepath.Dir(path); parent != path {
		return filepath.Join(followLinks(parent), filepath.Base(path))
	}
	return path
}

func (c *hookCall) record(opts hookOptions) {
	r := c.request
	meta := audit.Metadata{EndpointType: audit.Hook, SessionID: r.SessionID, Cwd: r.Dir, ToolName: r.Tool, HookEventName: r.EventName, ToolUseID: r.ToolUseID}
	if r.Event == agent.Before && !opts.rewriteOnly {
		c.app.record(c.gate, c.wrapper.Line, c.decision, meta)
	}
	if r.Event == agent.After || c.approved {
		c.app.recordApproval(c.gate, r.Command, c.wrapper.Line, meta)
	}
}

// denial words a deny as upstream does.
func denial(d gate.Decision) string {
	reason := "denied: " + d.Pattern
	switch {
	case d.Pattern == "" && !d.ByDefault:
		return d.Reason()
	case d.Pattern == "":
		reason = "command denied by default policy"
	}
	if d.Message != "" {
		reason += " (" + d.Message + ")"
	}
	if d.FixSuggestion != "" {
		reason += " [suggestion: " + d.FixSuggestion + "]"
	}
	if d.Hint != "" {
		reason += "; " + d.Hint
	}
	return reason
}

// mayChangeDir keeps the rewrite plain for the many lines that can't move the shell.
func mayChangeDir(verdicts []*rules.Verdict) bool {
	return slices.ContainsFunc(verdicts, func(v *rules.Verdict) bool {
		if v.Command.Kind == shparse.Opaque {
			return true
		}
		moves := len(v.Command.Words) > 0 && slices.Contains([]string{"cd", "pushd", "popd", "source", "."}, v.Command.Words[0].Text)
		return moves || mayChangeDir(v.Inner)
	})
}

func shorten(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	return strings.ToValidUTF8(text[:limit], "") + "..."
}
