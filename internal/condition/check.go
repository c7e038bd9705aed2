package condition

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// check refuses what can't be evaluated whatever the command is. locals are the
// variables of the macros around n.
func (c *Condition) check(n *node, locals []string) error {
	c.probed.note(n)
	if n.kind == fieldNode && n.looksInto("git") && !slices.Contains(locals, "git") {
		return c.checkGit(n.name)
	}
	if n.is("git") {
		c.reads.Branch, c.reads.Push = true, true
	}
	c.reads.Words = c.reads.Words || n.is("args") || n.is("flags")
	for i, operand := range n.operands {
		if n.kind == macroNode && i == 1 {
			locals = append(slices.Clip(locals), n.variable)
		}
		if err := c.check(operand, locals); err != nil {
			return err
		}
	}
	switch {
	case n.kind == callNode, n.kind == methodNode:
		return checkCall(n)
	case n.kind == nameNode && !slices.Contains(locals, n.name) && !slices.Contains(variableNames[:], n.name):
		return fmt.Errorf("unknown name %q; the names are %s", n.name, strings.Join(variableNames[:], ", "))
	}
	return nil
}

func (c *Condition) checkGit(field string) error {
	switch field {
	case "branch":
		c.reads.Branch = true
	case "push":
		c.reads.Push = true
	default:
		return fmt.Errorf("git has no field %s; write git.branch or git.push.branches", field)
	}
	return nil
}

func checkCall(n *node) error {
	isMethod := n.kind == methodNode
	onFS := isMethod && n.operands[0].is("fs")
	f, known := functionNamed(n.name)
	switch {
	case isMethod && isMacro(n.name) && !onFS:
		return fmt.Errorf(`%s takes a name and an expression, as in args.%[1]s(a, a == "x"); `+
			`to look for one word write "x" in args, and for a file fs.exists("x")`, n.name)
	case !known:
		return fmt.Errorf("unknown function %q", n.name)
	case f.ofFS && (!onFS || len(n.operands) != f.arity):
		return fmt.Errorf("%s is a method of fs; write fs.%[1]s(PATH)", n.name)
	case n.name == "glob_matches" && isMethod:
		return errors.New("glob_matches is no method; write glob_matches(PATTERN, TEXT)")
	case f.arity != anyArity && len(n.operands) != f.arity:
		return fmt.Errorf("%s is given %d values, a receiver included, and takes %d", n.name, len(n.operands), f.arity)
	}
	return nil
}
