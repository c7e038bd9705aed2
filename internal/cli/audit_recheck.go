package cli

import (
	"errors"

	"github.com/runok/runok/internal/audit"
	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/gate"
)

// maxJudges bounds the configs that a recheck holds in memory.
const maxJudges = 64

// judges loads the gate of each folder that the log names, once.
type judges struct {
	// file is the value of -c.
	file   string
	loaded map[config.Request]judge
}

type judge struct {
	gate *gate.Gate
	err  error
}

// protectedGate makes the gate that loadGate would, and prints no warning.
func protectedGate(set *config.Set) (*gate.Gate, error) {
	g, err := gate.New(set)
	if err == nil {
		protectSurroundings(g)
	}
	return g, err
}

// recheck judges a record as its endpoint would today: the hook does not take
// an untrusted project's config as it is, though exec may.
func (j *judges) recheck(e *audit.Entry) *audit.Recheck {
	if e.Cwd() == "" {
		return &audit.Recheck{Err: errors.New("the record has no cwd")}
	}
	request := config.Request{File: j.file, Dir: e.Cwd(), Hook: e.FromHook()}
	found, ok := j.loaded[request]
	if !ok {
		if j.loaded == nil || len(j.loaded) >= maxJudges {
			j.loaded = map[config.Request]judge{}
		}
		if set, err := config.Load(request); err != nil {
			found.err = configError(err)
		} else {
			found.gate, found.err = protectedGate(set)
		}
		j.loaded[request] = found
	}
	if found.err != nil {
		return &audit.Recheck{Err: found.err}
	}
	d := found.gate.Judge(gate.Input{Line: e.Command(), Dir: e.Cwd()})
	return &audit.Recheck{Outcome: outcomeOf(d), Evaluations: evaluationsOf(d), ByDefault: d.ByDefault}
}
