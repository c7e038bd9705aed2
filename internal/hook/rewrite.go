package hook

import (
	"slices"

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
	w.CarryDir = wraps(w) && c.request.KeepsDir && mayChangeDir(d.Verdicts())
	return w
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
