package store

import (
	"os"
	"path"
	"time"

	"golang.org/x/sys/unix"
)

// restore puts back what the path held. A folder gets its mode last of all.
func (r *reverting) restore(s *Step) error {
	switch {
	case s.Before.Kind == Absent, s.Before.Kind == Built:
		return nil
	case s.Before.Kind == Folder:
		return r.recorder.Create(s.Path, func() error {
			return r.within(s.Path, func(dir int, name string) error {
				if err := unix.Mkdirat(dir, name, s.Before.Mode|ownerRights); err != unix.EEXIST {
					return err
				}
				return nil
			})
		})
	case r.onlyMode(s):
		return r.setMode(s.Path, s.Before.Mode)
	}
	return r.within(s.Path, func(dir int, name string) error {
		// The name is the same each time, so an undo that runs again clears it away.
		temp := ".runok-undo-" + r.ID
		_ = unix.Unlinkat(dir, temp, 0)
		defer func() { _ = unix.Unlinkat(dir, temp, 0) }()
		if err := r.remake(s, dir, temp); err != nil {
			return err
		}
		return r.replace(s, func() error { return unix.Renameat(dir, temp, dir, name) })
	})
}

func (r *reverting) remake(s *Step, dir int, name string) (err error) {
	switch s.Before.Kind {
	case Link:
		return unix.Symlinkat(s.Before.Target, dir, name)
	case FIFO:
		err = unix.Mkfifo(path.Dir(s.Path)+"/"+name, 0o600)
	default:
		err = r.place(s, dir, name)
	}
	if err == nil {
		err = unix.Fchmodat(dir, name, s.Before.Mode, 0)
	}
	if err != nil {
		return err
	}
	// A build must see that a file which it has used is another one now.
	modified := unix.NsecToTimespec(s.Before.mtime)
	if s.After.Kind == File {
		modified = unix.NsecToTimespec(time.Now().UnixNano())
	}
	return unix.UtimesNanoAt(dir, name, []unix.Timespec{modified, modified}, unix.AT_SYMLINK_NOFOLLOW)
}

// place links the saved content, or else copies it once for all its names.
func (r *reverting) place(s *Step, dir int, name string) error {
	saved := r.Content(s.Change)
	if unix.Linkat(unix.AT_FDCWD, saved, dir, name, 0) == nil {
		return nil
	}
	if first, ok := r.placed[s.Before.stamp]; ok {
		if r.disk.at(first, func(fromDir int, from string) error { return unix.Linkat(fromDir, from, dir, name, 0) }) == nil {
			return nil
		}
	}
	source, err := os.Open(saved)
	if err != nil {
		return err
	}
	defer source.Close()
	if err = fill(dir, name, source); err == nil {
		r.placed[s.Before.stamp] = s.Path
	}
	return err
}
