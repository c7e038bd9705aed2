package config

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

// site is where an agent started, and the folders above it.
type site struct {
	links links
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
	s := &site{links: links{}}
	dir = s.links.real(filepath.Clean(dir))
	for home := s.links.real(homeDir()); dir != home; dir = filepath.Dir(dir) {
		if s.dirs = append(s.dirs, dir); dir == "/" {
			break
		}
	}
	s.top = slices.IndexFunc(s.dirs, func(dir string) bool { return dir != "/" && exists(dir+"/.git") })
	return s, nil
}

// nearestConfig returns the index of the project's folder and its files, or -1.
func (s *site) nearestConfig() (int, []topFile) {
	for i, dir := range s.dirs {
		// An agent may be started in the folder of the user's or the admin's config.
		if files := filesIn(dir); len(files) > 0 && dir != s.links.real(UserDir()) && dir != s.links.real(adminDir) {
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
		s.mainTree = s.findMainTree(top)
	}
	return s.mainTree + s.dirs[i][len(top):]
}

// findMainTree believes a .git file only if the repository points back at it,
// or any folder could borrow another's approvals.
func (s *site) findMainTree(top string) string {
	admin := s.pointer(top+"/.git", "gitdir: ")
	if filepath.Base(filepath.Dir(admin)) != "worktrees" || s.pointer(admin+"/gitdir", "") != top+"/.git" {
		return top
	}
	return strings.TrimSuffix(filepath.Dir(filepath.Dir(admin)), "/.git")
}

// pointer returns the path that one of git's one-line files holds, or "".
func (s *site) pointer(file, prefix string) string {
	const longestPath = 4096
	data, _, _ := readFile(file)
	target, ok := strings.CutPrefix(string(bytes.TrimRight(data, "\r\n")), prefix)
	if !ok || target == "" || len(target) > longestPath {
		return ""
	}
	if !filepath.IsAbs(target) {
		target = filepath.Join(filepath.Dir(file), target)
	}
	return s.links.real(filepath.Clean(target))
}
