package sandbox

import (
	"slices"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/undo/store"
)

// undoEntry is where the files that a command changes are saved first.
type undoEntry interface {
	// Spec is for a supervisor, which sees each change coming.
	Spec() store.Spec
	// SaveAhead is called before a command starts with none.
	SaveAhead()
	// Fail is told when a change could not be recorded.
	Fail(error)
}

// wantsUndo reports whether a command with these write roots could change what is saved.
func (o Options) wantsUndo(roots []string, denied fspath.State) bool {
	return o.Undo != nil && slices.ContainsFunc(o.Undo.Spec().Trees, func(tree string) bool {
		inReach := fspath.Dirs(roots).Hold(tree) || slices.ContainsFunc(roots, fspath.Dir(tree).Holds)
		return inReach && !denied.At(tree).Matched()
	})
}
