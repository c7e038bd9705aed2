package gate

import (
	"reflect"
	"slices"
	"strings"

	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/schema"
)

// The built-in presets for git. The second is another name for the first.
const (
	gitPreset       = "git"
	gitConfigPreset = "git-config"
)

func (c choice) isGit() bool {
	return (c.name == gitPreset || c.name == gitConfigPreset) && c.builtin()
}

// adaptToGit adds exceptions to the presets of a sandbox with a built-in git preset,
// so that git does not stop half way at a protected file.
func (g *Gate) adaptToGit(d *Decision, chosen choices, in Input) choices {
	first := slices.IndexFunc(chosen, choice.isGit)
	if first < 0 {
		return chosen
	}
	work := g.gitWorkOf(d.verdicts, in.Dir)
	outlook := g.outlookOf(work, in)
	onlyGit := !slices.ContainsFunc(chosen, func(c choice) bool { return !c.isGit() && c.layer == chosen[first].layer })
	if work.pushes && !in.Hypothetical && len(g.remotes.Get("", g.localRemotes)) > 0 {
		chosen = append(chosen, choice{name: mayPushLocally})
	}
	changed := strings.Join(outlook.changed, ", ")
	switch {
	case !work.moves:
	case !onlyGit && changed != "":
		d.raise(schema.Deny, "git would stop half way at "+changed+", which the rest of this line must not change; run the git command alone")
	case !onlyGit:
	case slices.ContainsFunc(outlook.changed, func(name string) bool { return !slices.Contains(g.set.ProjectFiles, g.set.Root+"/"+name) }):
		d.raise(schema.Ask, "git may change "+changed+", which keeps this gate on")
		chosen = append(chosen, choice{name: mayChangeConfig}, choice{name: mayChangeHooks})
	case changed != "" || g.untrustedFiles() == nil:
		// What was not foreseen must not take a project's untrusted rules away.
		chosen = append(chosen, choice{name: mayChangeConfig})
	}
	return chosen
}

// untrustedFiles returns the project's files whose rules hold only as long as
// the files stay, since no trust record has a copy.
func (g *Gate) untrustedFiles() []string {
	for _, l := range g.layers[1:] {
		if l.Name == config.ProjectLayer && tightens(l.Config, g.layers[0].Config) {
			return l.Files
		}
	}
	return nil
}

// tightens reports whether a project's layer has more to say than the base,
// which it includes.
func tightens(project, base *schema.Config) bool {
	objections := func(c *schema.Config) int {
		return len(slices.DeleteFunc(slices.Clone(c.Rules), func(r schema.Rule) bool { return r.Action == schema.Allow && r.Sandbox.Value == "" }))
	}
	return objections(project) > objections(base) || project.Defaults != base.Defaults || !reflect.DeepEqual(project.Definitions, base.Definitions)
}

// keepProjectRules makes a line ask in which git would change or remove an
// untrusted config that restricts it.
func (g *Gate) keepProjectRules(d *Decision, in Input) {
	if d.action == schema.Deny || !slices.ContainsFunc(g.layers, func(l *layer) bool { return l.Name == config.ProjectLayer }) {
		return
	}
	for _, name := range g.outlookOf(g.gitWorkOf(d.verdicts, in.Dir), in).changed {
		if slices.Contains(g.untrustedFiles(), g.set.Root+"/"+name) {
			d.raise(schema.Ask, "git may change "+name+", and its rules would go with it; after `runok trust` they stay")
		}
	}
}
