package keeper

import (
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/fspath"
)

// inRoots says whether t lies where the policy lets the command write at all.
func (s *supervisor) inRoots(t *target) bool {
	if t.path == "" {
		return false
	}
	if slices.ContainsFunc(s.plan.Files.Roots, func(root string) bool { return fspath.Dir(root).Holds(t.path) }) {
		return true
	}
	entry, top := s.sharedEntry(t)
	if entry == "" {
		return false
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.shared[entry] || top && !t.exists
}

// sharedEntry names the entry of the shared folder that t is, or lies in.
func (s *supervisor) sharedEntry(t *target) (entry string, top bool) {
	shared := s.plan.Files.Shared
	if shared == "" || t.path == shared || !fspath.Dir(shared).Holds(t.path) {
		return "", false
	}
	entry, _, below := strings.Cut(t.path[len(shared)+1:], "/")
	return entry, !below
}

// claim notes that the command has created t, or removed it.
func (s *supervisor) claim(t *target, exists bool) {
	entry, top := s.sharedEntry(t)
	if !top || slices.ContainsFunc(s.plan.Files.Roots, func(root string) bool { return fspath.Dir(root).Holds(t.path) }) {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.shared == nil {
		s.shared = map[string]bool{}
	}
	if s.shared[entry] = true; !exists {
		delete(s.shared, entry)
	}
}

func (s *supervisor) mayWrite(t *target) bool {
	return s.inRoots(t) && !s.writeDeny.At(t.path).Matched()
}

// mayChange is mayWrite for a file that exists. One without a name, such as a
// pipe or a memfd, is nobody else's.
func (s *supervisor) mayChange(t *target) bool {
	return s.mayWrite(t) || t.open && (t.path == "" || t.stat.Nlink == 0)
}

// mayCreate returns the error of a call that would create t, or nil.
func (s *supervisor) mayCreate(t *target) error {
	switch {
	case t.exists:
		return unix.EEXIST
	case !s.mayWrite(t):
		return s.refuseWrite(t)
	}
	return nil
}

// mayMove says whether from can take the place of to, without taking a denied
// path away or bringing one about.
func (s *supervisor) mayMove(from, to *target) bool {
	return s.inRoots(from) && s.inRoots(to) &&
		movable(from.dir, strings.TrimSuffix(from.name, "/"), s.writeDeny.At(from.path), s.writeDeny.At(to.path), s.anchors.At(to.path))
}

// movable looks into a folder only as far as a pattern could still match.
func movable(dir int, name string, from, to, anchors fspath.State) bool {
	if from.Matched() || to.Matched() {
		return false
	}
	if !from.Live() && !to.Live() {
		return true
	}
	var stat unix.Stat_t
	if unix.Fstatat(dir, name, &stat, unix.AT_SYMLINK_NOFOLLOW) != nil {
		return false
	}
	if kind(&stat) != unix.S_IFDIR {
		return kind(&stat) != unix.S_IFLNK || !anchors.Anchored()
	}
	fd, entries, err := openFolder(dir, name)
	if err != nil {
		return false
	}
	defer unix.Close(fd)
	return !slices.ContainsFunc(entries, func(entry string) bool {
		return !movable(fd, entry, from.Step(entry), to.Step(entry), anchors.Step(entry))
	})
}
