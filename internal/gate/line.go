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
	d, ps := g.byLayers(line, in)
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
	if err := ps.everywhere.addLimits(g, in.Limits.Presets); err != nil {
		d.fail(fmt.Errorf("--sandbox: %w", err))
	}
	if d.action != schema.Deny && ps.confined() {
		g.confine(&d, ps, in)
	}
	g.foreseeGrants(&d, line, in)
	g.applyLimits(&d, in, line)
	if in.Foresee && d.action != schema.Deny {
		g.foreseeGaps(&d)
	}
	if in.Objector != nil && d.action != schema.Deny {
		d.overrule(in.Objector.Objection(line, d))
	}
	if d.action == schema.Deny {
		d.sandboxes = Sandboxes{}
	}
	return d
}

// byLayers returns the strictest decision of the layers, and their presets.
func (g *Gate) byLayers(line []*shparse.Command, in Input) (d Decision, ps *parts) {
	ps = &parts{}
	leaves := false
	for i, l := range g.layers {
		if l.broken != nil {
			d.raise(schema.Ask, "config error: "+l.broken.Error())
			continue
		}
		verdicts := l.rules.Judge(line, l.context(in))
		l.liftByPathRules(verdicts)
		leaves = l.unconfine(verdicts, in.Unconfined) || leaves
		if i == 0 {
			g.guardFiles(verdicts, in.Dir)
			d = decide(verdicts)
		} else {
			d.tighten(l, decide(verdicts))
		}
		ps.collect(l, verdicts)
	}
	if leaves {
		d.askToLeave()
	}
	ps.hides = g.searchesPastDenies(d.verdicts)
	d.refuseExcess()
	return d, ps
}

// guardFiles holds the base layer's verdicts to the gate's own files and to the
// path rules. A command with no sandbox around it is trusted less.
func (g *Gate) guardFiles(verdicts []*rules.Verdict, dir string) {
	var ps parts
	ps.collect(g.layers[0], verdicts)
	isOne := ps.takesOneSandbox(&Limits{})
	for i, v := range verdicts {
		confined := isOne || v.Command.Kind != shparse.Call && len(ps.partOf(v.Command).chosen) > 0
		g.protectGate(verdicts[i:i+1], dir, confined)
		g.applyPathRules(verdicts[i:i+1], dir, confined)
	}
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
