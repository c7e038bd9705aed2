package shparse

import (
	"slices"

	"github.com/runok/runok/internal/toolspec"
)

// scope is what [Command.Wrap] needs beyond a command's exported fields.
type scope struct {
	stdin *input
	depth uint8
	// hasVariables says that the line had set variables by then.
	hasVariables bool
	// plainShell says that it is a shell with no script and the line's own input.
	plainShell bool
}

// context is what a command inherits from the constructs around it. Its slices
// are shared between commands, so they are never appended to in place.
type context struct {
	redirects []Redirect
	assigns   []Assign
	sources   []*Command
	stdin     *input
	loop      Loop
	// tampering is that of a prefix or of "env", which ends with the command.
	tampering string
	// placeholder is the text that xargs or find replaces in this script.
	placeholder string
	// frame is the name under which the positional parameters are stored.
	frame   string
	calls   *activeCall
	pipe    Pipe
	dialect toolspec.Dialect

	inFunction bool
	// mayBeProgram says that the shell may skip functions and builtins here.
	mayBeProgram bool
}

// input is what a command finds on its standard input. Nil is the line's own.
type input struct {
	kind inputKind
	text Word
}

type inputKind uint8

const (
	// streamInput can't be told. Its text, if any, is a guess.
	streamInput inputKind = iota
	textInput
	fileInput
	// scriptInput is the rest of the script that the shell is reading.
	scriptInput
)

// shared is the input as each of several commands finds it: an earlier one may
// have taken any part.
func (in *input) shared() *input {
	if in == nil || in.kind != textInput {
		return in
	}
	return &input{kind: streamInput, text: in.text}
}

// extended is append for slices that are shared.
func extended[T any](shared []T, more ...T) []T {
	if len(more) == 0 {
		return shared
	}
	return append(slices.Clip(shared), more...)
}
