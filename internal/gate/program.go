package gate

import (
	"fmt"
	"path"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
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

// ProgramIn is [Gate.Program] for a sandbox. One with git's keys also keeps git
// out of a repository whose config a build may have planted.
func (g *Gate) ProgramIn(c *Confinement, args []string, dir string) Decision {
	d := g.Program(args, dir)
	isGit := len(args) > 0 && path.Base(args[0]) == "git"
	if c == nil || !c.RelaysGitHooks() || !isGit || !fspath.Dirs(g.worktrees()).Hold(dir) {
		return d
	}
	if top, setting := places.EmbeddedSetting(g.set.Root, dir); setting != "" {
		d.overrule(schema.Deny, fmt.Sprintf("git would enter the embedded repository %s, where %s could run a program with git's keys; "+
			"remove that setting, or untrack the folder with `git rm --cached`", top, setting))
	}
	return d
}
