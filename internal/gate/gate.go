// Package gate is the one place where config layers, verdicts, presets and
// errors become a [Decision].
package gate

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/runok/runok/internal/audit"
	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/grants"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/recent"
	"github.com/runok/runok/internal/toolrules"
	"github.com/runok/runok/presets"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

// Gate judges lines by one set of config files. It is safe for concurrent use.
type Gate struct {
	request Request
	set     *config.Set
	// layers starts with the base, the only one that can allow.
	layers   []*layer
	warnings []string
	grants   grants.List

	// guarded are the files and folders whose change would switch the gate off.
	guarded     func() []string
	logFolder   string
	protection  func() []effects.Pattern
	worktrees   func() []string
	clientPaths func() *toolrules.Set

	confinements recent.Cache[*resolved]
	digests      recent.Cache[string]
	remotes      recent.Cache[[]string]
	outlooks     recent.Cache[gitOutlook]
}

type layer struct {
	*config.Layer
	rules *rules.Set
	tools *toolrules.Set
	// broken is why a layer that only tightens can't be compiled.
	broken error
}

// Request says which gate to open.
type Request struct {
	// File is the value of -c, and Dir where the agent started.
	File, Dir string
	// Unattended rules out the network, and never takes an untrusted file as it is.
	Unattended bool
	// Client names the agent whose line it is, as its settings may imply grants.
	Client string
	// ClientRules are that agent's own rules about files. They can only tighten.
	ClientRules PathRuler
	// Set, if given, stands in for the files: it is a config that is only proposed or tested.
	Set *config.Set
}

// Open returns the finished gate for a request. Its error is one in the config.
func Open(req Request) (*Gate, error) {
	set := req.Set
	if set == nil {
		var err error
		if set, err = config.Load(config.Request{File: req.File, Dir: req.Dir, Unattended: req.Unattended}); err != nil {
			return nil, err
		}
	}
	g := &Gate{set: set, request: req, warnings: slices.Clone(set.Warnings)}
	g.guarded, g.logFolder = sync.OnceValue(func() []string { return guardedPaths(set) }), audit.Dir(set.Base.Config.Audit)
	g.worktrees = sync.OnceValue(func() []string {
		if set.Root == "" {
			return nil
		}
		return places.Worktrees(set.Root)
	})
	g.loadGrants()
	g.clientPaths = sync.OnceValue(g.compileClientPaths)
	g.protection = sync.OnceValue(g.protectedPatterns)
	for _, source := range append([]*config.Layer{set.Base}, set.Ceilings...) {
		if err := g.addLayer(source); err != nil {
			return nil, err
		}
	}
	return g, checkGapNames(set.Base.Config.Enforcement.AcceptGaps)
}

func (g *Gate) addLayer(source *config.Layer) error {
	compiled, err := rules.Compile(source.Config, rules.Project{
		Root:      g.set.Root,
		Home:      g.set.Home,
		Worktrees: g.worktrees,
		Granted:   g.grants.Targets(grants.Write),
		Paths: func(entries []schema.Text) ([]string, error) {
			return presets.Paths(entries, &source.Config.Definitions, g.place())
		},
	})
	// A mistake in a repository's file must not soften the user's denies.
	if err != nil && source.Name != config.ProjectLayer && source.Name != config.LastTrustedLayer {
		return err
	}
	g.layers = append(g.layers, &layer{Layer: source, rules: compiled, tools: g.toolRules(source.Config), broken: err})
	if err == nil {
		for _, warning := range compiled.Warnings() {
			if !slices.Contains(g.warnings, warning) {
				g.warnings = append(g.warnings, warning)
			}
		}
	}
	return nil
}

func checkGapNames(names []schema.Text) error {
	var errs []error
	for _, name := range names {
		if !slices.Contains(sandbox.Gaps(), sandbox.Gap(name.Value)) {
			errs = append(errs, &schema.Error{
				Pos: name.Pos, Cause: fmt.Sprintf("unknown gap %q", name.Value), Fix: fmt.Sprintf("the gaps are %v", sandbox.Gaps()),
			})
		}
	}
	return errors.Join(errs...)
}

func (g *Gate) place() presets.Place {
	return presets.Place{Root: g.set.Root, Home: g.set.Home}
}

// Config returns the config that the gate judges by.
func (g *Gate) Config() *config.Set {
	return g.set
}

// Request returns what the gate was opened with.
func (g *Gate) Request() Request {
	return g.request
}

// Warnings returns what is odd in the config but no error.
func (g *Gate) Warnings() []string {
	return g.warnings
}

// Lint compiles every condition of the base layer, and warns of its rules that
// can never decide.
func (g *Gate) Lint() (warnings []string, err error) {
	return g.layers[0].rules.Lint()
}
