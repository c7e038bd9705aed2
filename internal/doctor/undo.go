package doctor

import (
	"github.com/runok/runok/internal/agent/install"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/undo"
)

func undoFindings() []install.Finding {
	if err := undo.Writable(); err != nil {
		return []install.Finding{{Level: install.Warn, Text: "nothing can be saved in " + places.Undo.Dir() + ": " + err.Error(),
			Fix: "make that folder writable, or set XDG_STATE_HOME"}}
	}
	return []install.Finding{{Level: install.OK, Text: "the store holds " + undo.Usage()}}
}
