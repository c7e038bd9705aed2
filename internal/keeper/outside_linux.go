package keeper

import (
	"path"

	"golang.org/x/sys/unix"
)

// outsideDir opens the folder t.dir again, as it is without the keeper's mounts.
// It fails for one that they make read-only, or that exists only in them.
func (s *supervisor) outsideDir(t *target) (int, error) {
	var mount unix.Statfs_t
	if t.open || unix.Fstatfs(t.dir, &mount) != nil || mount.Flags&unix.ST_RDONLY != 0 {
		return -1, unix.EXDEV
	}
	dir, err := openDir(s.outside, "."+path.Dir(t.path))
	if err != nil {
		return -1, unix.EXDEV
	}
	var inner, outer unix.Stat_t
	if unix.Fstat(t.dir, &inner) != nil || unix.Fstat(dir, &outer) != nil || idOf(&inner) != idOf(&outer) {
		unix.Close(dir)
		return -1, unix.EXDEV
	}
	return dir, nil
}

// between makes a call on the folders of two targets that may both be changed.
// Each write root is a mount, and Linux renames and links only within one, so a
// call between two is made again where they may share theirs.
func (s *supervisor) between(from, to *target, call func(fromDir, toDir int) error) error {
	err := call(from.dir, to.dir)
	if err != unix.EXDEV || !s.namespaces {
		return err
	}
	fromDir, err := s.outsideDir(from)
	if err != nil {
		return err
	}
	defer unix.Close(fromDir)
	toDir, err := s.outsideDir(to)
	if err != nil {
		return err
	}
	defer unix.Close(toDir)
	return call(fromDir, toDir)
}
