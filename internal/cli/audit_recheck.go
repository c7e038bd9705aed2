package cli

import (
	"errors"

	"github.com/runok/runok/internal/audit"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/report"
)

// maxJudges bounds the configs that a recheck holds in memory.
const maxJudges = 64

// judges loads the gate of each folder that the log names, once.
type judges struct {
	// file is the value of -c.
	file   string
	loaded map[gate.Request]judge
}

type judge struct {
	gate *gate.Gate
	err  error
}

// recheck judges a record as its endpoint would today: the hook does not take
// an untrusted project's config as it is, though exec may.
func (j *judges) recheck(e *audit.Entry) *audit.Recheck {
	if e.Cwd() == "" {
		return &audit.Recheck{Err: errors.New("the record has no cwd")}
	}
	var client clientFlag
	_ = client.Set(e.Client()) // a record may name none
	request := client.request()
	request.File, request.Dir, request.Unattended = j.file, e.Cwd(), e.FromHook()
	found, ok := j.loaded[request]
	if !ok {
		if j.loaded == nil || len(j.loaded) >= maxJudges {
			j.loaded = map[gate.Request]judge{}
		}
		if found.gate, found.err = gate.Open(request); found.err != nil {
			found.err = configError(found.err)
		}
		j.loaded[request] = found
	}
	if found.err != nil {
		return &audit.Recheck{Err: found.err}
	}
	in, err := client.adapt(found.gate, report.Recorded(e))
	if err != nil {
		return &audit.Recheck{Err: err}
	}
	return report.Recheck(found.gate.Decide(in))
}
