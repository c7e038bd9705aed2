package gate

import (
	"slices"
	"strings"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/rules"
)

// gitWork is what the git commands of a line do to the work tree.
type gitWork struct {
	// moves says that one of them replaces files with those of other commits.
	moves bool
	// steps are those replacements. unforeseeable says that there may be others.
	steps         []gitStep
	unforeseeable bool
	// dropsEdits and dropsUntracked hold the absolute paths below which such
	// files are put away or lost. dropsIgnored says that ignored ones go too.
	dropsEdits, dropsUntracked []string
	dropsIgnored, pushes       bool
	dir                        string
}

// noCommit names none, so no file is in it.
const noCommit = "HEAD^99"

// A gitStep changes the files that differ between two commits.
type gitStep struct{ from, to string }

func (g *Gate) gitWorkOf(verdicts []*rules.Verdict, dir string) (work gitWork) {
	place := effects.Place{Dir: dir, Root: g.set.Root, Home: g.set.Home}
	fetched := false
	rules.Walk(verdicts, func(v *rules.Verdict) {
		call := effects.NewCall(v.Command, place)
		git := call.Git()
		if git == nil {
			return
		}
		work.pushes, fetched = work.pushes || git.Subcommand == "push", fetched || git.Subcommand == "fetch"
		here := dir
		if dirs, _ := call.Dirs(); len(dirs) > 0 {
			here = dirs[len(dirs)-1].Name
		}
		steps := len(work.steps)
		if work.add(git, here) {
			work.moves, work.dir = true, here
			work.unforeseeable = work.unforeseeable || (len(work.steps) > steps && (fetched || git.Uncertain))
		}
	})
	return work
}

// add notes one command, and reports whether it may change the work tree.
func (work *gitWork) add(git *effects.Git, dir string) bool {
	revisions := slices.Clone(git.Operands)
	switch git.Subcommand {
	case "checkout", "switch":
		if git.InForce("-f") {
			work.dropsEdits = append(work.dropsEdits, "/")
		} else if git.Subcommand == "checkout" && len(revisions)+len(git.Paths) > 0 {
			work.dropsEdits = append(work.dropsEdits, pathspecs(git, dir, slices.Concat(revisions, git.Paths))...)
		}
	case "pull":
		revisions, work.unforeseeable = []string{"@{upstream}"}, true
	case "bisect":
		work.unforeseeable = work.unforeseeable || !slices.Contains(revisions, "log")
	case "rebase", "merge":
		if len(revisions) == 0 {
			revisions = []string{"@{upstream}", "ORIG_HEAD"}
		}
		if git.InForce("--onto", "-i") {
			work.unforeseeable = true
		}
	case "reset":
		if !git.InForce("--hard", "--merge", "--keep") {
			return true
		}
		work.dropsEdits = append(work.dropsEdits, "/")
	case "restore":
		if git.InForce("-W") || !git.InForce("-S") {
			work.dropsEdits = append(work.dropsEdits, pathspecs(git, dir, slices.Concat(revisions, git.Paths))...)
			work.unforeseeable = work.unforeseeable || git.InForce("-s")
		}
		return true
	case "cherry-pick", "revert":
		for _, revision := range revisions {
			first, last, isRange := strings.Cut(revision, "..")
			if !isRange {
				first, last = revision+"^", revision
			}
			work.addStep(first, last)
		}
		return true
	case "stash":
		return work.addStash(git, dir)
	case "clean":
		if !git.InForce("-n") {
			work.dropsUntracked = append(work.dropsUntracked, pathspecs(git, dir, slices.Concat(revisions, git.Paths))...)
			work.dropsIgnored = work.dropsIgnored || git.InForce("-x", "-X")
		}
		return !git.InForce("-n")
	default:
		return false
	}
	for _, revision := range revisions {
		work.addStep("HEAD", revision)
	}
	return true
}

func (work *gitWork) addStep(from, to string) {
	if to == "-" {
		to = "@{-1}"
	}
	if !strings.ContainsAny(from+to, "\n:") {
		work.steps = append(work.steps, gitStep{from, to})
	}
}

func (work *gitWork) addStash(git *effects.Git, dir string) bool {
	verb, words := "push", git.Operands
	if len(words) > 0 {
		verb, words = words[0], words[1:]
	}
	switch verb {
	case "push", "save":
		taken := []string{"/"}
		if paths := slices.Concat(words, git.Paths); verb == "push" && len(paths) > 0 {
			taken = pathspecs(git, dir, paths)
		}
		work.dropsEdits = append(work.dropsEdits, taken...)
		if git.InForce("-u", "-a") {
			work.dropsUntracked = append(work.dropsUntracked, taken...)
			work.dropsIgnored = work.dropsIgnored || git.InForce("-a")
		}
	case "pop", "apply", "branch":
		entry := "stash"
		if len(words) > 0 && (verb != "branch" || len(words) > 1) {
			if entry = words[len(words)-1]; strings.Trim(entry, "0123456789") == "" {
				entry = "stash@{" + entry + "}"
			}
		}
		work.addStep(entry+"^", entry)
		// Its untracked files are in a commit of their own.
		work.addStep(noCommit, entry+"^3")
	default:
		return false
	}
	return true
}

// pathspecs returns the paths below which a command works. Anything but a plain
// path may reach every file.
func pathspecs(git *effects.Git, dir string, words []string) (paths []string) {
	if git.Uncertain || git.InForce("--pathspec-from-file") || strings.ContainsAny(strings.Join(words, " "), ":*?[~") {
		return []string{"/"}
	}
	if len(words) == 0 {
		return []string{dir}
	}
	for _, word := range words {
		paths = append(paths, fspath.Dir(dir).Join(word))
	}
	return paths
}
