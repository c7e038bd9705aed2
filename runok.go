// Package runok judges shell lines by the rules of runok.yml, as the runok
// program's hook does. It runs nothing: to confine a line, give
// [Decision.Sandbox] to package [sandbox].
package runok

import (
	"os"
	"path/filepath"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/audit"
	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

// Action is allow, ask or deny. The zero value is none of them.
type Action = schema.Action

// The actions, from the most lenient to the strictest.
const (
	Allow = schema.Allow
	Ask   = schema.Ask
	Deny  = schema.Deny
)

// Options say which policy to load. The zero value is the one in force in the
// working directory.
type Options struct {
	// Dir is where the project's root and config are searched from, and where
	// lines are taken to run.
	Dir string
	// ConfigFile, if set, replaces the user's and the project's files, as the
	// program's -c does. It may be a built-in pack, such as "builtin:recommended".
	ConfigFile string
}

// Policy is a loaded config. It is safe for concurrent use.
type Policy struct {
	gate *gate.Gate
	dir  string
}

// Load reads the config files. It never uses the network, and a project's file
// that the user has not trusted can only tighten.
func Load(options Options) (*Policy, error) {
	dir, err := filepath.Abs(options.Dir)
	if err != nil {
		return nil, err
	}
	if _, err := os.Stat(dir); err != nil {
		return nil, err
	}
	g, err := gate.Load(config.Request{File: options.ConfigFile, Dir: dir, Hook: true})
	if err != nil {
		return nil, err
	}
	set := g.Config()
	g.Protect(agent.SettingsPaths(set.Home, set.Root)...)
	g.ProtectLog(audit.Dir(set.Base.Config.Audit))
	return &Policy{gate: g, dir: dir}, nil
}

// Decision is the answer for one line. The zero value allows nothing.
type Decision struct {
	Action Action
	// Reason says why the line asks or is denied.
	Reason string
	// FixSuggestion is what a deny rule proposes in its place, if anything.
	FixSuggestion string
	// Sandbox, if set, is what the line must be confined to, also when a person
	// approves an ask. It is read-only.
	Sandbox *sandbox.Policy
	// Presets are the names of the presets that were merged into Sandbox.
	Presets []string
}

// Judge decides a line of bash. What it can't understand is never allowed.
func (p *Policy) Judge(line string) Decision {
	d := p.gate.Judge(gate.Input{Line: line, Dir: p.dir})
	decision := Decision{Action: d.Action, Reason: d.Reason(), FixSuggestion: d.FixSuggestion}
	if d.Sandbox != nil {
		decision.Sandbox, decision.Presets = &d.Sandbox.Policy, d.Sandbox.Presets
	}
	return decision
}
