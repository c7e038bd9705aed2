package rules

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/runok/runok/internal/condition"
	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/shparse"
)

// gitFacts are what a condition sees of the repository for one command.
type gitFacts struct {
	condition.Git
	// unknown says why the facts can't be relied on, and open why there may be
	// more branches than they name.
	unknown, open string
}

// gitAnswers spare the commands of a line the questions that another has put to git.
type gitAnswers struct {
	branches map[places.Git]answer[string]
	pushes   map[string]answer[places.Pushed]
	// changers are the first commands of the line that make each kind of change.
	changers map[effects.RepositoryChange]*shparse.Command
	order    map[*shparse.Command]int
}

type answer[Value any] struct {
	value Value
	err   error
}

// maxQuestions bounds the questions that one line makes runok put to git.
const maxQuestions = 32

func remember[Key comparable, Value any](answers *map[Key]answer[Value], key Key, ask func() (Value, error)) (Value, error) {
	known, found := (*answers)[key]
	switch {
	case found:
	case len(*answers) == maxQuestions:
		known.err = errors.New("the line has too many different commands of git")
	default:
		if *answers == nil {
			*answers = map[Key]answer[Value]{}
		}
		known.value, known.err = ask()
		(*answers)[key] = known
	}
	return known.value, known.err
}

func (j *judgement) gitFacts(s *subject, reads condition.Reads) (facts gitFacts) {
	git := s.Git()
	pushes := reads.Push && git != nil && (git.Subcommand == "push" || strings.ContainsAny(git.Subcommand, "$`"))
	if !reads.Branch && !pushes {
		return facts
	}
	dirs, known := s.Dirs()
	if !known || len(dirs) != 1 || dirs[0].Glob || s.Cmd.Tampering != "" || (git != nil && leavesFolder(git)) {
		return gitFacts{unknown: "it may run in another repository"}
	}
	repository := places.Git(dirs[0].Name)
	relied := effects.KeepsBranches
	var err error
	if reads.Branch {
		relied = effects.ChangesBranches
		facts.Branch, err = remember(&j.git.branches, repository, repository.Branch)
	}
	if pushes && err == nil {
		if git.Uncertain || slices.ContainsFunc(git.Operands, func(word string) bool { return strings.Contains(word, "@{") }) {
			return gitFacts{unknown: "the line does not fix " + s.uncertainWord()}
		}
		var pushed places.Pushed
		pushed, err = j.pushed(repository, git)
		pushed.ByHead = pushed.ByHead || slices.Contains(git.Operands, effects.CurrentBranch)
		if facts.Pushed = pushed.Branches; pushed.Open {
			facts.open = "it removes the branches that only the remote has"
		}
		if pushed.ByHead {
			relied = effects.ChangesBranches
		} else if pushed.BySettings && !reads.Branch {
			relied = effects.ChangesSettings
		}
	}
	if err != nil {
		facts.unknown = err.Error()
	} else if changer := j.changerBefore(s, relied); changer != nil {
		facts.unknown = "'" + changer.Source + "' may change that first; run it on a line of its own"
	}
	return facts
}

// leavesFolder reports whether a global option may give git another repository
// or config than its folder's.
func leavesFolder(git *effects.Git) bool {
	return slices.ContainsFunc(git.Items, func(item toolspec.Item) bool { return item.Global && item.Role&toolspec.Execs != 0 }) ||
		slices.ContainsFunc(git.Settings, func(setting string) bool { return strings.HasPrefix(strings.ToLower(setting), "include") })
}

func (j *judgement) pushed(repository places.Git, git *effects.Git) (places.Pushed, error) {
	if git.InForce("-n") {
		return places.Pushed{}, nil
	}
	push := places.Push{
		Settings: git.Settings, All: git.InForce("--all"), Mirror: git.InForce("--mirror"),
		Tags: git.InForce("--tags"), Prune: git.InForce("--prune"),
	}
	for _, item := range git.Items {
		if item.Kind == toolspec.Value && item.Role == toolspec.Remote {
			push.Remote = item.Text
		}
	}
	if words := slices.Concat(git.Operands, git.Paths); len(words) > 0 {
		push.Remote, push.Refspecs = words[0], words[1:]
	}
	if i := slices.Index(push.Refspecs, effects.CurrentBranch); i >= 0 {
		var err error
		if push.Refspecs[i], err = remember(&j.git.branches, repository, repository.Branch); err != nil || push.Refspecs[i] == "" {
			return places.Pushed{}, cmp.Or(err, errors.New("no branch is checked out"))
		}
	}
	// One refspec that starts with ":" implies -d, and says nothing of the others.
	push.Delete = git.InForce("-d") && !strings.Contains(strings.Join(push.Refspecs, " "), ":")
	return remember(&j.git.pushes, fmt.Sprintf("%q %#v", repository, push), func() (places.Pushed, error) { return repository.Pushed(push) })
}

// changerBefore returns a command that may run before s and make at least that change.
func (j *judgement) changerBefore(s *subject, change effects.RepositoryChange) *shparse.Command {
	if change == effects.KeepsBranches {
		return nil
	}
	if j.git.order == nil {
		j.git.order, j.git.changers = map[*shparse.Command]int{}, map[effects.RepositoryChange]*shparse.Command{}
		j.findChangers(j.line)
	}
	changer := j.git.changers[change]
	place, placed := j.git.order[s.Cmd]
	// In a loop, or as a trap, it also runs after what is written below it.
	inOrder := placed && s.Cmd.Loop == "" && !slices.ContainsFunc(j.around, func(outer *subject) bool { return outer.Base == "trap" })
	if inOrder && j.git.order[changer] >= place {
		return nil
	}
	return changer
}

func (j *judgement) findChangers(commands []*shparse.Command) {
	for _, cmd := range commands {
		j.git.order[cmd] = len(j.git.order)
		for change := effects.NewCall(cmd, j.place).RepositoryChange(); change > effects.KeepsBranches && j.git.changers[change] == nil; change-- {
			j.git.changers[change] = cmd
		}
		j.findChangers(cmd.Inner)
	}
}
