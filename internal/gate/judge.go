package gate

import (
	"cmp"
	"fmt"

	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// Judge decides one line. It can't fail: an error is an ask or a deny.
func (g *Gate) Judge(in Input) (d Decision) {
	defer denyOnPanic(&d)
	line := in.parse()
	var chosen choices
	for i, l := range g.layers {
		if l.broken != nil {
			d.raise(schema.Ask, "config error: "+l.broken.Error())
			continue
		}
		verdicts := l.rules.Judge(line, l.context(in))
		if i == 0 {
			chosen.collect(l, verdicts, in.Fallback)
			g.protectGate(verdicts, in.Dir, len(chosen) > 0 || len(in.Also) > 0)
			d = decide(verdicts)
			continue
		}
		chosen.collect(l, verdicts, "")
		d.tighten(l, decide(verdicts))
	}
	d.refuseExcess()
	for _, name := range in.Also {
		chosen.add(choice{layer: g.layers[0], name: name})
	}
	if d.Action != schema.Deny && len(chosen) > 0 {
		g.confine(&d, g.adaptToGit(&d, chosen, in), in.NamesOnly)
	}
	if d.Action == schema.Deny {
		d.Sandbox = nil
	}
	return d
}

// refuseExcess denies a line that was not read to its end. To ask would let
// padding turn a deny into a prompt.
func (d *Decision) refuseExcess() {
	rules.Walk(d.Verdicts, func(v *rules.Verdict) {
		if v.Command.PastLimit && d.Action != schema.Deny {
			d.raise(schema.Deny, v.Command.Reason+"; split the line, or put it in a script")
		}
	})
}

func denyOnPanic(d *Decision) {
	if cause := recover(); cause != nil {
		err := fmt.Errorf("runok failed on this line (%v); please report it, and try a simpler line", cause)
		*d = Decision{Action: schema.Deny, Message: err.Error(), Err: err}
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
	case limit.Action > d.Action:
		*d = limit
		d.Hint = l.Hint
	case limit.Action < d.Action && l.Name == config.ProjectLayer:
		// Trusting the project would have spared this prompt.
		d.Hint = cmp.Or(d.Hint, l.Hint)
	}
}

// CheckProgram judges a program that starts inside a sandbox by the deny rules
// alone. The action is allow or deny.
func (g *Gate) CheckProgram(args []string, dir string) (d Decision) {
	defer denyOnPanic(&d)
	cmd := &shparse.Command{Kind: shparse.Simple, Source: Input{Words: args}.Text(), Words: make([]shparse.Word, len(args))}
	for i, arg := range args {
		cmd.Words[i].Text = arg
	}
	for _, l := range g.layers {
		if l.broken != nil {
			continue
		}
		d = decide(l.rules.Judge([]*shparse.Command{cmd}, rules.Context{Dir: dir, Hypothetical: true, DenyOnly: true}))
		if d.Err != nil || (d.Action == schema.Deny && !d.ByDefault) {
			d.Action = schema.Deny
			return d
		}
	}
	return Decision{Action: schema.Allow}
}
