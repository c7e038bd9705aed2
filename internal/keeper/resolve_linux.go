package keeper

import (
	"path"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

const maxLinks = 40

// target is what a caller's path leads to.
type target struct {
	// dir and name are for a system call of the *at family.
	dir  int
	name string
	// path is absolute and holds no link. A pipe or socket has none.
	path   string
	exists bool
	stat   unix.Stat_t
	// open says that the caller named a descriptor. dir then is the file
	// itself, and name the link to it in /proc, which calls must follow.
	open bool
	// willBeFolder says that the call is to make one.
	willBeFolder bool
}

func (t *target) close() { unix.Close(t.dir) }

func (t *target) kind() uint32 { return kind(&t.stat) }

// pin returns a new O_PATH descriptor of t, which exists.
func (t *target) pin() (int, error) {
	if t.open {
		return unix.FcntlInt(uintptr(t.dir), unix.F_DUPFD_CLOEXEC, 0)
	}
	return unix.Openat(t.dir, t.name, unix.O_PATH|unix.O_NOFOLLOW|unix.O_CLOEXEC, 0)
}

// lookup says how the last name of a path is treated.
type lookup int

const (
	// followLast acts on what a link leads to.
	followLast lookup = iota
	// keepLast acts on the link, unless a slash follows it.
	keepLast
	// entryItself acts on the folder's entry, whatever follows it.
	entryItself
)

func lookupFor(flags int) lookup {
	if flags&unix.AT_SYMLINK_NOFOLLOW != 0 {
		return keepLast
	}
	return followLast
}

// locate resolves the path at address, relative to the caller's descriptor dir.
func (s *supervisor) locate(r *request, dir int, address uint64, how lookup) (*target, error) {
	return s.locateAt(r, dir, address, how, 0)
}

// locateAt is locate for calls whose flags may hold AT_EMPTY_PATH.
func (s *supervisor) locateAt(r *request, dir int, address uint64, how lookup, flags int) (*target, error) {
	name, err := readString(r, address, unix.PathMax)
	if err != nil {
		return nil, err
	}
	if name == "" && flags&unix.AT_EMPTY_PATH != 0 {
		return s.locateOpen(r, dir)
	}
	return s.resolve(r, dir, name, how)
}

// locateOpen finds the file behind one of the caller's descriptors.
func (s *supervisor) locateOpen(r *request, fd int) (*target, error) {
	var t *target
	err := s.inProc(r, func(folder int) (err error) {
		t, err = s.followOpen(folder, descriptorLink(fd))
		return err
	})
	if err == unix.ENOENT {
		return nil, unix.EBADF
	}
	return s.stillWanted(r, t, err)
}

func (s *supervisor) stillWanted(r *request, t *target, err error) (*target, error) {
	if err == nil && !s.waiting(r) {
		t.close()
		return nil, unix.ESRCH
	}
	return t, err
}

// descriptorLink names a descriptor within its holder's folder in /proc.
func descriptorLink(fd int) string {
	if fd == unix.AT_FDCWD {
		return "cwd"
	}
	return "fd/" + strconv.Itoa(fd)
}

// pathOf returns what the kernel calls the file behind a caller's descriptor.
func (s *supervisor) pathOf(r *request, fd int) (name string, err error) {
	err = s.inProc(r, func(folder int) (err error) {
		name, err = readlinkAt(folder, descriptorLink(fd))
		return err
	})
	if err != unix.ENAMETOOLONG {
		return name, err
	}
	t, err := s.locateOpen(r, fd)
	if err != nil {
		return "", err
	}
	t.close()
	return t.path, nil
}

// resolve follows links by hand and has the kernel refuse any other, so the
// path that is checked is the very one that is opened.
func (s *supervisor) resolve(r *request, dir int, name string, how lookup) (*target, error) {
	name, err := s.absolute(r, dir, name)
	if err != nil {
		return nil, err
	}
	for range maxLinks {
		folder, last, slash := splitLast(name, how)
		fd, err := openDir(unix.AT_FDCWD, folder)
		if err == unix.ELOOP {
			if folder, err = s.replaceFirstLink(r, folder); err == nil {
				name = folder + "/" + last + slash
				continue
			}
		}
		if err != nil {
			return nil, err
		}
		t := &target{dir: fd, name: last + slash, path: path.Join(folder, last)}
		err = unix.Fstatat(fd, last, &t.stat, unix.AT_SYMLINK_NOFOLLOW)
		if t.exists = err == nil; !t.exists && err != unix.ENOENT || inOwnProc(t.path) {
			t.close()
			return nil, firstError(err, unix.EACCES)
		}
		if how != followLast || t.kind() != unix.S_IFLNK {
			return s.stillWanted(r, t, nil)
		}
		planted := plantedLink(t)
		t.close()
		switch {
		case planted:
			return nil, unix.EACCES
		case procOwner(t.path) > 0:
			t, err = s.followOpen(unix.AT_FDCWD, t.path)
			return s.stillWanted(r, t, err)
		}
		if name, err = s.linkTarget(r, t.path); err != nil {
			return nil, err
		}
	}
	return nil, unix.ELOOP
}

func firstError(err, otherwise error) error {
	if err != nil {
		return err
	}
	return otherwise
}

func (s *supervisor) absolute(r *request, dir int, name string) (string, error) {
	if name == "" {
		return "", unix.ENOENT
	}
	if name[0] == '/' {
		root, err := s.rootOf(r)
		return root + name, err
	}
	base, err := s.pathOf(r, dir)
	switch {
	case err == unix.ENOENT:
		return "", unix.EBADF
	case err != nil:
		return "", err
	case base[0] != '/':
		return "", unix.ENOTDIR
	case strings.HasSuffix(base, removedSuffix):
		// A removed folder has no path, but still a way up.
		for name += "/"; strings.HasPrefix(name, "../"); name = name[len("../"):] {
			base = path.Dir(base)
		}
		name = strings.TrimSuffix(name, "/")
	}
	return base + "/" + name, nil
}

// splitLast cuts an absolute path before its last name. If the path can only be
// a folder, that name is ".".
func splitLast(name string, how lookup) (folder, last, slash string) {
	trimmed := strings.TrimRight(name, "/")
	folder, last = path.Split(trimmed)
	if len(trimmed) < len(name) {
		slash = "/"
	}
	if last == "" || last == "." || last == ".." || slash != "" && how != entryItself {
		return name, ".", ""
	}
	return folder, last, slash
}

func (s *supervisor) replaceFirstLink(r *request, folder string) (string, error) {
	for end := 1; end <= len(folder); end++ {
		if end < len(folder) && folder[end] != '/' || folder[end-1] == '/' {
			continue
		}
		// No link came before, so ".." can be taken out of the text.
		leads, err := s.linkTarget(r, path.Clean(folder[:end]))
		if err != unix.EINVAL {
			return leads + folder[end:], err
		}
	}
	return folder, nil
}

// linkTarget returns the absolute path that a link gives the caller.
func (s *supervisor) linkTarget(r *request, link string) (string, error) {
	if link == "/proc/self" || link == "/proc/thread-self" {
		leader, err := s.leader(r)
		if link == "/proc/self" {
			return path.Clean(leader.path("")), err
		}
		return leader.path("task/" + strconv.Itoa(int(r.process()))), err
	}
	leads, err := readDeepLink(link)
	switch {
	case err != nil:
		return "", err
	case !strings.HasPrefix(leads, "/"):
		return path.Dir(link) + "/" + leads, nil
	case procOwner(link) > 0:
		return leads, nil
	}
	return s.absolute(r, unix.AT_FDCWD, leads)
}

// plantedLink does what fs.protected_symlinks does when the kernel follows a
// link: it distrusts another user's in a folder such as /tmp.
func plantedLink(t *target) bool {
	const shared = unix.S_ISVTX | unix.S_IWOTH
	var folder unix.Stat_t
	return int(t.stat.Uid) != unix.Geteuid() && unix.Fstat(t.dir, &folder) == nil &&
		folder.Mode&shared == shared && folder.Uid != t.stat.Uid
}

// followOpen follows a link in /proc that leads to an open file, not to a name.
func (s *supervisor) followOpen(dir int, link string) (*target, error) {
	fd, err := unix.Openat(dir, link, unix.O_PATH|unix.O_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	t := &target{dir: fd, name: ownFD(fd), exists: true, open: true}
	name, err := s.nameOf(fd)
	if err = firstError(err, unix.Fstat(fd, &t.stat)); err != nil {
		t.close()
		return nil, err
	}
	if name[0] == '/' {
		t.path = name
	}
	if was, cut := strings.CutSuffix(t.path, removedSuffix); cut {
		var named unix.Stat_t
		if unix.Lstat(t.path, &named) != nil || named.Ino != t.stat.Ino || named.Dev != t.stat.Dev {
			t.path = was
		}
	}
	return t, nil
}

// procOwner returns the process that a path in /proc is about, or 0.
func procOwner(name string) int {
	rest, ok := strings.CutPrefix(name, "/proc/")
	if !ok {
		return 0
	}
	number, _, _ := strings.Cut(rest, "/")
	pid, _ := strconv.Atoi(number)
	return pid
}

// inOwnProc says whether a path leads to the keeper's memory or descriptors,
// which the kernel opens to the keeper itself. What ps shows is no secret.
func inOwnProc(name string) bool {
	switch path.Base(name) {
	case "stat", "status", "statm", "cmdline", "comm":
		return false
	}
	pid := procOwner(name)
	return pid > 0 && unix.Access("/proc/self/task/"+strconv.Itoa(pid), unix.F_OK) != unix.ENOENT
}
