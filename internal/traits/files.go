package traits

import (
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/shparse"
)

// outputNames are what a build or an install makes again.
const outputNames = "node_modules dist build out output target obj bin _build deps vendor coverage htmlcov .coverage .nyc_output " +
	".next .nuxt .output .svelte-kit .astro .angular .turbo .vite .parcel-cache .docusaurus .expo storybook-static _site " +
	"playwright-report test-results .cache .eslintcache __pycache__ .pytest_cache .mypy_cache .ruff_cache .tox .nox .venv venv " +
	".gradle .build .dart_tool DerivedData Pods .zig-cache zig-out"

// losesFiles holds for an rm that takes a folder, all of one, or files that the
// line doesn't name, unless all of that is scratch or a build's output.
func losesFiles(s *Subject) bool {
	recursive := s.hasFlag("-r") || s.Base == "rimraf"
	return !findsOutput(s) && slices.ContainsFunc(s.operands(), func(word *shparse.Word) bool {
		paths, known := s.Paths(word, nil)
		name := path.Base(word.Text)
		sweeps := word.Pattern != "" && (strings.Trim(name, "*?.") == "" || strings.HasPrefix(name, "."))
		takesFolder := recursive && (!known || !all(paths, s.isPlainFile))
		if !takesFolder && !sweeps && (known || !word.Unknown) {
			return false
		}
		isTempFolder := word.Base == shparse.Temp && strings.Trim(word.Rest, "/*") == "" && strings.Contains(word.Text, "TMPDIR")
		return !known || isTempFolder || !all(paths, s.isDisposable)
	})
}

// isPlainFile holds where -r adds nothing, as for the last word of "rm -rf node_modules yarn.lock".
func (s *Subject) isPlainFile(target effects.Path) bool {
	if target.Glob || target.Climbs != "" {
		return false
	}
	if info, err := os.Stat(target.Name); err == nil {
		return info.Mode().IsRegular() && !s.Hypothetical
	}
	name := path.Base(target.Name)
	return toolspec.Listed(".lock .lockb", path.Ext(name)) || toolspec.Listed("package-lock.json pnpm-lock.yaml", name)
}

func (s *Subject) isDisposable(target effects.Path) bool {
	if target.Climbs != "" {
		target.Name = fspath.Real(target.Climbs)
	}
	if !target.Glob {
		// With a final slash, rm goes through a link.
		return s.isScratch(fspath.Real(target.Name)) || s.isOutput(fspath.Real(target.Name))
	}
	dir, rest := target.Fixed()
	if dir = fspath.Real(dir); s.isScratch(dir) || s.isOutput(dir) {
		return true
	}
	matches, err := filepath.Glob(path.Join(fspath.Escape(dir), rest))
	someTempFiles := s.Folders().InTemp(dir) && strings.IndexAny(rest, "*?[") > 0
	return err == nil && (len(matches) > 0 || someTempFiles) && all(matches, func(name string) bool {
		name = fspath.Real(name)
		return (someTempFiles && s.isScratch(name)) || s.isOutput(name)
	})
}

// isScratch holds for what lies in a temp folder, and holds nothing of the user's.
func (s *Subject) isScratch(name string) bool {
	folders := s.Folders()
	return folders.InTemp(path.Dir(name)) && !folders.HoldsOwn(name) && !folders.InProject(name)
}

// isOutput holds for a path in a build's output, of which git ignores all.
func (s *Subject) isOutput(name string) bool {
	top := places.Top(path.Dir(name))
	if s.Hypothetical || top == "" || !s.Folders().InProject(name) || s.Folders().HoldsOwn(name) {
		return false
	}
	output := false
	for dir := name; dir != top && !output; dir = path.Dir(dir) {
		output = isOutputName(path.Base(dir)) || fspath.Exists(dir+"/CACHEDIR.TAG")
	}
	if !output || fspath.Exists(name+"/.git") {
		return false
	}
	// What is missing now may be made by the line, so git must be sure to ignore it.
	if _, ignored := places.AskGit(top, "", "check-ignore", "--quiet", "--no-index", "--", name+folderMark(name)); !ignored {
		return false
	}
	kept, ok := places.AskGit(top, "", "--literal-pathspecs", "ls-files", "--cached", "--others", "--exclude-standard", "--directory", "--no-empty-directory", "--", name)
	return ok && kept == ""
}

