package gate

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/grants"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// pendingGrant starts the exception for a grant that the line itself makes. Its
// sandboxes are set up before that, and must work once the person has agreed.
const pendingGrant = "+grant:"

// foreseeGrants tells the person what the line's `runok grant` would open, and
// opens that in the line's sandboxes.
func (g *Gate) foreseeGrants(d *Decision, line []*shparse.Command, in Input) {
	if d.action != schema.Ask {
		return
	}
	var pending choices
	var shown []string
	for _, cmd := range line {
		for _, grant := range g.grantsMadeBy(cmd, in.Dir) {
			shown = append(shown, g.describeGrant(grant))
			// What is missing is taken for a folder, unless the line makes it a file first.
			if grant.Kind != grants.Write || fspath.Exists(grant.Target) || !slices.ContainsFunc(line, isTouch) {
				pending.add(choice{name: pendingGrant + string(grant.Kind) + " " + grant.Target})
			}
		}
	}
	if shown == nil {
		return
	}
	const lasts = "this project's sandboxes would get, until it is revoked: "
	if deciding := d.Deciding(); deciding != nil && g.grantsMadeBy(deciding.Command, in.Dir) != nil {
		// This says more than the message for any grant.
		general := decide([]*rules.Verdict{deciding}).message
		d.message = strings.TrimPrefix(strings.TrimPrefix(d.message, general), "; ")
	}
	d.raise(schema.Ask, lasts+strings.Join(shown, ", "))
	widen := func(c *Confinement) *Confinement {
		if c == nil {
			return nil
		}
		return g.sandboxOf(d, slices.Concat(c.chosen, pending), in.NamesOnly && !in.Limits.Given())
	}
	d.sandboxes.line = widen(d.sandboxes.line)
	for i := range d.sandboxes.relayed {
		d.sandboxes.relayed[i].sandbox = widen(d.sandboxes.relayed[i].sandbox)
	}
}

func isTouch(cmd *shparse.Command) bool { return len(cmd.Words) > 0 && cmd.Words[0].Text == "touch" }

// grantsMadeBy returns nil unless cmd is a plain `runok grant KIND TARGET...`
// for this project that would succeed.
func (g *Gate) grantsMadeBy(cmd *shparse.Command, dir string) (made grants.List) {
	words := cmd.Words
	if n := len(words); n > 2 && words[n-2].Text == "--project" && !words[n-1].Unknown && words[n-1].Text == g.set.Root {
		words = words[:n-2]
	}
	moved := slices.ContainsFunc(cmd.Moves, func(chain []shparse.Word) bool { return len(chain) > 0 })
	if len(words) < 4 || !isRunok(words[0].Text) || words[1].Text != "grant" || moved || len(cmd.Assigns) > 0 || g.set.Root == "" {
		return nil
	}
	for _, word := range words[3:] {
		target := word.Text
		if word.Base == shparse.Home {
			target = path.Join("~", word.Rest)
		} else if effects.Uncertain(&word) || word.Base != shparse.NoBase || strings.HasPrefix(target, "-") {
			return nil
		}
		list, err := grants.Parse(grants.Kind(words[2].Text), target, grants.Place{Dir: dir, Home: g.set.Home})
		if err != nil || slices.ContainsFunc(list, func(grant grants.Grant) bool { return g.CheckGrant(grant) != nil }) {
			return nil
		}
		made = append(made, list...)
	}
	return made
}

// describeGrant gives the path that a link leads to, and says if it is a delicate one.
func (g *Gate) describeGrant(grant grants.Grant) string {
	text, tool := fmt.Sprintf("%s %s", grant.Kind, grant.Target), schema.ReadTool
	if grant.Kind == grants.Write {
		tool = schema.WriteTool
	}
	if grant.IsPath() {
		if why := g.File(path.Clean(grant.Target), tool).Cause(); why != "" {
			text += " (" + why + ")"
		}
	}
	return text
}

func (c choice) isPendingGrant() bool {
	return c.isException() && strings.HasPrefix(c.name, pendingGrant)
}

// withPending returns the stored grants and those that the line makes.
func (g *Gate) withPending(chosen choices) grants.List {
	list := slices.Clip(g.grants)
	for _, c := range chosen {
		kind, target, _ := strings.Cut(strings.TrimPrefix(c.name, pendingGrant), " ")
		if grant := (grants.Grant{Kind: grants.Kind(kind), Target: target}); c.isPendingGrant() && !g.opensStore(grant) {
			list = append(list, grant)
		}
	}
	return list
}
