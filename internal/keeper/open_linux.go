package keeper

import (
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// Device numbers that need care.
const (
	memoryMajor   = 1
	terminalMajor = 5
	ptsMajor      = 136
)

func (s *supervisor) open(r *request) reply {
	flags, mode := r.int(2), uint32(r.args[3])&0o7777
	how := followLast
	if flags&unix.O_NOFOLLOW != 0 || flags&(unix.O_CREAT|unix.O_EXCL) == unix.O_CREAT|unix.O_EXCL {
		how = keepLast
	}
	name, err := readString(r, r.args[1], unix.PathMax)
	if err != nil {
		return result(err)
	}
	if flags&unix.O_CREAT != 0 && strings.HasSuffix(name, "/") {
		return result(unix.EISDIR)
	}
	t, err := s.resolve(r, r.int(0), name, how)
	if err != nil {
		return result(err)
	}
	defer t.close()

	access := flags & unix.O_ACCMODE
	unnamed := flags&unix.O_TMPFILE == unix.O_TMPFILE
	creates := unnamed || !t.exists && flags&unix.O_CREAT != 0
	writes := creates || access != unix.O_RDONLY || flags&unix.O_TRUNC != 0
	switch {
	case !t.exists && !creates:
		return result(unix.ENOENT)
	case t.exists && flags&(unix.O_CREAT|unix.O_EXCL) == unix.O_CREAT|unix.O_EXCL:
		return result(unix.EEXIST)
	case s.readDeny.At(t.path).Matched() && !writes:
		return s.openCovered(r, t, flags)
	case s.readDeny.At(t.path).Matched():
		return result(s.refuseWrite(t))
	case writes && t.exists && !t.open && isProcessSetting(t.path):
		return s.openSetting(r, t, flags)
	case writes && s.inRoots(t) && (!s.mayWrite(t) || isOutsideFIFO(t)):
		return result(s.refuseWrite(t))
	case writes && (!s.inRoots(t) || isDevice(t) || onProc(t)):
		if !t.open && !isDevice(t) && !s.isOwnOutput(t) {
			_ = s.refuseWrite(t)
		}
		// Landlock lets the command itself write to little more than the
		// harmless devices and its own output. It does not see a truncation.
		if access == unix.O_WRONLY || access == unix.O_RDWR {
			return proceed
		}
		return result(unix.EACCES)
	}

	if creates {
		if err := s.adoptUmask(r, mode); err != nil {
			return result(err)
		}
	}
	closeOnExec := flags&unix.O_CLOEXEC != 0
	flags |= unix.O_CLOEXEC | unix.O_NOCTTY
	switch {
	case waitsForOtherEnd(t, flags):
		return s.openFIFO(r, t, flags, closeOnExec)
	case mayBlock(t):
		return s.openAside(r, t, flags, closeOnExec)
	case !t.open:
		flags |= unix.O_NOFOLLOW
	}
	fd, err := s.openSaved(t, flags, mode, writes && !unnamed)
	if err != nil {
		return result(s.noteReadOnly(t, err))
	}
	if writes {
		s.claim(t, true)
		s.noteWritten(t.path)
		s.noteDeepFile(fd, t.path)
	}
	return s.hand(r, fd, closeOnExec)
}

func openAt(dir int, name string, flags int, mode uint32) (int, error) {
	for {
		if fd, err := unix.Openat(dir, name, flags, mode); err != unix.EINTR {
			return fd, err
		}
	}
}

func isDevice(t *target) bool { return t.kind() == unix.S_IFCHR || t.kind() == unix.S_IFBLK }

// isOutsideFIFO finds one that a private temp folder shows of the real one. Its
// read-only mount does not keep a FIFO from being written.
func isOutsideFIFO(t *target) bool {
	var fs unix.Statfs_t
	return t.kind() == unix.S_IFIFO && unix.Statfs(t.path, &fs) == nil && fs.Flags&unix.ST_RDONLY != 0
}

// onProc finds a procfs in a write root. Opened by the keeper, its files would
// act on the keeper.
func onProc(t *target) bool {
	var fs unix.Statfs_t
	return t.exists && t.stat.Size == 0 && unix.Fstatfs(t.dir, &fs) == nil && fs.Type == unix.PROC_SUPER_MAGIC
}

func mayBlock(t *target) bool {
	return isDevice(t) && unix.Major(uint64(t.stat.Rdev)) != memoryMajor //nolint:unconvert // 32 bits on some processors
}

// openAside opens a device, which may keep its opener waiting.
func (s *supervisor) openAside(r *request, t *target, flags int, closeOnExec bool) reply {
	hold := t.pin
	if isDevice(t) && uint64(t.stat.Rdev) == unix.Mkdev(terminalMajor, 0) { //nolint:unconvert // as above
		// /dev/tty means the caller's terminal, and the keeper has none.
		terminal := uint64(max(r.process().stat(statTerminal), 0))
		if unix.Major(terminal) != ptsMajor {
			return result(unix.ENXIO)
		}
		hold = func() (int, error) {
			return unix.Open("/dev/pts/"+strconv.Itoa(int(unix.Minor(terminal))), unix.O_PATH|unix.O_CLOEXEC, 0)
		}
	}
	held, err := hold()
	if err != nil {
		return result(err)
	}
	// The next call reuses r.
	call := *r
	return s.aside(call.id, func() reply {
		defer unix.Close(held)
		fd, err := openAt(unix.AT_FDCWD, ownFD(held), flags&^(unix.O_NOFOLLOW|unix.O_CREAT), 0)
		if err != nil {
			return result(err)
		}
		return s.hand(&call, fd, closeOnExec)
	})
}
