package keeper

import (
	"path"
	"strings"

	"golang.org/x/sys/unix"
)

// What a confined process may do to itself and to the others in its sandbox.

// isProcessSetting says whether name is a file in /proc that changes only the
// process that it is about, such as a thread's name or a user namespace's ids.
func isProcessSetting(name string) bool {
	if procOwner(name) == 0 {
		return false
	}
	if names := strings.Split(name, "/"); len(names) != 4 && (len(names) != 6 || names[3] != "task") {
		return false
	}
	switch path.Base(name) {
	case "comm", "uid_map", "gid_map", "projid_map", "setgroups", "timens_offsets",
		"oom_score_adj", "oom_adj", "coredump_filter", "clear_refs", "mem":
		return true
	}
	return false
}

// openSetting opens such a file for writing. The command's own /proc has to stay
// read-only, as it holds outsiders' files too.
func (s *supervisor) openSetting(r *request, t *target, flags int) reply {
	var fd int
	var err error
	if mode := flags&unix.O_ACCMODE | unix.O_NOFOLLOW | unix.O_CLOEXEC; strings.HasSuffix(t.name, "id_map") {
		fd, err = openAsMember(r.process(), s.outside, t.path[1:], mode)
	} else {
		fd, err = openAt(s.outside, t.path[1:], mode, 0)
	}
	if err != nil {
		return result(err)
	}
	// Asked after the open, so that the number can't have passed to an outsider.
	if owner := process(procOwner(t.path)); !owner.confined() || t.name == "mem" && !s.holdsMemoryOf(r, owner) {
		unix.Close(fd)
		return result(unix.EACCES)
	}
	return s.hand(r, fd, flags&unix.O_CLOEXEC != 0)
}

// holdsMemoryOf says whether the caller is p or its debugger. The supervisor
// itself may trace more than the caller could.
func (s *supervisor) holdsMemoryOf(r *request, p process) bool {
	caller, err := s.leader(r)
	status := p.read("status")
	return err == nil && (process(field(status, "Tgid", 10)) == caller || process(field(status, "TracerPid", 10)) == r.process())
}

// setLimit keeps prlimit inside the sandbox, as lowering a process's limits can
// end it. The process is named in a register, so it can't change after the check.
func (s *supervisor) setLimit(r *request) reply {
	if r.foreignPIDs() || processOf(r.int(0)).confined() {
		return proceed
	}
	return result(firstError(unix.Prlimit(r.int(0), unix.RLIMIT_NOFILE, nil, nil), unix.EPERM))
}

// foreignPIDs says that the caller has a PID namespace of its own. Its numbers
// then mean nothing here, and name only confined processes.
func (r *request) foreignPIDs() bool { return len(r.process().ids("NSpid")) > depth()+1 }

// noteChroot learns that absolute paths may no longer start at the keeper's root.
func (s *supervisor) noteChroot() reply {
	s.rootVaries = true
	return proceed
}

// rootOf returns what goes before the caller's absolute paths.
func (s *supervisor) rootOf(r *request) (string, error) {
	if !s.rootVaries {
		return "", nil
	}
	root, err := readlink(r.process().path("root"))
	return strings.TrimSuffix(root, "/"), err
}
