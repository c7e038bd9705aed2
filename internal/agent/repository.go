package agent

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/runok/runok/internal/fspath"
)

// upToRepository lists dir and its parents as far as the top of its git
// repository, or dir alone if it is in none.
func upToRepository(dir string) []string {
	var dirs []string
	for at := dir; at != filepath.Dir(at); at = filepath.Dir(at) {
		dirs = append(dirs, at)
		if _, err := os.Lstat(filepath.Join(at, ".git")); err == nil {
			return dirs
		}
	}
	return []string{dir}
}

// mainWorktree returns the top of dir's repository, also from a linked worktree,
// or dir if it is in none.
func mainWorktree(dir string) string {
	dirs := upToRepository(dir)
	top := dirs[len(dirs)-1]
	link, _ := readFile(filepath.Join(top, ".git"))
	gitDir, isLink := strings.CutPrefix(strings.TrimSpace(string(link)), "gitdir: ")
	if main, isLinked := strings.CutSuffix(filepath.Dir(fspath.Dir(top).Join(gitDir)), "/.git/worktrees"); isLink && isLinked {
		return main
	}
	return top
}
