package gate

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/grants"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/presets"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// Grants returns what the user has opened for the project.
func (g *Gate) Grants() grants.List { return g.grants }

func (g *Gate) loadGrants() {
	var err error
	if g.grants, err = grants.Load(g.set.Root); err != nil {
		g.warnings = append(g.warnings, err.Error())
	}
	if g.request.Client == grants.Claude {
		g.grants = append(g.grants, grants.OfClaude(grants.Place{Dir: g.set.Root, Home: g.set.Home})...)
	}
	g.grants = slices.DeleteFunc(g.grants, g.opensStore)
}

// opensStore reports whether a grant names something in one of runok's stores.
func (g *Gate) opensStore(grant grants.Grant) bool {
	return grant.IsPath() && slices.ContainsFunc(places.OwnDirs(g.set.Home), func(dir string) bool {
		return fspath.Dir(fspath.Real(dir)).Holds(path.Clean(grant.Target))
	})
}

// CheckGrant says why a grant can't be made. One of a folder that holds some of
// runok's own files can: every sandbox protects those all the same.
func (g *Gate) CheckGrant(grant grants.Grant) error {
	if err := grant.Check(g.set.Home); err != nil {
		return err
	}
	name := path.Clean(grant.Target)
	keepsGate := grant.Kind == grants.Write && g.isProtected(effects.Path{Name: name}, &effects.Use{Access: effects.Write, Into: true})
	if keepsGate || g.opensStore(grant) {
		return fmt.Errorf("%s keeps runok's gate on, so no grant opens it", name)
	}
	return nil
}

// grantsTo returns the grants that a preset takes.
func (g *Gate) grantsTo(c choice) grants.List { return c.takes(g.grants) }

func (c choice) takes(list grants.List) grants.List {
	if c.layer == nil {
		return nil
	}
	switch preset, _ := c.preset(); preset.Grants {
	case schema.AllGrants:
		return list
	case schema.HostGrants:
		return slices.DeleteFunc(slices.Clone(list), func(grant grants.Grant) bool { return !grant.IsHost() })
	}
	return nil
}

// GrantsIn returns the grants that a preset of a sandbox takes.
func (g *Gate) GrantsIn(c *Confinement) grants.List {
	return slices.DeleteFunc(slices.Clone(g.grants), func(grant grants.Grant) bool {
		return !slices.ContainsFunc(c.chosen, func(c choice) bool { return slices.Contains(g.grantsTo(c), grant) })
	})
}

func (g *Gate) wideningOf(c choice, chosen choices) presets.Widening {
	list := c.takes(g.withPending(chosen))
	return presets.Widening{
		Read: append(list.Targets(grants.Read), g.virtualEnvFor(c)...), Write: list.Targets(grants.Write),
		Connect: list.Targets(grants.Connect), Env: list.Targets(grants.Env),
	}
}

// virtualEnvFor returns the project's .env if that is Python's folder of
// packages, which a built-in preset must not take for a file of secrets.
func (g *Gate) virtualEnvFor(c choice) []string {
	if c.isException() || !c.builtin() || g.set.Root == "" {
		return nil
	}
	dir := g.set.Root + "/.env"
	if !fspath.Exists(dir+"/pyvenv.cfg") || fspath.Real(dir) != fspath.Real(g.set.Root)+"/.env" {
		return nil
	}
	return []string{fspath.Real(dir)}
}

// spellGrants is their part of the digest.
func (g *Gate) spellGrants(c choice) string {
	var text strings.Builder
	for _, grant := range g.grantsTo(c) {
		text.WriteString("\x00" + string(grant.Kind) + " " + grant.Target)
	}
	return text.String()
}

// onlyLooksOrRevokes reports whether a call of `runok grant` surely adds none.
func onlyLooksOrRevokes(cmd *shparse.Command, flags []string) bool {
	mayCancel := func(word shparse.Word) bool {
		return effects.Uncertain(&word) || strings.HasPrefix(word.Text, "-") && strings.Contains(word.Text, "=")
	}
	harmless := func(flag string) bool { return slices.Contains([]string{"--list", "--revoke", "--help", "-h"}, flag) }
	// The value of --project could pass for a flag.
	return slices.ContainsFunc(flags, harmless) && !slices.Contains(flags, "--project") && !slices.ContainsFunc(cmd.Words[1:], mayCancel)
}
