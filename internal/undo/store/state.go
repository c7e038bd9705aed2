// Package store keeps what commands are about to change, and puts it back.
// docs/undo.md describes its format.
//
// An entry holds, for each path that a command touched, what was there before
// and after. It holds no sequence of steps, so several processes can write one
// entry, and reverting it can stop anywhere and start again.
package store

import (
	"errors"
	"fmt"
	"os"
	"path"
	"strings"

	"golang.org/x/sys/unix"
)

// Kind is what lies at a path. Sockets and devices count as absent.
type Kind byte

// The kinds, by their letters in a journal.
const (
	Absent Kind = '-'
	File   Kind = 'f'
	Folder Kind = 'd'
	Link   Kind = 'l'
	FIFO   Kind = 'p'
	// Built is a folder that a build makes again, which was moved whole.
	Built Kind = 'b'
	// Unknown is what could not be examined.
	Unknown Kind = '?'
)

// State is what lies at a path at one time.
type State struct {
	Kind Kind
	Mode uint32
	stamp
	ctime int64
	// Target is where a link leads.
	Target string
	// names counts a file's hard links. No journal holds it.
	names uint64
}

// stamp tells one content of one file from any other, and names it once saved.
type stamp struct {
	inode       uint64
	Size, mtime int64
}

func (s stamp) name() string { return fmt.Sprintf("%d-%d-%d", s.inode, s.Size, s.mtime) }

// disk is a descriptor of the root folder. Every path is opened from it and
// through no link, so nothing that a command plants can redirect the store.
type disk int

func openDisk() (disk, error) {
	fd, err := unix.Open("/", folderFlags, 0)
	return disk(fd), err
}

func (d disk) close() { unix.Close(int(d)) }

// stepTo opens a folder name by name. With create it makes those that are missing.
func (d disk) stepTo(dir string, create bool, mode uint32) (int, error) {
	fd, err := unix.Openat(int(d), ".", folderFlags, 0)
	for name := range strings.SplitSeq(dir, "/") {
		if err != nil || name == "" {
			continue
		}
		above := fd
		if fd, err = unix.Openat(above, name, folderFlags, 0); err == unix.ENOENT && create {
			if err = unix.Mkdirat(above, name, mode); err == nil || err == unix.EEXIST {
				fd, err = unix.Openat(above, name, folderFlags, 0)
			}
		}
		unix.Close(above)
	}
	return fd, err
}

// at calls do with the folder that holds file, and its name there.
func (d disk) at(file string, do func(dir int, name string) error) error {
	above, name := path.Split(file)
	dir, err := d.folder(above)
	if err != nil {
		return err
	}
	defer unix.Close(dir)
	return do(dir, name)
}

func (d disk) stateOf(file string) (s State) {
	err := d.at(file, func(dir int, name string) (err error) {
		s, err = stateAt(dir, name)
		return err
	})
	switch {
	case err == nil:
		return s
	case errors.Is(err, unix.ENOENT), errors.Is(err, unix.ENOTDIR), errors.Is(err, unix.ELOOP):
		return State{Kind: Absent}
	}
	return State{Kind: Unknown}
}

func stateAt(dir int, name string) (State, error) {
	var stat unix.Stat_t
	if err := unix.Fstatat(dir, name, &stat, unix.AT_SYMLINK_NOFOLLOW); err != nil {
		return State{}, err
	}
	s := State{
		Mode: uint32(stat.Mode) & 0o7777, names: uint64(stat.Nlink), ctime: stat.Ctim.Nano(), //nolint:unconvert,nolintlint // Only some systems need them.
		stamp: stamp{stat.Ino, stat.Size, stat.Mtim.Nano()},
	}
	switch stat.Mode & unix.S_IFMT {
	case unix.S_IFREG:
		s.Kind = File
	case unix.S_IFDIR:
		s.Kind = Folder
	case unix.S_IFIFO:
		s.Kind = FIFO
	case unix.S_IFLNK:
		target := make([]byte, unix.PathMax)
		n, err := unix.Readlinkat(dir, name, target)
		s.Kind, s.Target = Link, string(target[:max(n, 0)])
		return s, err
	default:
		s = State{Kind: Absent}
	}
	return s, nil
}

// open opens a file or a folder for reading. It never waits for a FIFO's writer.
func (d disk) open(file string) (opened *os.File, err error) {
	err = d.at(file, func(dir int, name string) error {
		opened, err = openAt(dir, name, unix.O_RDONLY|unix.O_NONBLOCK)
		return err
	})
	return opened, err
}

func openAt(dir int, name string, flags int) (*os.File, error) {
	fd, err := unix.Openat(dir, name, flags|unix.O_NOFOLLOW|unix.O_CLOEXEC, 0o600)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(fd), name), nil
}

// walk visits top, and then what lies in each folder for which visit is true.
func (d disk) walk(top string, visit func(file string, s State) (descend bool)) {
	s := d.stateOf(top)
	if !visit(top, s) || s.Kind != Folder {
		return
	}
	folder, err := d.open(top)
	if err != nil {
		return
	}
	names, _ := folder.Readdirnames(-1)
	folder.Close()
	for _, name := range names {
		d.walk(top+"/"+name, visit)
	}
}
