package keeper

import "golang.org/x/sys/unix"

// created is the reply to a call that was to create t.
func (s *supervisor) created(t *target, err error) reply {
	if err == nil {
		s.claim(t, true)
	}
	return result(s.noteReadOnly(t, err))
}

// make answers mkdirat and mknodat.
func (s *supervisor) make(r *request) reply {
	t, err := s.locate(r, r.int(0), r.args[1], entryItself)
	if err != nil {
		return result(err)
	}
	defer t.close()
	t.willBeFolder = r.number == unix.SYS_MKDIRAT
	if err := s.mayCreate(t); err != nil {
		return result(err)
	}
	mode := uint32(uint16(r.args[2]))
	if err := s.adoptUmask(r, mode); err != nil {
		return result(err)
	}
	return s.created(t, s.undo.Create(t.path, func() error {
		if r.number == unix.SYS_MKDIRAT {
			return unix.Mkdirat(t.dir, t.name, mode)
		}
		return unix.Mknodat(t.dir, t.name, mode, r.int(3))
	}))
}

func (s *supervisor) symlink(r *request) reply {
	leads, err := readString(r, r.args[0], unix.PathMax)
	if err != nil {
		return result(err)
	}
	t, err := s.locate(r, r.int(1), r.args[2], entryItself)
	if err != nil {
		return result(err)
	}
	defer t.close()
	if err := s.mayCreate(t); err != nil {
		return result(err)
	}
	if s.anchors.At(t.path).Anchored() {
		return result(s.refuseWrite(t))
	}
	return s.created(t, s.undo.Create(t.path, func() error { return unix.Symlinkat(leads, t.dir, t.name) }))
}

func (s *supervisor) link(r *request) reply {
	flags, how := r.int(4), keepLast
	if flags&^(unix.AT_SYMLINK_FOLLOW|unix.AT_EMPTY_PATH) != 0 {
		return result(unix.EINVAL)
	}
	if flags&unix.AT_SYMLINK_FOLLOW != 0 {
		how = followLast
	}
	from, err := s.locateAt(r, r.int(0), r.args[1], how, flags)
	if err != nil {
		return result(err)
	}
	defer from.close()
	to, err := s.locate(r, r.int(2), r.args[3], entryItself)
	if err != nil {
		return result(err)
	}
	defer to.close()
	if !from.exists {
		return result(unix.ENOENT)
	}
	if err := s.mayCreate(to); err != nil {
		return result(err)
	}
	switch {
	case !s.mayWrite(from):
		// The new name would make the file writable. On EXDEV, tools copy it.
		return result(unix.EXDEV)
	case from.kind() == unix.S_IFLNK && s.anchors.At(to.path).Anchored():
		return result(s.refuseWrite(to))
	}
	follow := 0
	if from.open {
		follow = unix.AT_SYMLINK_FOLLOW
	}
	link := func(fromDir, toDir int) error { return unix.Linkat(fromDir, from.name, toDir, to.name, follow) }
	return s.created(to, s.undo.Link(from.path, to.path, func() error { return s.between(from, to, link) }))
}

func (s *supervisor) unlink(r *request) reply {
	t, err := s.locate(r, r.int(0), r.args[1], entryItself)
	if err != nil {
		return result(err)
	}
	defer t.close()
	switch {
	case !t.exists:
		return result(unix.ENOENT)
	case !s.mayWrite(t):
		return result(s.refuseWrite(t))
	}
	if err = s.undo.Remove(t.path, func() error { return unix.Unlinkat(t.dir, t.name, r.int(2)) }); err == nil {
		s.claim(t, false)
	}
	return result(s.noteReadOnly(t, err))
}

func (s *supervisor) rename(r *request) reply {
	flags := uint(uint32(r.args[4]))
	if flags&^(unix.RENAME_NOREPLACE|unix.RENAME_EXCHANGE) != 0 {
		return result(unix.EINVAL)
	}
	from, err := s.locate(r, r.int(0), r.args[1], entryItself)
	if err != nil {
		return result(err)
	}
	defer from.close()
	to, err := s.locate(r, r.int(2), r.args[3], entryItself)
	if err != nil {
		return result(err)
	}
	defer to.close()
	exchange := flags&unix.RENAME_EXCHANGE != 0
	switch {
	case !from.exists || exchange && !to.exists:
		return result(unix.ENOENT)
	case to.exists && flags&unix.RENAME_NOREPLACE != 0:
		// mv tries this first, to learn that the target is a folder.
		return result(unix.EEXIST)
	case !s.mayMove(from, to) || exchange && !s.mayMove(to, from):
		return result(s.refuseMove(from, to))
	}
	rename := func(fromDir, toDir int) error { return unix.Renameat2(fromDir, from.name, toDir, to.name, flags) }
	err = s.undo.Move(from.path, to.path, exchange, func() error { return s.between(from, to, rename) })
	if err == nil {
		s.claim(from, exchange)
	}
	return s.created(to, err)
}
