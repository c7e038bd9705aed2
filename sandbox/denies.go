//go:build linux || darwin

package sandbox

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/runok/runok/internal/fspath"
)

const maxLinks = 40

// denies is a deny list, and what it comes to on disk.
type denies struct {
	// patterns hold no braces, and name what lies behind each link on the way.
	patterns []string
	// matches exist and are no links.
	matches []string
	// links lead to denied paths, or towards them, and must stay as they are.
	links []string
}

// search says how to look for what a deny list matches.
type search struct {
	fold bool
	// descend says whether a "**" is followed into a folder.
	descend func(dir string) bool
	// secrets says that the list hides what exists, where a write deny keeps a
	// name from being given content. A link that only a wildcard matches on the
	// way, as "*/.env" does every link in a project, may then come and go.
	secrets bool
}

// survey finds what patterns match. It lists a folder only where a wildcard
// could match in it.
type survey struct {
	search
	denies
	known map[string]bool
	// hops counts the links that the search has come through.
	hops int
}

func (how search) find(patterns []string) (denies, error) {
	s := &survey{search: how, known: make(map[string]bool, 2*len(patterns))}
	plain := make([]string, 0, 3*len(patterns))
	for _, pattern := range patterns {
		alternatives, ok := fspath.ExpandBraces(pattern)
		if !ok || !doublestar.ValidatePattern(pattern) {
			return denies{}, fmt.Errorf("deny pattern %q is malformed, or has too many alternatives", pattern)
		}
		for _, alternative := range alternatives {
			if !strings.HasPrefix(alternative, "/") {
				return denies{}, fmt.Errorf("deny pattern %q is not an absolute path", pattern)
			}
			plain = append(plain, filepath.Clean(alternative))
		}
	}
	s.add(plain)
	s.matches = outermost(s.matches)
	slices.Sort(s.links)
	s.links = slices.Compact(s.links)
	return s.denies, nil
}

func (s *survey) add(patterns []string) {
	patterns = slices.DeleteFunc(patterns, func(pattern string) bool {
		seen := s.known[pattern]
		s.known[pattern] = true
		return seen
	})
	s.patterns = append(s.patterns, patterns...)
	s.visit("/", fs.ModeDir, fspath.New(patterns, s.fold))
}

func (s *survey) visit(path string, kind fs.FileMode, at fspath.State) {
	switch {
	case !at.Live():
	case kind&fs.ModeSymlink != 0:
		if at.Matched() || at.Anchored() {
			s.follow(path, at)
		}
	case at.Matched():
		s.matches = append(s.matches, path)
	case kind.IsDir():
		s.enter(path, at)
	}
}

func (s *survey) enter(dir string, at fspath.State) {
	names, all := at.Names()
	prefix := strings.TrimSuffix(dir, "/") + "/"
	// Where case is ignored, only a listing shows how a name is spelled.
	if !all && (!at.Deep() || s.descend(dir)) || s.fold {
		entries, err := listFolder(dir)
		if err == nil {
			for _, entry := range entries {
				name := entry.Name()
				switch next := at.Step(name); {
				case !next.Live() || !entry.IsDir() && !next.Matched() && !next.Anchored():
				case s.secrets && entry.Type() == fs.ModeSymlink && !next.Matched() &&
					!slices.ContainsFunc(names, func(spelled string) bool { return strings.EqualFold(spelled, name) }):
					s.lookBehind(prefix+name, next)
				default:
					s.visit(prefix+name, entry.Type(), next)
				}
			}
			return
		}
		s.closed(dir, err)
	}
	for _, name := range names {
		if kind, err := kindOf(prefix + name); err == nil {
			s.visit(prefix+name, kind, at.Step(name))
		} else if err != syscall.ENOENT {
			s.closed(dir, err)
		}
	}
}

// kindOf tells links and folders from the rest. Most names are missing, for which os.Lstat is slow.
func kindOf(path string) (fs.FileMode, error) {
	var stat syscall.Stat_t
	err := syscall.Lstat(path, &stat)
	for err == syscall.EINTR {
		err = syscall.Lstat(path, &stat)
	}
	switch stat.Mode & syscall.S_IFMT {
	case syscall.S_IFLNK:
		return fs.ModeSymlink, err
	case syscall.S_IFDIR:
		return fs.ModeDir, err
	}
	return 0, err
}

// closed denies the whole of a folder that the user owns and can't look into.
// One command could otherwise close it, and the next open it and find no mount.
func (s *survey) closed(dir string, err error) {
	var stat syscall.Stat_t
	if errors.Is(err, fs.ErrPermission) && syscall.Lstat(dir, &stat) == nil && int(stat.Uid) == os.Geteuid() {
		s.add([]string{fspath.Escape(dir)})
	}
}

// follow carries the rest of the patterns over to where a link leads.
func (s *survey) follow(link string, at fspath.State) {
	s.links = append(s.links, link)
	leads, err := os.Readlink(link)
	// A history file that is linked to /dev/null must not take /dev/null away.
	if err != nil || leads == os.DevNull || s.hops >= maxLinks {
		return
	}
	target := fspath.Escape(linkDestination(filepath.Dir(link), leads))
	rests := at.Rests()
	for i, rest := range rests {
		rests[i] = target + rest
	}
	s.hops++
	s.add(rests)
	s.hops--
}

// lookBehind denies what matches behind a link, and leaves the link alone.
func (s *survey) lookBehind(link string, at fspath.State) {
	if info, err := os.Stat(link); err != nil || !info.IsDir() {
		return
	}
	if dir, err := filepath.EvalSymlinks(link); err == nil {
		before := len(s.matches)
		s.enter(dir, at)
		s.patterns = append(s.patterns, escapeAll(s.matches[before:])...)
	}
}

// linkDestination returns where a link's text leads, existing or not. It follows only
// the links that a ".." steps back over; the search meets the others.
func linkDestination(dir, leads string) string {
	if filepath.IsAbs(leads) {
		dir = "/"
	}
	for name := range strings.SplitSeq(leads, "/") {
		if name == ".." {
			if real, err := filepath.EvalSymlinks(dir); err == nil {
				dir = real
			}
		}
		dir = filepath.Join(dir, name)
	}
	return dir
}

// listFolder is os.ReadDir without the sorting.
func listFolder(dir string) ([]fs.DirEntry, error) {
	fd, err := syscall.Open(dir, syscall.O_RDONLY|syscall.O_DIRECTORY|syscall.O_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	folder := os.NewFile(uintptr(fd), dir)
	defer folder.Close()
	return folder.ReadDir(-1)
}

func escapeAll(paths []string) []string {
	patterns := make([]string, len(paths))
	for i, path := range paths {
		patterns[i] = fspath.Escape(path)
	}
	return patterns
}
