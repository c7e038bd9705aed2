package config

import (
	"fmt"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
)

// site is where an agent started, and the folders above it.
type site struct {
	links fspath.Links
	// userDirs may hold the user's config.
	userDirs []string
	// dirs go up from the start, and stop before the home folder.
	dirs []string
	// top is the index of the git work tree's top folder, or -1.
	top int
	// mainTree is where top's repository lives: top itself, unless that is a
	// linked worktree. It is found when first needed.
	mainTree string
}

func findSite(dir string) (*site, error) {
	if !filepath.IsAbs(dir) {
		cwd, err := syscall.Getwd()
		if err != nil {
			return nil, fmt.Errorf("cannot find the working directory: %w", err)
		}
		dir = filepath.Join(cwd, dir)
	}
	s := &site{links: fspath.Links{}, userDirs: userDirs()}
	dir = s.links.Real(fspath.Restore(filepath.Clean(dir)))
	for home := s.links.Real(places.Home()); dir != home; dir = filepath.Dir(dir) {
		if s.dirs = append(s.dirs, dir); dir == "/" {
			break
		}
	}
	s.top = -1
	if len(s.dirs) > 0 {
		s.top = slices.Index(s.dirs, places.Top(s.dirs[0]))
	}
	return s, nil
}

// nearestConfig returns the index of the project's folder and its files, or -1.
func (s *site) nearestConfig() (int, []topFile) {
	for i, dir := range s.dirs {
		// An agent may be started in the folder of the user's or the admin's config.
		isDir := func(other string) bool { return s.links.Real(other) == dir }
		if files := filesIn(dir); len(files) > 0 && !slices.ContainsFunc(s.userDirs, isDir) && !isDir(adminDir) {
			return i, files
		}
	}
	return -1, nil
}

// root returns the index of the project root for a config in dirs[folder], or
// -1. Only an approved config may put the root above the git work tree: that
// widens what a sandbox can write.
func (s *site) root(folder int, approved bool) int {
	switch {
	case folder >= 0 && s.dirs[folder] != "/" && (approved || s.top < 0 || folder <= s.top):
		return folder
	case s.top >= 0:
		return s.top
	case len(s.dirs) > 0 && s.dirs[0] != "/":
		return 0
	}
	return -1
}

// projectKey names dirs[i] in the trust store, the same in every worktree.
func (s *site) projectKey(i int) string {
	if i > s.top {
		return s.dirs[i]
	}
	top := s.dirs[s.top]
	if s.mainTree == "" {
		s.mainTree = places.MainTree(s.links, top)
	}
	return s.mainTree + s.dirs[i][len(top):]
}
