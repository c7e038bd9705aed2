package gate

import (
	"fmt"
	"slices"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
)

// gitOutlook is what the repository says that a [gitWork] will touch.
type gitOutlook struct {
	// changed are the protected files that may change, relative to the root.
	changed []string
}

func (g *Gate) outlookOf(work gitWork, in Input) gitOutlook {
	if !work.moves || in.Hypothetical {
		return gitOutlook{}
	}
	return g.outlooks.Get(fmt.Sprintf("%#v", work), func() gitOutlook { return g.foresee(work) })
}

// foresee asks git how the protected files differ between the commits that a
// line moves from and to. Where git can't say, nothing changes, and the files
// stay protected.
func (g *Gate) foresee(work gitWork) (outlook gitOutlook) {
	worktree := ""
	for _, candidate := range g.worktrees() {
		// From above the root, git reaches into it too.
		inRepository := fspath.Dir(candidate).Holds(work.dir) || places.Top(candidate) == places.Top(work.dir)
		if inRepository && len(candidate) > len(worktree) {
			worktree = candidate
		}
	}
	if places.Top(worktree) == "" {
		return outlook
	}
	repository, files := places.Git(worktree), g.trackable()
	objects := repository.Objects(objectNames(work.steps, files))
	isCommit := func(revision string) bool { return objects[revision+"^{commit}"] != "" }
	for _, file := range files {
		differs := slices.ContainsFunc(work.steps, func(step gitStep) bool {
			if !isCommit(step.to) {
				step.to = "origin/" + step.to
			}
			return isCommit(step.to) && objects[step.to+":./"+file] != objects[step.from+":./"+file]
		})
		committed, staged := objects["HEAD:./"+file], objects[":./"+file]
		if differs || (committed != "" && work.unforeseeable) || work.drops(repository, file, committed, staged) {
			outlook.changed = append(outlook.changed, file)
		}
	}
	return outlook
}

// objectNames returns the names of the steps' commits, and of the files in them
// and in the index.
func objectNames(steps []gitStep, files []string) (names []string) {
	revisions := []string{"HEAD", ""}
	for _, step := range steps {
		revisions = append(revisions, step.from, step.to, "origin/"+step.to)
	}
	slices.Sort(revisions)
	for _, revision := range slices.Compact(revisions) {
		names = append(names, revision+"^{commit}")
		for _, file := range files {
			names = append(names, revision+":./"+file)
		}
	}
	return names
}

// drops reports whether the work takes away what a file holds beyond its
// committed blob.
func (work *gitWork) drops(repository places.Git, file, committed, staged string) bool {
	name := string(repository) + "/" + file
	switch {
	case !fspath.Exists(name):
		return false
	case committed != "":
		return fspath.Dirs(work.dropsEdits).Hold(name) && repository.Differs(file, committed)
	case staged != "":
		return fspath.Dirs(work.dropsEdits).Hold(name)
	}
	return fspath.Dirs(work.dropsUntracked).Hold(name) && (work.dropsIgnored || !repository.Ignores(file))
}
