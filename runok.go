// Package runok judges shell lines by the rules of runok.yml, as the runok
// program's hook does, and runs them in their sandboxes.
package runok

import (
	"os"
	"path/filepath"

	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/run"
	"github.com/runok/runok/internal/terminal"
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
	// lines run.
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
	g, err := gate.Open(gate.Request{File: options.ConfigFile, Dir: dir, Unattended: true})
	if err != nil {
		return nil, err
	}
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
	return publish(p.gate.Line(gate.Input{Line: line, Dir: p.dir}))
}

func publish(d gate.Decision) Decision {
	decision := Decision{Action: d.Action(), Reason: d.Reason(), FixSuggestion: d.FixSuggestion()}
	if c := d.Sandbox(); c != nil {
		decision.Sandbox, decision.Presets = new(c.Policy()), c.Presets()
	}
	return decision
}

// RefusedError is the error of [Policy.Run] for a line that may not run.
type RefusedError struct{ Decision Decision }

func (e *RefusedError) Error() string { return e.Decision.Action.String() + ": " + e.Decision.Reason }

// Run judges a line, runs it in its sandbox with this process's streams and
// environment, and returns its exit status. An ask is put to approve, which may
// be nil to refuse it. An error means that the line did not start.
func (p *Policy) Run(line string, approve func(Decision) bool) (status int, err error) {
	d := p.gate.Line(gate.Input{Line: line, Dir: p.dir})
	approved := d.Action() == Ask && d.Err() == nil && approve != nil && approve(publish(d))
	if d.Action() != Allow && !approved {
		return 0, &RefusedError{publish(d)}
	}
	runner := run.Runner{Gate: p.gate, Console: terminal.Console{Writer: os.Stderr}}
	return runner.Run(run.Job{Line: line, Dir: p.dir, Sandboxes: d.Sandboxes()})
}
