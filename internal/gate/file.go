package gate

import (
	"slices"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/guard"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
)

// Access is what is done to a file.
type Access = effects.Access

// The kinds of [Access].
const (
	Read  = effects.Read
	Write = effects.Write
)

// filesGuard is the guard by which the built-in policy judges a redirect.
const filesGuard = "files"

// File decides one access to the file at an absolute path, made with no shell.
// An allow by default says that the gate has nothing against it.
func (g *Gate) File(path string, access Access) (d Decision) {
	defer denyOnPanic(&d)
	d = Decision{action: schema.Allow, byDefault: true}
	if access == Write && g.isProtected(effects.Path{Name: path}, &effects.Use{Access: Write}) {
		d.overrule(schema.Ask, keepsGateOn(path))
	}
	for _, l := range g.layers {
		if l.broken != nil {
			d.overrule(schema.Ask, "config error: "+l.broken.Error())
		} else if files, defined := l.rules.Guard(filesGuard); defined {
			if standing, why := files.File(path, access); standing != guard.Ordinary && standing != guard.Outside {
				d.overrule(schema.Ask, why)
			}
		}
	}
	return d
}

// asEdit turns the decision on a line into that on the patch which it holds. No
// sandbox is around the client that applies it, so it must stay in the project.
func (g *Gate) asEdit(d Decision, files []string) Decision {
	byRule := func(v *rules.Verdict) bool { return v.Action != schema.Allow && !v.ByDefault }
	if d.action == schema.Ask && d.byDefault && !slices.ContainsFunc(d.verdicts, byRule) {
		d = Decision{action: schema.Allow, verdicts: d.verdicts}
	}
	for _, file := range files {
		answer := g.File(file, Write)
		d.overrule(answer.action, answer.Cause())
		if !g.inProject(file) {
			d.overrule(schema.Ask, "the patch changes "+file+", which is outside the project")
		}
	}
	return d
}

func (g *Gate) inProject(file string) bool {
	return g.set.Root != "" && fspath.Dir(fspath.Real(g.set.Root)).Holds(fspath.Real(file))
}
