package gate

import (
	"slices"
	"strings"

	"github.com/runok/runok/internal/bash"
	"github.com/runok/runok/internal/mask"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// Input is a line to judge.
type Input struct {
	Line string
	// Words, if set, is one command's words, and stands in for Line.
	Words []string
	// Call, if set, stands in for the line in [Gate.Decide].
	Call *Call
	// Dir is the line's working directory.
	Dir string
	// Edits, if not nil, says that no shell runs the line: a client reads it as a
	// patch of these files.
	Edits    []string
	Limits   Limits
	Objector Objector
	// Unconfined has the line ask, and run with no built-in sandbox.
	Unconfined bool
	// Foresee has the decision take in what this system is seen not to enforce.
	Foresee bool
	// Explain collects near misses in the verdicts.
	Explain bool
	// Hypothetical says that the line will not run here, as in a config's
	// tests: its programs need not exist, and no repository is consulted.
	Hypothetical bool
	// NamesOnly lets [Confinement.Policy] stay empty, for a caller that only
	// hands the presets' names on.
	NamesOnly bool
}

// Objector is a client with rules of its own.
type Objector interface {
	// Objection returns what they have against a line, which the config has
	// decided so far. It can only tighten.
	Objection(commands []*shparse.Command, soFar Decision) (action schema.Action, reason string)
}

// Text returns the input as shell text.
func (in Input) Text() string {
	if in.Words == nil {
		return in.Line
	}
	quoted := make([]string, len(in.Words))
	for i, word := range in.Words {
		quoted[i] = shparse.Quote(word)
	}
	return strings.Join(quoted, " ")
}

// Statements returns an input for each top-level statement of a script.
func Statements(script, dir string) ([]Input, error) {
	lines, err := shparse.Statements(script)
	inputs := make([]Input, len(lines))
	for i, line := range lines {
		inputs[i] = Input{Line: line, Dir: dir}
	}
	return inputs, err
}

func (in Input) parse() []*shparse.Command {
	if in.Words != nil {
		return shparse.FromWords(in.Words)
	}
	line := shparse.Parse(in.Line)
	if _, misread := bash.Here.Fit(in.Line); misread != nil && in.Edits == nil {
		line = append(line, misread)
	}
	return line
}

// maskedValue explains a line that would write a marker where a secret belongs.
func (in Input) maskedValue() (reason string) {
	marker := mask.Marker(in.Line + strings.Join(in.Words, " "))
	if marker == "" {
		return ""
	}
	return marker + " is not a value: runok showed it in place of a secret. Leave that part of the file as it is, " +
		"or have the program read the secret from where it is kept"
}

func (in Input) holdsNUL() bool {
	holds := func(text string) bool { return strings.Contains(text, "\x00") }
	return holds(in.Line) || slices.ContainsFunc(in.Words, holds)
}
