package condition

import (
	"slices"
	"strings"

	"cel.dev/cel-go/common/ast"
	"cel.dev/cel-go/common/operators"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"cel.dev/cel-go/common/types/traits"
)

type evaluation struct {
	facts *Facts
	// bound holds the variables read so far, then those of the macros in progress.
	bound, locals []binding
	cost          int
	uncertain     bool
}

type binding struct {
	name  string
	value ref.Val
}

func (e *evaluation) eval(expr ast.Expr) ref.Val {
	if e.cost++; e.cost > costLimit {
		return types.WrapErr(errTooCostly)
	}
	switch expr.Kind() {
	case ast.LiteralKind:
		return expr.AsLiteral()
	case ast.IdentKind:
		return e.lookUp(expr.AsIdent())
	case ast.SelectKind:
		return e.selectField(expr.AsSelect())
	case ast.CallKind:
		return e.call(expr.AsCall())
	case ast.ComprehensionKind:
		return e.fold(expr.AsComprehension())
	case ast.MapKind:
		return e.makeMap(expr.AsMap())
	case ast.ListKind:
		elements, failed := e.evalAll(expr.AsList().Elements())
		if failed != nil {
			return failed
		}
		return types.NewRefValList(types.DefaultTypeAdapter, elements)
	default:
		return types.NewErr("messages are not supported")
	}
}

func (e *evaluation) evalAll(exprs []ast.Expr) (values []ref.Val, failed ref.Val) {
	values = make([]ref.Val, len(exprs))
	for i, expr := range exprs {
		if values[i] = e.eval(expr); types.IsError(values[i]) {
			return nil, values[i]
		}
	}
	return values, nil
}

func (e *evaluation) lookUp(name string) ref.Val {
	for _, scope := range [...][]binding{e.locals, e.bound} {
		for _, variable := range slices.Backward(scope) {
			if variable.name == name {
				return variable.value
			}
		}
	}
	value, fromWords := e.facts.variable(name)
	e.uncertain = e.uncertain || (fromWords && e.facts.wordsMayShift())
	e.bound = append(e.bound, binding{name, value})
	return value
}

func (e *evaluation) selectField(field ast.SelectExpr) ref.Val {
	operand := e.eval(field.Operand())
	if types.IsError(operand) {
		return operand
	}
	var value ref.Val
	found := false
	if fields, ok := operand.(traits.Mapper); ok {
		value, found = fields.Find(types.String(field.FieldName()))
	}
	switch {
	case field.IsTestOnly():
		return types.Bool(found)
	case !found:
		return types.NewErr("no such key: %s; x[%q] gives null where x.%s fails", field.FieldName(), field.FieldName(), field.FieldName())
	}
	return value
}

func (e *evaluation) makeMap(literal ast.MapExpr) ref.Val {
	entries := make(map[ref.Val]ref.Val, literal.Size())
	for _, entry := range literal.Entries() {
		pair, failed := e.evalAll([]ast.Expr{entry.AsMapEntry().Key(), entry.AsMapEntry().Value()})
		if failed != nil {
			return failed
		}
		if !isKey(pair[0]) {
			return types.NewErr("a %s can't be a map's key", pair[0].Type().TypeName())
		}
		entries[pair[0]] = pair[1]
	}
	return types.NewRefValMap(types.DefaultTypeAdapter, entries)
}

