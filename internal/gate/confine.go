package gate

import (
	"slices"

	"github.com/runok/runok/schema"
)

// confine gives d its sandboxes.
func (g *Gate) confine(d *Decision, ps *parts, in Input) {
	var shell choices
	var relayed []*part
	if ps.takesOneSandbox(&in.Limits) {
		shell = ps.asOne()
	} else {
		shell, relayed = g.divide(ps, in.Dir)
	}
	all := []*choices{&shell}
	for _, p := range relayed {
		all = append(all, &p.chosen)
	}
	for _, chosen := range all {
		*chosen = slices.Clone(*chosen)
		chosen.add(ps.everywhere...)
	}
	g.exceptForGit(d, all, in)
	if len(shell) > 0 && ps.mayRunBare() {
		shell.add(choice{name: mayRunBare})
	}
	namesOnly := in.NamesOnly && !in.Limits.Given()
	d.sandboxes = Sandboxes{line: g.sandboxOf(d, shell, namesOnly)}
	for _, p := range relayed {
		d.sandboxes.relayed = append(d.sandboxes.relayed, Relayed{
			at: p.cmd.NameAt, asked: p.asked, script: p.isMixedScript(), brief: Abridge(p.cmd, 60),
			sandbox: g.sandboxOf(d, p.chosen, namesOnly),
		})
	}
}

// exceptForGit gives each sandbox in which git runs what git needs to get to its end.
func (g *Gate) exceptForGit(d *Decision, all []*choices, in Input) {
	all = slices.DeleteFunc(slices.Clone(all), func(chosen *choices) bool { return !slices.ContainsFunc(*chosen, choice.isGit) })
	var around choices
	for _, chosen := range all {
		around.add(slices.DeleteFunc(slices.Clone(*chosen), choice.isException)...)
	}
	exceptions := slices.DeleteFunc(g.adaptToGit(d, around, in), not(choice.isException))
	for _, chosen := range all {
		chosen.add(exceptions...)
	}
}

// sandboxOf denies if the sandbox can't be worked out, since an approved ask
// would have to run without it.
func (g *Gate) sandboxOf(d *Decision, chosen choices, namesOnly bool) *Confinement {
	if len(chosen) == 0 {
		return nil
	}
	// Only a merge can come to a conflict.
	if namesOnly && !slices.ContainsFunc(chosen[1:], not(choice.isException)) {
		return &Confinement{chosen: chosen, digest: g.digest(chosen)}
	}
	r := g.resolveOnce(chosen)
	if r.err != nil {
		d.err = r.err
		d.raise(schema.Deny, "the sandbox can't be set up: "+r.err.Error())
		return nil
	}
	if conflict := r.conflict(chosen); conflict != "" {
		d.raise(schema.Ask, conflict)
	}
	return r.confinement(chosen)
}

func (g *Gate) confinementOf(chosen choices) (*Confinement, error) {
	if len(chosen) == 0 {
		return nil, nil
	}
	r := g.resolveOnce(chosen)
	if r.err != nil {
		return nil, r.err
	}
	return r.confinement(chosen), nil
}

func (g *Gate) resolveOnce(chosen choices) *resolved {
	return g.confinements.Get(chosen.key(), func() *resolved { return g.resolve(chosen) })
}
