package keeper

import (
	"path"

	landlock "github.com/landlock-lsm/go-landlock/landlock/syscall"
	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/undo/store"
)

// prepareUndo lets the supervisor add to the store, which is outside its write
// roots and hidden by the mounts. The command's own ruleset keeps it out, and
// neither gains the right to read there.
func (k *keeper) prepareUndo() {
	spec := k.plan.Undo
	if spec.Dir == "" {
		return
	}
	k.undo = store.NewRecorder(spec, k.outside)
	const rights = landlock.AccessFSWriteFile | landlock.AccessFSMakeReg | landlock.AccessFSRemoveFile | landlock.AccessFSRefer
	// Without the rule each save fails, and is reported then.
	if top, err := openDir(k.outside, "."+path.Dir(spec.Dir)); err == nil {
		_ = grant(k.outer, top, rights&k.plan.Outer.Handled)
		unix.Close(top)
	}
}

// endUndo records how the command left its files, and returns the errno of what
// could not be recorded, or 0.
func (k *keeper) endUndo(lingering bool) int {
	end := k.undo.Close
	if lingering {
		end = k.undo.Detach
	}
	return int(errnoOf(end()))
}

// openSaved opens t. What is then done through the descriptor goes unseen, so a
// file that it can change is saved now.
func (s *supervisor) openSaved(t *target, flags int, mode uint32, changes bool) (fd int, err error) {
	open := func() error {
		fd, err = openAt(t.dir, t.name, flags, mode)
		return err
	}
	switch {
	case !changes:
		err = open()
	case t.exists:
		err = s.undo.Write(t.path, open)
	default:
		err = s.undo.CreateNew(t.path, open)
	}
	return fd, err
}
