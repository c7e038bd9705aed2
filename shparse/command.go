// Package shparse finds the commands that a shell line would run. What it does
// not understand it reports as opaque, never as nothing.
package shparse

// Kind says what a [Command] stands for.
type Kind uint8

// The kinds of [Command].
const (
	// Opaque is code that can't be read from the text. Reason says why. It
	// keeps whatever words and inner commands could still be made out.
	Opaque Kind = iota
	// Simple is a program or a builtin. It has Inner commands when it runs
	// them besides doing work of its own, as "find -delete -exec" does.
	Simple
	// Wrapper does nothing but run its Inner commands, as "timeout" does.
	Wrapper
	// Privileged runs its Inner commands on terms of its own, as "sudo" and
	// "git rebase --exec" do, so allowing them does not allow it.
	Privileged
	// Call is a call of a function that the line defines. Inner is its body.
	Call
	// Bare has no words: only assignments or redirects.
	Bare
)

// Command is one thing that the shell would run.
type Command struct {
	Kind Kind
	// Source is the command as it was written.
	Source string
	// NameAt is one more than the offset of its name in the line. It is 0 for a
	// command that a wrapper runs, or that stands in a quoted script.
	NameAt int
	// Words are the name and the arguments, with fixed text expanded.
	Words []Word
	// Implied are the options that the line hands the program in variables of
	// the program's own, such as PYTEST_ADDOPTS.
	Implied []Word
	// Assigns are the NAME=value prefixes, and those given by "env".
	Assigns []Assign
	// Redirects are its own, and those of the groups, loops, calls and
	// wrappers around it.
	Redirects []Redirect
	Pipe      Pipe
	Loop      Loop
	// Moves lists every place where the command may run. Each is the chain of
	// operands of the "cd"s that lead there from the line's first directory.
	// Nil means that directory alone.
	Moves [][]Word
	// Inner are the commands that this one runs.
	Inner []*Command
	// Sources are the commands whose output this one may read as its input
	// or its script: the earlier stages of its pipeline, and the
	// substitutions in its words and redirects. Each is also listed in its
	// own right.
	Sources []*Command
	// ReadsScript says that it is a shell, "eval" or "source" whose script
	// comes from its input or from an expansion.
	ReadsScript bool
	// PastLimit says that it is opaque because the line is too long or too deep.
	PastLimit bool
	// Reason says why the command is opaque.
	Reason string
	// Tampering names what makes the words mean other code than they say,
	// such as an assignment to PATH or an alias. It is set on the command that
	// does it, and on those that it affects.
	Tampering string

	scope scope
}

// Pipe says which of a command's streams are pipes.
type Pipe struct {
	Stdin, Stdout bool
}

// Loop is the keyword of the innermost loop around a command, or empty.
type Loop string

// Assign is a variable set for one command.
type Assign struct {
	Name  string
	Value Word
}

// Direction says which way a [Redirect] leads, as a "when" condition spells it.
type Direction string

// The directions of a [Redirect].
const (
	Input  Direction = "input"
	Output Direction = "output"
	Dup    Direction = "dup"
)

// Redirect is one redirection.
type Redirect struct {
	Direction Direction
	Operator  string
	// Descriptor is the number before the operator, or -1.
	Descriptor int
	// Source is the target as it was written; empty for a heredoc.
	Source string
	Target Word
	// Reads and Writes say what happens to the file that Target names. Both
	// are false for a heredoc, a here-string and a copy of a descriptor.
	Reads, Writes bool
}

// Word is one argument, as far as the line fixes it.
type Word struct {
	// Text has quotes removed and fixed text expanded. A tilde, a glob and an
	// expansion of unknown value stay as they were typed.
	Text string
	// Unknown says that part of the value is not in the line.
	Unknown bool
	// Prefix and Suffix are the fixed text before the first and after the last
	// part that is unknown or a glob.
	Prefix, Suffix string
	// Splits says that an unknown part may become any number of words, of
	// which only the first has Prefix.
	Splits bool
	// Pattern is set when the shell may replace the word by file names. It is
	// Text with a backslash before each quoted metacharacter.
	Pattern string
	// Base is what an unknown or tilde word starts with, when that is a
	// well-known place and all the rest, Rest, is fixed text or a glob.
	Base Base
	Rest string
	// NotFlag says that no word that this one becomes can start with "-".
	NotFlag bool
	// Appended says that the word is not in the text: it stands for what a
	// wrapper such as "xargs" adds, which may be nothing.
	Appended bool

	traits traits
	// formula is Text with a mark for each unknown part, when all of them count
	// as numbers.
	formula string
}

// Base is a well-known start of a [Word].
type Base uint8

// The values of [Word.Base].
const (
	NoBase   Base = iota
	Home          // ~ or $HOME
	Cwd           // $PWD or $(pwd)
	GitRoot       // $(git rev-parse --show-toplevel)
	Temp          // $TMPDIR, ${TMPDIR:-/tmp} or $(mktemp)
	Stream        // the /dev/fd path of a process substitution
	Number        // arithmetic, $?, $$, $! or $#
	Revision      // a commit or a branch that git prints, as $(git merge-base a b) does
)
