package config

import (
	"cmp"
	"slices"

	"github.com/runok/runok/schema"
)

// Additions is what a project's files add to the user's config.
type Additions struct {
	// Packs are the built-in packs that the user's config lacks.
	Packs []string
	// Project is the project's own files merged, without any pack.
	Project *schema.Config
	// Before is the config that it is merged over.
	Before *schema.Config
}

func (l *loader) additions(own, project []*file) Additions {
	before := l.packs.stack(own)
	g := Additions{Before: schema.Merge(before.configs...)}
	var configs []*schema.Config
	for _, f := range project {
		if f.config != nil {
			configs = append(configs, f.config)
		} else if !slices.Contains(before.names, f.name) {
			g.Packs = appendNew(g.Packs, f.name)
		}
	}
	g.Project = schema.Merge(configs...)
	return g
}

// loosens reports whether trust could let more through. It decides only whether
// the user is told to run `runok trust`, never what is allowed.
func (g Additions) loosens() bool {
	defaults, defs, old := g.Project.Defaults, &g.Project.Definitions, &g.Before.Definitions
	fallback := cmp.Or(g.Before.Defaults.Action, schema.Ask)
	check, oldCheck := g.Project.Experimental.RequireCommandInPath, g.Before.Experimental.RequireCommandInPath
	return len(g.Packs) > 0 || len(defs.Wrappers) > 0 || len(defs.Runners) > 0 || len(defs.Aliases) > 0 ||
		defaults.Action != 0 && defaults.Action < fallback ||
		defaults.Sandbox.Value != "" && g.Before.Defaults.Sandbox.Value != "" ||
		oldCheck.Enabled == schema.On && (check.Enabled == schema.Off || check.Action == schema.Ask || check.Ignore.Set) ||
		overlap(defs.Paths, old.Paths) || overlap(defs.Sandbox, old.Sandbox) || overlap(defs.Vars, old.Vars) ||
		overlap(defs.FlagGroups, old.FlagGroups) || overlap(defs.Guards, old.Guards) ||
		slices.ContainsFunc(g.Project.Rules, func(rule schema.Rule) bool {
			return rule.Action == schema.Allow || rule.Action == schema.Ask && (fallback == schema.Deny || rule.Sandbox.Value != "")
		})
}

func overlap[T any](a, b map[string]T) bool {
	for name := range a {
		if _, ok := b[name]; ok {
			return true
		}
	}
	return false
}
