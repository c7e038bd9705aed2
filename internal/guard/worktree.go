package guard

import (
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/fspath"
)

// searchedNames are folders in which programs look for code, whoever made them.
var searchedNames = []string{"bin", "go", "node_modules", "vendor", "lib", "perl5", "snap", "library", "applications"}

// isNewWorktree reports whether "git worktree add" makes a folder beside the
// project that nothing else looks into. It then becomes a part of the project.
func (in *inspection) isNewWorktree(use *effects.Use, target string) bool {
	tool, roots := in.call.Scan().Tool, in.folders().roots
	// Only the built-in presets can be widened for one command.
	widens := in.confined && strings.HasPrefix(in.config.Pos.File, "builtin:")
	if !widens || use.Redirect || tool == nil || tool.Name != "git worktree add" || len(roots) == 0 {
		return false
	}
	parent, project := path.Split(fspath.Real(roots[0]))
	rest, isBeside := strings.CutPrefix(target, parent)
	first, _, _ := strings.Cut(rest, "/")
	holdsWorktrees := strings.Contains(first, "worktrees") && (strings.HasPrefix(first, project) || first == "worktrees")
	isSearched := strings.HasPrefix(rest, ".") || slices.Contains(searchedNames, strings.ToLower(first)) ||
		slices.ContainsFunc(filepath.SplitList(os.Getenv("PATH")), fspath.Dir(target).Holds)
	return isBeside && !isSearched && isMissing(target) && (isMissing(parent+first) || holdsWorktrees)
}

func isMissing(name string) bool {
	_, err := os.Lstat(name)
	return errors.Is(err, fs.ErrNotExist)
}