func (e *evaluation) fold(loop ast.ComprehensionExpr) ref.Val {
	start, failed := e.evalAll([]ast.Expr{loop.IterRange(), loop.AccuInit()})
	if failed != nil {
		return failed
	}
	items, ok := start[0].(traits.Iterable)
	if !ok {
		return types.NewErr("can't iterate over a %s", start[0].Type().TypeName())
	}
	if list, ok := start[1].(traits.Lister); ok && list.Size() == types.IntZero {
		// Adding to an ordinary list would make "map" and "filter" quadratic.
		start[1] = types.NewMutableList(types.DefaultTypeAdapter)
	}
	outer := len(e.locals)
	e.locals = append(e.locals, binding{loop.AccuVar(), start[1]}, binding{name: loop.IterVar()})
	defer func() { e.locals = e.locals[:outer] }()
	for it := items.Iterator(); it.HasNext() == types.True; {
		e.locals[outer+1].value = it.Next()
		if !isTruthy(e.eval(loop.LoopCondition())) {
			break
		}
		step := e.eval(loop.LoopStep())
		if types.IsError(step) {
			return step
		}
		e.locals[outer].value = step
	}
	result := e.eval(loop.Result())
	if list, ok := result.(traits.MutableLister); ok {
		return list.ToImmutableList()
	}
	return result
}

func isOperator(name string) bool {
	return strings.ContainsAny(name[:1], "_@!-")
}

func (e *evaluation) call(call ast.CallExpr) ref.Val {
	name, exprs := call.FunctionName(), call.Args()
	switch name {
	case operators.LogicalAnd, operators.LogicalOr:
		return e.shortCircuit(exprs, name == operators.LogicalOr)
	case operators.Conditional:
		test := e.eval(exprs[0])
		switch {
		case types.IsError(test):
			return test
		case isTruthy(test):
			return e.eval(exprs[1])
		}
		return e.eval(exprs[2])
	}
	if call.IsMemberFunction() {
		exprs = append([]ast.Expr{call.Target()}, exprs...)
	}
	args, failed := e.evalAll(exprs)
	if failed != nil {
		return failed
	}
	switch name {
	case "size":
	case operators.Index:
		e.charge(args[1])
	default:
		for i, arg := range args {
			// A map is only looked into, and a macro's result grows in place.
			_, isMap := arg.(traits.Mapper)
			lookedInto := isMap && ((name == operators.In && i == 1) || (name == "contains" && i == 0))
			if !lookedInto && !e.isAccumulator(exprs[i]) {
				e.charge(arg)
			}
		}
	}
	if e.cost > costLimit {
		return types.WrapErr(errTooCostly)
	}
	if !e.uncertain && len(e.facts.Unknown) > 0 {
		e.uncertain = e.facts.dependsOnUnknown(name, args)
	}
	if isOperator(name) {
		return operate(name, args)
	}
	return function(name)(e.facts, args)
}

func (e *evaluation) isAccumulator(expr ast.Expr) bool {
	return len(e.locals) > 0 && expr.Kind() == ast.IdentKind && expr.AsIdent() == e.locals[len(e.locals)-2].name
}

// charge adds the cost of going through values.
func (e *evaluation) charge(value ref.Val) {
	switch value := value.(type) {
	case types.String:
		e.cost += len(value) / 16
	case types.Bytes:
		e.cost += len(value) / 16
	case traits.Lister:
		for it := value.Iterator(); it.HasNext() == types.True && e.cost <= costLimit; e.cost++ {
			e.charge(it.Next())
		}
	case traits.Mapper:
		for it := value.Iterator(); it.HasNext() == types.True && e.cost <= costLimit; e.cost++ {
			e.charge(value.Get(it.Next()))
		}
	}
}

// shortCircuit goes from left to right until an operand's truth is decisive.
func (e *evaluation) shortCircuit(exprs []ast.Expr, decisive bool) ref.Val {
	for _, expr := range exprs {
		value := e.eval(expr)
		if types.IsError(value) {
			return value
		}
		if isTruthy(value) == decisive {
			return types.Bool(decisive)
		}
	}
	return types.Bool(!decisive)
}

func isTruthy(value ref.Val) bool {
	zeroer, ok := value.(traits.Zeroer)
	return ok && !zeroer.IsZeroValue()
}

func isKey(value ref.Val) bool {
	switch value.(type) {
	case types.String, types.Int, types.Uint, types.Bool:
		return true
	}
	return false
}
