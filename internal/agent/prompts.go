package agent

import (
	"slices"

	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// OnlyRewriteStops reports whether the client would prompt for a rewrite, or
// refuse it, though it runs the line's own commands unasked.
func (r *Request) OnlyRewriteStops(w Rewrite, commands []*shparse.Command) bool {
	set, _ := r.rules()
	byRule := len(set) > 0 && set.winner(plainSubject(w.String())).action > schema.Allow
	byMode := r.Client.screensPlans && r.Mode() == Planning
	unlisted := r.Client.promptsForUnlisted && !r.SkipsPromptForTicket() && r.listsAll(commands)
	return (byRule || byMode || unlisted) && r.Objection(commands, w.Line).Action == 0
}

// listsAll reports whether each command has one of the client's own allow rules.
func (r *Request) listsAll(commands []*shparse.Command) bool {
	allowed := AllowedBy(r.Client, r.Start)
	return !slices.ContainsFunc(commands, func(command *shparse.Command) bool {
		words := newSubject(command).words
		return !slices.ContainsFunc(allowed, func(a Allowed) bool {
			return slices.Equal(words[:min(len(words), len(a.Example))], a.Example)
		})
	})
}
