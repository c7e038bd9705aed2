// Package traits tells what a pattern can't about a command, such as whether its
// addresses are all local. A rule names a trait in "given" or "unless".
package traits

import (
	"slices"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/guard"
	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/shparse"
)

// Subject is a command, with what surrounds it.
type Subject struct {
	*effects.Call
	// Runner is the command that starts this one, as "uv run" does, or nil.
	Runner *effects.Call
	// Line holds the commands of the whole line.
	Line    []*shparse.Command
	Folders func() *guard.Folders
	// Hypothetical says that no repository is to be consulted.
	Hypothetical bool
}

// A Trait reports whether a command has it.
type Trait func(*Subject) bool

var table = [...]struct {
	name  string
	holds Trait
}{
	{"finds-output", findsOutput},
	{"graphql-query", isGraphQLQuery},
	{"in-workspace", staysInWorkspace},
	{"local-urls", hasLocalURLs},
	{"loses-files", losesFiles},
	{"only-help", onlyAsksForHelp},
	{"project-program", isProjectProgram},
	{"project-python", isProjectPython},
	{"read-only-query", isReadOnlyQuery},
	{"risky-name", hasRiskyName},
	{"risky-task", hasRiskyTask},
	{"scratch-repository", isScratchRepository},
	{"spare-worktree", isSpareWorktree},
	{"unmerged-files", namesUnmergedFiles},
}

// Named returns a trait, or nil.
func Named(name string) Trait {
	for _, row := range table {
		if row.name == name {
			return row.holds
		}
	}
	return nil
}

// Names lists the traits.
func Names() (names []string) {
	for _, row := range table {
		names = append(names, row.name)
	}
	return names
}

func (s *Subject) word(item toolspec.Item) *shparse.Word {
	return &s.Cmd.Words[item.Arg+1]
}

// operands returns the words that are neither options nor subcommands.
func (s *Subject) operands() (words []*shparse.Word) {
	for _, item := range s.Scan().Items {
		if item.Kind == toolspec.Operand && item.Role != toolspec.Subcommand {
			words = append(words, s.word(item))
		}
	}
	return words
}

func (s *Subject) hasFlag(flags string) bool {
	return slices.ContainsFunc(s.Scan().Items, func(item toolspec.Item) bool {
		return item.Kind == toolspec.Flag && toolspec.Listed(flags, item.Text)
	})
}

func all[T any](items []T, holds func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !holds(item) })
}
