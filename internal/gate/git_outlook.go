package gate

import (
	"context"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/runok/runok/internal/fspath"
)

// gitOutlook is what the repository says that a [gitWork] will touch.
type gitOutlook struct {
	// changed are the protected files that may change, relative to the root.
	changed []string
	// tracksBranch says that a checkout will record a new branch's upstream.
	tracksBranch bool
}

// foresee asks git, read-only, how the protected files differ between HEAD and
// the commits that a line moves to. Where git can't say, nothing changes, and
// the files stay protected.
func (g *Gate) foresee(work gitWork) (outlook gitOutlook) {
	worktree := ""
	for _, candidate := range g.worktrees() {
		if fspath.Dir(candidate).Holds(work.dir) && len(candidate) > len(worktree) {
			worktree = candidate
		}
	}
	if worktree == "" || !inRepository(worktree) {
		return outlook
	}
	revisions := []string{"HEAD"}
	for _, revision := range work.revisions {
		revisions = append(revisions, revision, "origin/"+revision)
	}
	files := g.trackable()
	objects := lookUpObjects(worktree, revisions, files)
	isCommit := func(revision string) bool { return objects[revision+"^{commit}"] != "" }
	for _, branch := range work.branches {
		outlook.tracksBranch = outlook.tracksBranch || (!isCommit(branch) && isCommit("origin/"+branch))
	}
	for _, file := range files {
		now := objects["HEAD:./"+file]
		differs := slices.ContainsFunc(work.revisions, func(revision string) bool {
			if !isCommit(revision) {
				revision = "origin/" + revision
			}
			return isCommit(revision) && objects[revision+":./"+file] != now
		})
		if differs || (now != "" && (work.unforeseeable || (work.stashes && isEdited(worktree, file)))) {
			outlook.changed = append(outlook.changed, file)
		}
	}
	return outlook
}

func inRepository(dir string) bool {
	for ; dir != ""; dir = dir[:strings.LastIndexByte(dir, '/')] {
		if fspath.Exists(dir + "/.git") {
			return true
		}
	}
	return false
}

// lookUpObjects returns the ids of the revisions and of the files in them.
func lookUpObjects(dir string, revisions, files []string) map[string]string {
	var names []string
	for _, revision := range revisions {
		names = append(names, revision+"^{commit}")
		for _, file := range files {
			names = append(names, revision+":./"+file)
		}
	}
	ids := make(map[string]string, len(names))
	answers := strings.Split(askGit(dir, strings.Join(names, "\n")+"\n", "cat-file", "--batch-check=%(objectname)"), "\n")
	for i, answer := range answers[:min(len(answers), len(names))] {
		if !strings.Contains(answer, " ") {
			ids[names[i]] = answer
		}
	}
	return ids
}

func isEdited(dir, file string) bool {
	return askGit(dir, "", "diff", "--no-ext-diff", "--ignore-submodules", "--name-only", "HEAD", "--", file) != ""
}

func askGit(dir, input string, args ...string) string {
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Second)
	defer cancel()
	git := exec.CommandContext(ctx, "git", append([]string{"-c", "core.fsmonitor=false", "-c", "protocol.allow=never", "--no-optional-locks"}, args...)...)
	git.Dir, git.Stdin = dir, strings.NewReader(input)
	git.Env = append(os.Environ(), "GIT_NO_LAZY_FETCH=1")
	output, _ := git.Output()
	return string(output)
}
