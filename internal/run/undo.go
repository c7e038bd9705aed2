package run

import (
	"slices"

	"github.com/runok/runok/internal/undo"
	"github.com/runok/runok/sandbox"
)

// beginUndo gives a confined job the entry that all its sandboxes share.
func (r *Runner) beginUndo(j *Job) (end func()) {
	set := r.Gate.Config()
	if len(j.Sandboxes.All()) == 0 || set.Root == "" || !set.Base.Config.Enforcement.Undo.Or(true) {
		return func() {}
	}
	line := undo.Begin(set.Root, j.Dir, j.text())
	j.undo = line
	return func() {
		for _, note := range line.End() {
			r.Console.Notef("%s", note)
		}
	}
}

// withoutUndoStore closes the store to a sandbox, also where undo is off: it
// holds what the project's secret files once did.
func withoutUndoStore(p sandbox.Policy) sandbox.Policy {
	p.Read.Deny = slices.Concat(p.Read.Deny, undo.Hidden())
	return p
}
