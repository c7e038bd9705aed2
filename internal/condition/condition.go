// Package condition evaluates the CEL of a rule's "when".
//
// It has a parser and values of its own: linking cel-go would cost every hook a
// quarter of its time, and existing configs rely on looser operators than CEL's.
// The tests hold it against cel-go, and list each difference.
package condition

import (
	"errors"
	"fmt"
)

// costLimit bounds one evaluation. A node costs 1, and so do an element or
// 16 bytes that an operation goes through.
const costLimit = 1_000_000

var errTooCostly = errors.New("it passed the cost limit of 1,000,000 steps")

// Condition is a parsed expression.
type Condition struct {
	root *node
	// probed are the flags of which it asks whether they are given.
	probed probes
	reads  Reads
}

// Reads says which facts a condition names.
type Reads struct {
	// Words are the command's arguments as they are spelled.
	Words bool
	// Branch and Push are git.branch and git.push.
	Branch, Push bool
}

// Reads returns which facts the condition names.
func (c *Condition) Reads() Reads { return c.reads }

// Compile parses text, and checks that every name in it exists and every call is well formed.
func Compile(text string) (*Condition, error) {
	root, err := parse(text)
	if err != nil {
		return nil, err
	}
	c := &Condition{root: root}
	if err := c.check(root, nil); err != nil {
		return nil, err
	}
	return c, nil
}

// Result is the outcome of an evaluation.
type Result struct {
	Holds bool
	// Uncertain says that a word of unknown value could have changed the outcome.
	Uncertain bool
}

// Eval evaluates the condition for one command.
func (c *Condition) Eval(facts *Facts) (Result, error) {
	e := evaluation{Condition: c, facts: facts}
	result, err := e.eval(c.root)
	switch {
	case e.cost > costLimit:
		return Result{}, errTooCostly
	case err != nil:
		return Result{}, err
	}
	holds, ok := result.(boolean)
	switch {
	case ok:
		return Result{Holds: bool(holds), Uncertain: e.uncertain}, nil
	case c.root.looksInto("flags"):
		return Result{}, errors.New(`a flag's value is not true or false; write "NAME" in flags`)
	}
	return Result{}, fmt.Errorf("the result is a %s, not true or false", result.typeName())
}
