package effects

import (
	"slices"

	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/shparse"
)

// Git is a call of git, taken apart.
type Git struct {
	*toolspec.Scan
	Subcommand string
	// Operands come after the subcommand and before any "--", and Paths after that.
	Operands, Paths []string
	// Settings are the values of "git -c".
	Settings []string
	// Uncertain says that the shell may change a word, other than into a flag's value.
	Uncertain bool
}

// CurrentBranch stands among [Git.Operands] for a substitution that prints the
// name of the branch which is checked out.
const CurrentBranch = "$(git branch --show-current)"

func isCurrentBranch(word *shparse.Word) bool {
	forms := []string{CurrentBranch, "$(git rev-parse --abbrev-ref HEAD)", "$(git symbolic-ref --short HEAD)"}
	return word.Base == shparse.Revision && slices.Contains(forms, word.Text)
}

// Git returns the call's parts, or nil if it is no call of git.
func (c *Call) Git() *Git {
	if c.Base != "git" {
		return nil
	}
	git := &Git{Scan: c.Scan()}
	pastSeparator := false
	for _, item := range git.Items {
		word := &c.Cmd.Words[item.Arg+1]
		if item.Kind == toolspec.Operand && isCurrentBranch(word) && c.Effects().Chdir == nil {
			git.Operands = append(git.Operands, CurrentBranch)
			continue
		}
		isText := item.Kind == toolspec.Value && item.Role == 0 && !word.Splits
		git.Uncertain = git.Uncertain || (Uncertain(word) && !isText && item.Role&toolspec.Chdir == 0)
		switch {
		case item.Kind == toolspec.Separator:
			pastSeparator = true
		case item.Kind == toolspec.Value && item.Role == toolspec.GitConfig:
			git.Settings = append(git.Settings, item.Text)
		case item.Kind != toolspec.Operand:
		case git.Subcommand == "":
			git.Subcommand = item.Text
		case pastSeparator:
			git.Paths = append(git.Paths, item.Text)
		default:
			git.Operands = append(git.Operands, item.Text)
		}
	}
	return git
}

// Dirs returns the folders in which the call may do its work.
func (c *Call) Dirs() (dirs []Path, known bool) {
	return c.Paths(&shparse.Word{Text: "."}, c.Effects().Chdir)
}

// RepositoryChange is how much of what git says a command may change.
type RepositoryChange uint8

// The values of [RepositoryChange]. Each includes those before it.
const (
	KeepsBranches RepositoryChange = iota
	// ChangesBranches is a change of which branch is checked out, of which
	// branches exist, or of their upstreams.
	ChangesBranches
	ChangesSettings
)

// RepositoryChange judges by the words. What a script does is not seen.
func (c *Call) RepositoryChange() RepositoryChange {
	git := c.Git()
	switch {
	case c.Cmd.Kind == shparse.Opaque:
		return ChangesSettings
	case git != nil:
		return git.change()
	case c.Base == "gh" || c.Base == "glab":
		if slices.ContainsFunc(c.Cmd.Words, func(word shparse.Word) bool {
			return toolspec.Listed("checkout co develop merge clone fork", word.Text)
		}) {
			return ChangesSettings
		}
	case toolspec.Listed("jj gt hub git-town", c.Base):
		return ChangesSettings
	}
	return KeepsBranches
}

func (g *Git) change() RepositoryChange {
	first := ""
	if len(g.Operands) > 0 {
		first = g.Operands[0]
	}
	var changes bool
	switch g.Subcommand {
	case "config":
		reads := g.InForce("-l", "--get", "--get-all", "--get-regexp") || toolspec.Listed("get list", first)
		if !reads && (len(g.Operands) > 1 || g.InForce("--unset", "--unset-all", "-e")) {
			return ChangesSettings
		}
	case "remote":
		if first != "" && !toolspec.Listed("show get-url update prune", first) {
			return ChangesSettings
		}
	case "switch", "update-ref":
		changes = true
	case "bisect", "worktree":
		changes = !toolspec.Listed("list log", first)
	case "symbolic-ref":
		changes = len(g.Operands) > 1
	case "checkout":
		changes = len(g.Paths) == 0
	case "branch":
		changes = (first != "" && !g.InForce("-l", "-a", "-r")) || g.InForce("-u", "--unset-upstream")
	case "rebase":
		changes = len(g.Operands) > 1 || g.InForce("--continue", "--abort", "--skip", "--root")
	case "stash":
		changes = first == "branch"
	case "push":
		changes = g.InForce("-u")
	default:
		if !toolspec.Listed("add am apply blame cat-file check-ignore cherry cherry-pick clean commit describe diff diff-index "+
			"diff-tree fetch for-each-ref format-patch grep lfs log ls-files ls-remote ls-tree merge merge-base mv notes pull range-diff "+
			"reflog reset restore rev-list rev-parse revert rm shortlog show show-ref status tag", g.Subcommand) {
			// It may be an alias.
			return ChangesSettings
		}
	}
	if changes {
		return ChangesBranches
	}
	return KeepsBranches
}
