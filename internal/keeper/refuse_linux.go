package keeper

import (
	"slices"
	"strings"

	"golang.org/x/sys/unix"
)

// note is the one way by which the user learns of a refusal: through the parent
// while the command runs, and after that through the project's next run.
func (k *keeper) note(kind, target string) {
	k.mu.Lock()
	defer k.mu.Unlock()
	refusal := Refusal{kind, target}
	switch {
	case !k.refusals.Add(refusal):
	case k.ended:
		LeaveRefusal(k.project.file, refusal)
	default:
		_ = k.control.Send(&Report{Event: Refused, Refusal: refusal})
	}
}

// LeaveRefusal appends r to a project's open file, unless that is full.
func LeaveRefusal(file int, r Refusal) {
	var stat unix.Stat_t
	if unix.Fstat(file, &stat) == nil && stat.Size < MostLateBytes {
		_, _ = unix.Write(file, r.Late())
	}
}

// refuseWrite notes a write that the policy forbids, and returns its error. A
// write that the file's own mode forbids too is no work of the sandbox's.
func (s *supervisor) refuseWrite(t *target) error {
	name := t.name
	if !t.exists {
		name = "."
	}
	// A read-only mount gives EROFS, and only after the mode has passed.
	if t.path == "" || unix.Faccessat(t.dir, name, unix.W_OK, 0) == unix.EACCES && t.stat.Uid != uint32(unix.Geteuid()) {
		return unix.EACCES
	}
	target := outsidePath(t.path)
	if t.kind() == unix.S_IFDIR || t.willBeFolder {
		target += "/"
	}
	s.note(RefusedWrite, target)
	return unix.EACCES
}

// outsidePath returns the name that a path has outside a private temp folder.
func outsidePath(path string) string { return strings.Replace(path, "/"+realEntries+"/", "/", 1) }

// isOwnOutput says whether the command was given t open, and so may write it.
func (s *supervisor) isOwnOutput(t *target) bool {
	return t.exists && slices.ContainsFunc(s.inherited, func(fd int) bool {
		stat, writable, ok := inheritedFile(fd)
		return ok && writable && stat.Dev == t.stat.Dev && stat.Ino == t.stat.Ino
	})
}

// refuseMove names the end of a rename that is out of bounds.
func (s *supervisor) refuseMove(from, to *target) error {
	if s.mayWrite(to) {
		return s.refuseWrite(from)
	}
	return s.refuseWrite(to)
}

// noteReadOnly returns the error of a write that the supervisor has tried. What
// a private temp folder shows of the real one is refused only by its mount.
func (s *supervisor) noteReadOnly(t *target, err error) error {
	if err == unix.EROFS {
		_ = s.refuseWrite(t)
	}
	return err
}
