// Package toolspec is what runok knows about other programs, as data: their
// options, which of them run a command, and the variables that they obey.
package toolspec

import (
	"strings"
	"sync"
)

// WrapperKind says what a [Wrapper] does besides running its command.
type WrapperKind uint8

// The kinds of [Wrapper].
const (
	// Transparent does nothing that a rule needs to judge.
	Transparent WrapperKind = iota
	// Busy has effects of its own, such as creating a lock file.
	Busy
	// Elevating runs its command with other rights.
	Elevating
)

// Form says how a [Wrapper] reads the words after its options and operands.
type Form uint8

// The forms of a [Wrapper]'s command.
const (
	// Argv is a program and its arguments.
	Argv Form = iota
	// ShellArgv is like Argv, but may also name a builtin of the calling shell.
	ShellArgv
	// Joined is shell text, with spaces between the words.
	Joined
	// TextOrArgv is shell text if it is one word, else Argv.
	TextOrArgv
	// OptionOnly takes its command from an option, and allows options anywhere.
	OptionOnly
)

// Arity says whether an option takes a value.
type Arity uint8

// The arities of an option.
const (
	NoValue       Arity = iota
	NeedsValue          // attached, or the next word
	AttachedValue       // optional, and never the next word
)

// Effect is what an option changes about the command that a [Wrapper] runs.
type Effect uint8

// The effects of an option.
const (
	NoEffect     Effect = iota
	RunsNothing         // the remaining words are not a command
	DoesMore            // the wrapper becomes Busy
	LogsOrPipes         // like DoesMore, but a value that starts with | or ! is a command
	ChangesDir          // the value is the command's directory
	SplitsValue         // the value is split into more arguments
	RunsValue           // the value is shell text
	StartsShell         // with no command, a shell reads the input
	TakesArgv           // the form becomes Argv, with no operands
	SetsVariable        // the value is NAME=value
	DropsName           // the value names a variable to remove
	DropsAll            // the command starts with no variables
	Replaces            // the value, {} by default, stands for a line of input
	Batches             // input is appended, even after Replaces
)

// Options is a set of options that behave alike.
type Options struct {
	// Names are separated by spaces, each with its dashes.
	Names  string
	Arity  Arity
	Effect Effect
}

// Wrapper describes a program that runs a command given in its arguments.
type Wrapper struct {
	// Names are separated by spaces.
	Names string
	Kind  WrapperKind
	Form  Form
	// Subcommands, if set, are the first operands with which it is a wrapper.
	Subcommands string
	// Operands counts the words between the options and the command.
	Operands int
	// Assigns says that NAME=value words may come before the command.
	Assigns bool
	// Numeric says that -NUMBER is an option.
	Numeric bool
	// Appends says that it adds words from its input to the command.
	Appends bool
	// Interactive says that with no command it starts a shell on its input.
	Interactive bool
	// Relocates says that the command's directory can't be told.
	Relocates bool
	Options   []Options
}

var wrappersByName = sync.OnceValue(func() map[string]*Wrapper {
	byName := make(map[string]*Wrapper, 2*len(wrappers))
	for i := range wrappers {
		for name := range strings.SplitSeq(wrappers[i].Names, " ") {
			byName[name] = &wrappers[i]
		}
	}
	return byName
})

// WrapperNamed returns the wrapper with that base name, or nil.
func WrapperNamed(name string) *Wrapper {
	return wrappersByName()[name]
}

// Option looks up "-x" or "--long". As in getopt_long, a long option may be
// cut short while it stays unambiguous.
func (w *Wrapper) Option(name string) (Options, bool) {
	var abbreviated Options
	candidates := 0
	for _, set := range w.Options {
		for known := range strings.SplitSeq(set.Names, " ") {
			if known == name {
				return set, true
			}
			if len(name) > len("--") && strings.HasPrefix(known, name) {
				abbreviated = set
				candidates++
			}
		}
	}
	if name == "--help" || name == "--version" {
		return Options{Names: name, Effect: RunsNothing}, true
	}
	return abbreviated, candidates == 1
}

// HasSubcommand reports whether name is one of the wrapper's Subcommands.
func (w *Wrapper) HasSubcommand(name string) bool { return Listed(w.Subcommands, name) }

// InSystemFolder reports whether a program's path is in one of the folders
// where a name can be trusted to mean the usual program.
func InSystemFolder(path string) bool {
	switch path[:strings.LastIndexByte(path, '/')+1] {
	case "/bin/", "/sbin/", "/usr/bin/", "/usr/sbin/", "/usr/local/bin/", "/usr/local/go/bin/", "/opt/homebrew/bin/":
		return true
	}
	return false
}
