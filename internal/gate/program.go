package gate

import (
	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// Program judges a program that starts inside a sandbox by the deny rules
// alone. The action is allow or deny.
func (g *Gate) Program(args []string, dir string) (d Decision) {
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
		if d.err != nil || (d.action == schema.Deny && !d.byDefault) {
			d.action = schema.Deny
			return d
		}
	}
	return Decision{action: schema.Allow}
}
