// Package condition evaluates the CEL of a rule's "when".
//
// cel-go parses the text, expands the macros and supplies the values. The tree
// is walked here, since existing configs rely on looser operators than standard
// CEL has, and since setting up cel-go's own interpreter would cost a hook more
// than all its other work.
package condition

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"cel.dev/cel-go/common"
	"cel.dev/cel-go/common/ast"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/parser"
)

// costLimit bounds one evaluation. A node costs 1, and so do an element or
// 16 bytes that an operation goes through.
const costLimit = 1_000_000

// Condition is a parsed expression.
type Condition struct {
	root ast.Expr
}

// Compile parses text and checks that every name in it exists.
func Compile(text string) (*Condition, error) {
	cel, err := parser.NewParser(
		parser.Macros(parser.AllMacros...),
		parser.EnablePrattParser(true),
		parser.MaxRecursionDepth(100),
	)
	if err != nil {
		return nil, err
	}
	tree, issues := cel.Parse(common.NewTextSource(text))
	if found := issues.GetErrors(); len(found) > 0 {
		return nil, fmt.Errorf("%s (at character %d)", found[0].Message, found[0].Location.Column()+1)
	}
	return &Condition{root: tree.Expr()}, checkNames(tree.Expr())
}

func checkNames(root ast.Expr) error {
	known := slices.Clone(variableNames[:])
	var err error
	ast.PreOrderVisit(root, ast.NewExprVisitor(func(expr ast.Expr) {
		switch expr.Kind() {
		case ast.ComprehensionKind:
			loop := expr.AsComprehension()
			known = append(known, loop.IterVar(), loop.AccuVar())
		case ast.IdentKind:
			if !slices.Contains(known, expr.AsIdent()) {
				err = fmt.Errorf("unknown name %q; the names are %s", expr.AsIdent(), strings.Join(variableNames[:], ", "))
			}
		case ast.CallKind:
			if name := expr.AsCall().FunctionName(); !isOperator(name) && function(name) == nil {
				err = fmt.Errorf("unknown function %q", name)
			}
		default:
		}
	}))
	return err
}

// Result is the outcome of an evaluation.
type Result struct {
	Holds bool
	// Uncertain says that a word of unknown value could have changed the outcome.
	Uncertain bool
}

// Eval evaluates the condition for one command.
func (c *Condition) Eval(facts *Facts) (Result, error) {
	e := evaluation{facts: facts}
	value := e.eval(c.root)
	if e.cost > costLimit {
		return Result{}, errTooCostly
	}
	switch value := value.(type) {
	case types.Bool:
		return Result{Holds: bool(value), Uncertain: e.uncertain}, nil
	case *types.Err:
		return Result{}, value
	}
	return Result{}, fmt.Errorf("the result is a %s, not true or false", value.Type().TypeName())
}

var errTooCostly = errors.New("it passed the cost limit of 1,000,000 steps")
