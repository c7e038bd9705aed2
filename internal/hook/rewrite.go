package hook

import (
	"slices"
	"strings"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// rewriteFor returns the call of `runok sandbox` that a decision needs.
func (c *call) rewriteFor(d gate.Decision) agent.Rewrite {
	w := c.rewrite
	if !c.request.ForBash() {
		return w
	}
	if sandboxes := d.Sandboxes(); len(sandboxes.All()) > 0 {
		named := sandboxes.Choice()
		w.Presets, w.Relay, w.Expect = named.Presets, named.Relay, sandboxes.Digest()
		if c.gate.Grants().Implied() {
			w.Client = c.gate.Request().Client
		}
		w.Denies = c.request.Denies()
	} else if d.Action() == schema.Allow {
		// The line was judged as bash reads it, and no person will look at it.
		w.Unconfined = c.request.MayUseZsh() && !shparse.Portable(w.Line)
	}
	// Only a command of plain words leaves the client's own sandbox.
	leaves := w.Expect != "" && c.request.LeavesSandboxForTicket()
	w.Escaped = leaves && strings.ContainsAny(w.Line, "$`")
	w.CarryDir = wraps(w) && !leaves && c.moves(d)
	if c.betterLeftAsItIs(w, d, leaves && c.moves(d)) {
		return c.rewrite
	}
	return w
}

// moves reports whether the agent may expect its shell to end in another folder.
func (c *call) moves(d gate.Decision) bool { return c.request.KeepsDir && mayChangeDir(d.Verdicts()) }

// betterLeftAsItIs reports whether the line is a reader with literal words, which
// the guard has checked, and whose rewrite would cost a prompt or its cd.
func (c *call) betterLeftAsItIs(w agent.Rewrite, d gate.Decision, losesDir bool) bool {
	if d.Action() != schema.Allow || !d.Sandboxes().MayRunBare() || w.Line != c.request.Command {
		return false
	}
	var commands []*shparse.Command
	for _, v := range d.Verdicts() {
		commands = append(commands, v.Command)
	}
	return (losesDir && len(commands) == 1 || c.request.OnlyRewriteStops(w, commands)) && shparse.Portable(w.Line)
}

// wraps reports whether the line has to run through `runok sandbox`.
func wraps(w agent.Rewrite) bool { return w.Expect != "" || w.Ask || w.Unconfined }

// replacementOf returns the command to run in place of the request's, or "" to leave it.
func replacementOf(w agent.Rewrite, r *agent.Request) string {
	// A rewrite that the agent typed around an unconfined line only confines it.
	if !wraps(w) || w.String() == r.Command {
		return ""
	}
	return w.String()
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
