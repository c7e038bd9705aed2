package keeper

import "golang.org/x/sys/unix"

// cover runs mount, and then shows each of the plan's covers. They are taken
// first, as the mounts may hide where they lie.
func (k *keeper) cover(mount func()) {
	covers := k.plan.Reach.Covers
	trees := make([]int, len(covers))
	for i, c := range covers {
		var err error
		if trees[i], err = cloneTree(unix.AT_FDCWD, c.With); err == nil {
			err = restrictMount(trees[i], "", unix.MOUNT_ATTR_RDONLY)
		}
		k.check(NoNamespaces, "mounting "+c.With, err)
	}
	mount()
	for i, c := range covers {
		k.protect(c.Path, attach(trees[i], c.Path))
	}
}

// openCovered answers the read of a denied file, where no mount covers it.
func (s *supervisor) openCovered(r *request, t *target, flags int) reply {
	for _, c := range s.plan.Reach.Covers {
		if c.Path != t.path {
			continue
		}
		// The copy is runok's, and a descriptor must not let the caller change it.
		fd, err := unix.MemfdCreate("cover", unix.MFD_CLOEXEC)
		if err != nil {
			return result(err)
		}
		_, _ = unix.Pwrite(fd, []byte(readFile(c.With)), 0)
		return s.hand(r, fd, flags&unix.O_CLOEXEC != 0)
	}
	s.note(RefusedRead, outsidePath(t.path))
	return result(unix.EACCES)
}
