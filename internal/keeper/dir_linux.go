package keeper

import (
	"path"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/fspath"
)

// removedSuffix ends what /proc calls a file that has lost its name.
const removedSuffix = " (deleted)"

// enterDir goes by name, since the folder that the keeper started in lies under
// the mounts. If that folder has been removed, the command starts in a removed
// one too, from which it can move on.
func (k *keeper) enterDir() error {
	err := unix.Chdir(k.plan.Dir)
	if err != unix.ENOENT {
		return err
	}
	current, _ := readlink("/proc/self/cwd")
	former, removed := strings.CutSuffix(current, removedSuffix)
	switch m := k.plan.Mounts; {
	case !removed || fspath.Dirs(m.Hidden).Hold(former):
		return err
	case fspath.Dirs(m.Writable).Hold(former):
		// From the old one, ".." would lead under the root's mount and its masks.
		return enterAndRemove(former)
	}
	return nil
}

// enterAndRemove makes dir and the missing folders above it only to enter it.
func enterAndRemove(dir string) error {
	missing := dir
	for unix.Access(path.Dir(missing), unix.F_OK) == unix.ENOENT {
		missing = path.Dir(missing)
	}
	if err := unix.Mkdir(missing, 0o700); err != nil {
		return err
	}
	defer func() { _ = unix.Rmdir(missing) }()
	if missing == dir {
		return unix.Chdir(dir)
	}
	return enterAndRemove(dir)
}