func isOutputName(name string) bool {
	return toolspec.Listed(outputNames, name) || toolspec.Listed(".egg-info .tsbuildinfo .pyc .o", path.Ext(name)) || strings.HasPrefix(name, "cmake-build-")
}

// folderMark lets "dist/" in an ignore file match a folder that is not there.
func folderMark(name string) string {
	if fspath.Exists(name) {
		return ""
	}
	return "/"
}

// gitDir returns the one folder in which a git command works.
func (s *Subject) gitDir() (dir string, known bool) {
	dirs, known := s.Paths(&shparse.Word{Text: "."}, s.Effects().Chdir)
	if !known || len(dirs) != 1 || s.Hypothetical {
		return "", false
	}
	return dirs[0].Name, true
}

// staysInWorkspace holds where all that the command names lies in the project or a temp folder.
func staysInWorkspace(s *Subject) bool {
	does := s.Effects()
	return all(does.Uses, func(use effects.Use) bool {
		paths, known := does.Locate(&use, s.Cmd, s.Place)
		return known && all(paths, func(p effects.Path) bool { return p.IsStream() || s.Folders().InWorkspace(p.Name) })
	})
}

// isScratchRepository holds for a git command that works in a temp folder, or
// makes a repository in one.
func isScratchRepository(s *Subject) bool {
	target := &shparse.Word{Text: "."}
	makesOne := slices.ContainsFunc(s.Scan().Items, func(item toolspec.Item) bool {
		return item.Role == toolspec.Subcommand && toolspec.Listed("init clone", item.Text)
	})
	if operands := s.operands(); makesOne && len(operands) > 0 {
		target = operands[len(operands)-1]
	}
	dirs, known := s.Paths(target, s.Effects().Chdir)
	return known && all(dirs, func(dir effects.Path) bool {
		name := dir.Real()
		// A linked worktree has its repository elsewhere.
		top := places.Top(name)
		return !dir.Glob && s.isScratch(name) && (top == "" || places.MainTree(fspath.Links{}, top) == top)
	})
}

// namesUnmergedFiles holds where each operand is a file with a conflict.
func namesUnmergedFiles(s *Subject) bool {
	dir, known := s.gitDir()
	operands := s.operands()
	if !known || len(operands) == 0 || !s.hasFlag("--ours --theirs") {
		return false
	}
	unmerged, _ := places.AskGit(dir, "", "ls-files", "-z", "--unmerged")
	return all(operands, func(word *shparse.Word) bool {
		name := strings.TrimPrefix(path.Clean(word.Text), dir+"/")
		return !effects.Uncertain(word) && strings.Contains(unmerged, "\t"+name+"\x00")
	})
}

// isSpareWorktree holds for a linked worktree of the project whose ignored files
// are all output. Git itself refuses to remove one that has other work.
func isSpareWorktree(s *Subject) bool {
	operands := s.operands()
	trees := places.Worktrees(s.Place.Root)
	if dir, known := s.gitDir(); !known || len(operands) != 1 || !slices.Contains(trees, places.Top(dir)) {
		return false
	}
	paths, known := s.Paths(operands[0], s.Effects().Chdir)
	if !known || len(paths) != 1 || paths[0].Glob {
		return false
	}
	tree := fspath.Real(paths[0].Name)
	if !slices.Contains(trees[1:], tree) {
		return false
	}
	// The commits of a detached head would be lost.
	_, onBranch := places.AskGit(tree, "", "symbolic-ref", "--quiet", "HEAD")
	ignored, ok := places.AskGit(tree, "", "ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory")
	return onBranch && ok && all(strings.FieldsFunc(ignored, func(c rune) bool { return c == 0 }), func(name string) bool {
		return slices.ContainsFunc(strings.Split(name, "/"), isOutputName)
	})
}
