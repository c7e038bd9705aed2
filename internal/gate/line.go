package gate

import (
	"cmp"
	"fmt"

	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// Line decides one line. It can't fail: an error is an ask or a deny.
func (g *Gate) Line(in Input) (d Decision) {
	defer denyOnPanic(&d)
	line := in.parse()
	d, chosen := g.byLayers(line, in)
	if reason := in.maskedValue(); reason != "" {
		d.overrule(schema.Deny, reason)
	}
	if in.holdsNUL() {
		d.overrule(schema.Deny, "the line holds a NUL byte, which no shell reads as it was judged")
	}
	if in.Edits != nil {
		return g.asEdit(d, in.Edits)
	}
	g.keepProjectRules(&d, in)
	if err := chosen.addLimits(g, in.Limits.Presets); err != nil {
		d.fail(fmt.Errorf("--sandbox: %w", err))
	}
	if d.action != schema.Deny && len(chosen) > 0 {
		g.confine(&d, g.adaptToGit(&d, chosen, in), in.NamesOnly && !in.Limits.Given())
	}
	g.applyLimits(&d, in, line)
	if in.Objector != nil && d.action != schema.Deny {
		d.overrule(in.Objector.Objection(line, d))
	}
	if d.action == schema.Deny {
		d.sandbox = nil
	}
	return d
}

// byLayers returns the strictest decision of the layers, and their presets.
func (g *Gate) byLayers(line []*shparse.Command, in Input) (d Decision, chosen choices) {
	leaves := false
	for i, l := range g.layers {
		if l.broken != nil {
			d.raise(schema.Ask, "config error: "+l.broken.Error())
			continue
		}
		verdicts := l.rules.Judge(line, l.context(in))
		leaves = l.unconfine(verdicts, in.Unconfined) || leaves
		chosen.collect(l, verdicts)
		if i == 0 {
			g.protectGate(verdicts, in.Dir, len(chosen) > 0)
			g.applyPathRules(verdicts, in.Dir, len(chosen) > 0)
			d = decide(verdicts)
		} else {
			d.tighten(l, decide(verdicts))
		}
	}
	if leaves {
		d.askToLeave()
	}
	d.refuseExcess()
	return d, chosen
}

// refuseExcess denies a line that was not read to its end. To ask would let
// padding turn a deny into a prompt.
func (d *Decision) refuseExcess() {
	rules.Walk(d.verdicts, func(v *rules.Verdict) {
		if v.Command.PastLimit && d.action != schema.Deny {
			d.raise(schema.Deny, v.Command.Reason+"; split the line, or put it in a script")
		}
	})
}

func denyOnPanic(d *Decision) {
	if cause := recover(); cause != nil {
		err := fmt.Errorf("runok failed on this line (%v); please report it, and try a simpler line", cause)
		*d = Decision{action: schema.Deny, message: err.Error(), err: err}
	}
}

func (l *layer) context(in Input) rules.Context {
	ctx := rules.Context{Dir: in.Dir, Explain: in.Explain, Hypothetical: in.Hypothetical}
	if l.Silent {
		ctx.Default = schema.Allow
	}
	return ctx
}

// tighten takes over a limiting layer's decision if that is stricter.
func (d *Decision) tighten(l *layer, limit Decision) {
	switch {
	case limit.action > d.action:
		*d = limit
		d.hint = l.Hint
	case limit.action < d.action && l.Name == config.ProjectLayer:
		// Trusting the project would have spared this prompt.
		d.hint = cmp.Or(d.hint, l.Hint)
	}
}
