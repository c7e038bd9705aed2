package undo

import (
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/internal/undo/store"
)

// firstLook is how many files git is asked about at first. If it lacks one of
// them, the rest can't change what is said.
const firstLook = 64

// lossNote speaks of the files that were removed or emptied, and that git neither has nor ignores.
func lossNote(e *store.Entry) string {
	var lost, gone []*store.Change
	for _, c := range e.Changes {
		removed := c.After.Kind == store.Absent || c.After.Kind == store.File && c.After.Size == 0
		switch {
		case removed && c.Before.Kind == store.File && strings.HasSuffix(c.Path, "/.git/HEAD"):
			// The folder itself outlives most attempts, as its hooks and config are protected.
			lost = append(lost, &store.Change{Path: path.Dir(c.Path), Before: store.State{Kind: store.Folder}, After: store.State{Kind: store.Absent}})
		case removed && c.Before.Size > 0 && e.Content(c) != "" && !strings.Contains(c.Path, "/.git/"):
			gone = append(gone, c)
		}
	}
	asked := min(len(gone), firstLook)
	if lost = append(lost, lacking(e, gone[:asked])...); len(lost) == 0 {
		lost, asked = lacking(e, gone[asked:]), len(gone)
	}
	if len(lost) == 0 {
		return ""
	}
	// A removed file's content is on the disk already; an emptied one's is a new copy.
	e.Flush(slices.DeleteFunc(slices.Clone(lost), func(c *store.Change) bool { return c.After.Kind == store.Absent })...)
	names := someOf(pathsOf(e, lost), 3)
	if asked < len(gone) {
		names = terminal.Printable(strings.Join(pathsOf(e, lost[:min(len(lost), 3)]), ", ")) + " and more"
	}
	verb := "removed"
	if slices.ContainsFunc(lost, func(c *store.Change) bool { return c.After.Kind == store.File }) {
		verb = "emptied"
		if slices.ContainsFunc(lost, func(c *store.Change) bool { return c.After.Kind == store.Absent }) {
			verb = "removed or emptied"
		}
	}
	return fmt.Sprintf("%s %s, which git does not have. If that was a mistake, run: runok undo %s", verb, names, e.ID)
}

func lacking(e *store.Entry, changes []*store.Change) (lost []*store.Change) {
	topOf, byTop := map[string]string{}, map[string][]*store.Change{}
	var tops []string
	for _, c := range changes {
		top, known := topOf[path.Dir(c.Path)]
		if !known {
			top = places.Top(path.Dir(c.Path))
			topOf[path.Dir(c.Path)] = top
		}
		if byTop[top] == nil {
			tops = append(tops, top)
		}
		byTop[top] = append(byTop[top], c)
	}
	for _, top := range tops {
		rest := byTop[top]
		if top != "" && len(rest) > firstLook {
			rest = unstaged(top, e, rest)
		}
		if top != "" && len(rest) > 0 {
			rest = unknownTo(top, e, unignored(top, rest))
		}
		lost = append(lost, rest...)
	}
	return lost
}

func unignored(top string, changes []*store.Change) []*store.Change {
	var input strings.Builder
	for _, c := range changes {
		// The dot keeps a name that starts with a colon from being read as a pathspec's magic.
		input.WriteString("." + c.Path[len(top):] + "\x00")
	}
	output, _ := places.AskGitWith([]string{"GIT_FLUSH=0"}, top, input.String(), "check-ignore", "-z", "--stdin")
	ignored := map[string]bool{}
	for _, name := range splitNames(output) {
		ignored[path.Join(top, name)] = true
	}
	return slices.DeleteFunc(changes, func(c *store.Change) bool { return ignored[c.Path] })
}

// unknownTo returns the changes whose former content is not among a repository's
// objects. Going by content keeps a switch, a stash and `git rm` quiet.
func unknownTo(top string, e *store.Entry, changes []*store.Change) (lost []*store.Change) {
	if len(changes) == 0 {
		return nil
	}
	var files strings.Builder
	for _, c := range changes {
		if file := e.Content(c); strings.Contains(file, "\n") {
			files.WriteString(strconv.Quote(file) + "\n")
		} else {
			files.WriteString(file + "\n")
		}
	}
	hashes, _ := places.AskGit(top, files.String(), "hash-object", "--no-filters", "--stdin-paths")
	output, _ := places.AskGit(top, hashes, "cat-file", "--buffer", "--batch-check=%(objectname)")
	answers := strings.Split(output, "\n")
	for i, c := range changes {
		if i >= len(answers)-1 || strings.HasSuffix(answers[i], " missing") {
			lost = append(lost, c)
		}
	}
	return lost
}

// stagesAlike reports whether two index files of one repository stage the same.
func stagesAlike(c *store.Change, index, other string) bool {
	staged := func(index string) (string, bool) {
		env := []string{"GIT_DIR=" + path.Dir(c.Path), "GIT_INDEX_FILE=" + index}
		return places.AskGitWith(env, "/", "", "ls-files", "-z", "--stage")
	}
	first, ok := staged(index)
	second, alsoOK := staged(other)
	return ok && alsoOK && first == second
}
