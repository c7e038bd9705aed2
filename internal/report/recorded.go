package report

import (
	"github.com/runok/runok/internal/audit"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/mask"
	"github.com/runok/runok/schema"
)

// Recorded returns what the gate was asked in a record.
func Recorded(e *audit.Entry) gate.Input {
	in := gate.Input{Line: mask.WithoutMarkers(e.Command()), Dir: e.Cwd()}
	if call := e.Call(); call != nil && len(call.Targets) > 0 {
		tool, _ := schema.ParseTool(call.Tool)
		in.Call = &gate.Call{Tool: tool, Targets: call.Targets, Searches: call.Searches}
	}
	return in
}
