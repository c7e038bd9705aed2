package keeper

import (
	"path"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// Linux neither takes nor tells a path of PATH_MAX bytes, but a program gets
// deeper than that one folder at a time.

// openDir opens a folder by a path of any length, which must hold no link.
func openDir(from int, folder string) (int, error) {
	if len(folder) < unix.PathMax {
		return unix.Openat2(from, folder, &unix.OpenHow{
			Flags: unix.O_PATH | unix.O_DIRECTORY | unix.O_CLOEXEC, Resolve: unix.RESOLVE_NO_SYMLINKS,
		})
	}
	end := strings.LastIndexByte(folder[:unix.PathMax], '/')
	if end <= 0 {
		return -1, unix.ENAMETOOLONG
	}
	above, err := openDir(from, folder[:end])
	if err != nil {
		return -1, err
	}
	defer unix.Close(above)
	return openDir(above, "./"+strings.TrimLeft(folder[end:], "/"))
}

// readDeepLink is readlink for a path of any length.
func readDeepLink(link string) (string, error) {
	if len(link) < unix.PathMax {
		return readlink(link)
	}
	dir, err := openDir(unix.AT_FDCWD, path.Dir(link))
	if err != nil {
		return "", err
	}
	defer unix.Close(dir)
	return readlinkAt(dir, path.Base(link))
}

// fileID tells one file from all others.
type fileID struct{ device, inode uint64 }

func idOf(stat *unix.Stat_t) fileID {
	return fileID{uint64(stat.Dev), stat.Ino} //nolint:unconvert // 32 bits on some processors
}

// nameOf returns what the kernel calls one of the keeper's open files, or would.
func (s *supervisor) nameOf(fd int) (string, error) {
	name, err := readlinkAt(ownDescriptors(), strconv.Itoa(fd))
	var stat unix.Stat_t
	if err != unix.ENAMETOOLONG || unix.Fstat(fd, &stat) != nil {
		return name, err
	}
	if name, known := s.deepFiles[idOf(&stat)]; known && kind(&stat) != unix.S_IFDIR {
		return name, nil
	}
	above, entries, err := openFolder(fd, "..")
	if err != nil {
		return "", unix.ENAMETOOLONG
	}
	defer unix.Close(above)
	for _, entry := range entries {
		var other unix.Stat_t
		if unix.Fstatat(above, entry, &other, unix.AT_SYMLINK_NOFOLLOW) == nil && idOf(&other) == idOf(&stat) {
			name, err := s.nameOf(above)
			return name + "/" + entry, err
		}
	}
	return "", unix.ENOENT
}

// noteDeepFile keeps the path of a file that was opened for writing, if it is one
// that can't be asked for later. Unlike a folder, a file has no way up.
func (s *supervisor) noteDeepFile(fd int, name string) {
	var stat unix.Stat_t
	if len(name) < unix.PathMax || unix.Fstat(fd, &stat) != nil {
		return
	}
	if s.deepFiles == nil {
		s.deepFiles = map[fileID]string{}
	}
	s.deepFiles[idOf(&stat)] = name
}
