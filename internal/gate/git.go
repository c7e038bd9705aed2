package gate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// The built-in presets for git. The second leaves .git/config writable.
const (
	gitPreset       = "git"
	gitConfigPreset = "git-config"
)

func (c choice) isGit() bool {
	return (c.name == gitPreset || c.name == gitConfigPreset) && c.builtin()
}

// gitWork is what the git commands of a line do to the work tree.
type gitWork struct {
	// moves says that one of them replaces files with those of other commits.
	moves bool
	// revisions are those commits. unforeseeable says that there may be others.
	revisions     []string
	unforeseeable bool
	// branches are the names given to checkout or switch.
	branches        []string
	stashes, pushes bool
	dir             string
}

// adaptToGit changes the presets of a line that runs in a built-in git preset,
// so that git does not stop half way at a protected file.
func (g *Gate) adaptToGit(d *Decision, chosen choices, in Input) choices {
	first := slices.IndexFunc(chosen, choice.isGit)
	if first < 0 {
		return chosen
	}
	work := g.gitWorkOf(d.verdicts, in.Dir)
	var outlook gitOutlook
	if work.moves && !in.Hypothetical {
		outlook = g.outlooks.Get(fmt.Sprintf("%#v", work), func() gitOutlook { return g.foresee(work) })
	}
	onlyGit := !slices.ContainsFunc(chosen, func(c choice) bool { return !c.isGit() && c.layer == chosen[first].layer })
	if outlook.tracksBranch || slices.ContainsFunc(chosen, func(c choice) bool { return c.isGit() && c.name == gitConfigPreset }) {
		widened := choice{layer: chosen[first].layer, name: gitConfigPreset, by: chosen[first].by}
		chosen = append(slices.DeleteFunc(chosen, choice.isGit), widened)
	}
	if work.pushes && !in.Hypothetical && len(g.remotes.Get("", g.localRemotes)) > 0 {
		chosen = append(chosen, choice{name: mayPushLocally})
	}
	changed := strings.Join(outlook.changed, ", ")
	switch {
	case !work.moves:
	case !onlyGit && changed != "":
		d.raise(schema.Deny, "git would stop half way at "+changed+", which the rest of this line must not change; run the git command alone")
	case !onlyGit:
	case slices.ContainsFunc(outlook.changed, func(name string) bool { return !slices.Contains(g.set.ProjectFiles, g.set.Root+"/"+name) }):
		d.raise(schema.Ask, "git may change "+changed+", which keeps this gate on")
		chosen = append(chosen, choice{name: mayChangeConfig}, choice{name: mayChangeHooks})
	default:
		chosen = append(chosen, choice{name: mayChangeConfig})
	}
	return chosen
}

func (g *Gate) gitWorkOf(verdicts []*rules.Verdict, dir string) (work gitWork) {
	place := effects.Place{Dir: dir, Root: g.set.Root, Home: g.set.Home}
	fetched := false
	rules.Walk(verdicts, func(v *rules.Verdict) {
		if !slices.Contains(v.Presets, gitPreset) && !slices.Contains(v.Presets, gitConfigPreset) {
			return
		}
		scan := effects.Scan(v.Command.Words)
		subcommand, operands, certain := gitOperands(v.Command, scan)
		switch subcommand {
		case "push":
			work.pushes = true
			return
		case "fetch":
			fetched = true
			return
		case "checkout", "switch":
			work.branches = append(work.branches, operands...)
		case "pull":
			operands, certain = []string{"@{upstream}"}, false
		case "stash":
			operands, work.stashes = []string{"stash"}, true
		case "rebase", "merge":
			if len(operands) == 0 {
				operands = []string{"@{upstream}", "ORIG_HEAD"}
			}
		case "reset", "restore":
			work.stashes = true
		case "cherry-pick", "revert":
		default:
			return
		}
		work.moves, work.unforeseeable = true, work.unforeseeable || fetched || !certain
		work.revisions = append(work.revisions, operands...)
		does := effects.Of(v.Command, scan)
		if dirs, _ := place.Locate(v.Command, does.Chdir, &shparse.Word{Text: "."}); len(dirs) > 0 {
			work.dir = dirs[len(dirs)-1].Name
		}
	})
	return work
}

// gitOperands returns the subcommand and the words that may name commits.
func gitOperands(cmd *shparse.Command, scan *toolspec.Scan) (subcommand string, operands []string, certain bool) {
	certain = true
	for _, item := range scan.Items {
		switch {
		case item.Role == toolspec.Subcommand && subcommand == "":
			subcommand = item.Text
		case item.Kind != toolspec.Operand || !item.Open:
		case cmd.Words[item.Arg+1].Unknown:
			certain = false
		case item.Text == "-":
			operands = append(operands, "@{-1}")
		case !strings.ContainsAny(item.Text, "\n:"):
			operands = append(operands, item.Text)
		}
	}
	return subcommand, operands, certain
}
