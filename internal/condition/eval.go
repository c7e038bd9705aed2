package condition

import (
	"errors"
	"fmt"
	"slices"
)

type evaluation struct {
	*Condition
	facts *Facts
	// bound holds the variables read so far, and locals those of the macros in progress.
	bound, locals []binding
	cost          int
	uncertain     bool
}

type binding struct {
	name  string
	value value
	// source is the expression through which a macro goes.
	source *node
}

func (e *evaluation) eval(n *node) (value, error) {
	if e.cost++; e.cost > costLimit {
		return nil, errTooCostly
	}
	switch {
	case n.kind == literalNode:
		return n.value, nil
	case n.kind == nameNode:
		return e.lookUp(n.name), nil
	case n.kind == macroNode:
		return e.macro(n)
	case n.kind == operatorNode && slices.Contains([]string{"!", "&&", "||", "?:"}, n.name):
		return e.logic(n)
	}
	args := make(list, len(n.operands))
	for i, operand := range n.operands {
		var err error
		if args[i], err = e.eval(operand); err != nil {
			return nil, err
		}
	}
	switch n.kind {
	case listNode:
		return args, nil
	case mapNode:
		return makeMap(args)
	case fieldNode, hasNode:
		return selectField(n, args[0])
	default:
		return e.call(n, args)
	}
}

func (e *evaluation) lookUp(name string) value {
	for _, scope := range [...][]binding{e.locals, e.bound} {
		for _, variable := range slices.Backward(scope) {
			if variable.name == name {
				return variable.value
			}
		}
	}
	v, fromWords := e.facts.variable(name)
	e.uncertain = e.uncertain || (fromWords && e.facts.wordsMayShift())
	e.bound = append(e.bound, binding{name: name, value: v})
	return v
}

func makeMap(pairs list) (value, error) {
	d := newDictionary(len(pairs) / 2)
	for pair := range slices.Chunk(pairs, 2) {
		switch pair[0].(type) {
		case text, integer, unsigned, boolean:
			d.set(pair[0], pair[1])
		default:
			return nil, fmt.Errorf("a %s can't be a map's key", pair[0].typeName())
		}
	}
	return d, nil
}

func selectField(n *node, operand value) (value, error) {
	d, ok := operand.(*dictionary)
	if !ok {
		return nil, fmt.Errorf("a %s has no field %s; to look for an element write %[2]q in LIST", operand.typeName(), n.name)
	}
	entry, found := d.find(text(n.name))
	switch {
	case n.kind == hasNode:
		return boolean(found), nil
	case found:
		return entry, nil
	case d.fixed:
		return nil, doubtOfKey(d, text(n.name))
	}
	return nil, fmt.Errorf("no such key: %s; x[%[1]q] gives null where x.%[1]s fails", n.name)
}

func (e *evaluation) truth(n *node) (bool, error) {
	v, err := e.eval(n)
	if err == nil {
		err = doubtOfTruth(n, v)
	}
	if err != nil {
		return false, err
	}
	if length, err := size(v); err == nil {
		return length != integer(0), nil
	}
	if number, ok := asDouble(v); ok {
		return number != 0, nil
	}
	return v == boolean(true), nil
}

func (e *evaluation) logic(n *node) (value, error) {
	left, err := e.truth(n.operands[0])
	decisive := n.name == "||"
	switch {
	case err != nil:
		// A doubt is between true and false, so the other side may still decide.
		if (decisive || n.name == "&&") && errors.As(err, new(doubt)) {
			if right, failure := e.truth(n.operands[1]); failure == nil && right == decisive {
				return boolean(right), nil
			}
		}
		return nil, err
	case n.name == "!":
		return boolean(!left), nil
	case n.name == "?:" && left:
		return e.eval(n.operands[1])
	case n.name == "?:":
		return e.eval(n.operands[2])
	case left == decisive:
		return boolean(left), nil
	}
	right, err := e.truth(n.operands[1])
	return boolean(right), err
}

func (e *evaluation) macro(n *node) (value, error) {
	collection, err := e.eval(n.operands[0])
	if err != nil {
		return nil, err
	}
	items, ok := collection.(list)
	if d, isMap := collection.(*dictionary); isMap {
		items = d.keys
	} else if !ok {
		return nil, fmt.Errorf("can't iterate over a %s", collection.typeName())
	}
	slot := len(e.locals)
	e.locals = append(e.locals, binding{name: n.variable, source: n.operands[0]})
	defer func() { e.locals = e.locals[:slot] }()
	passes := func(i int) (bool, error) {
		e.locals[slot].value = items[i]
		if n.name == "map" && len(n.operands) == 2 {
			return true, nil
		}
		return e.truth(n.operands[1])
	}
	switch n.name {
	case "exists":
		holds, err := some(len(items), passes)
		return boolean(holds), err
	case "all":
		holds, err := every(len(items), passes)
		return boolean(holds), err
	}
	return e.collect(n, items, passes)
}

// collect serves the macros that go through every item.
func (e *evaluation) collect(n *node, items list, passes func(int) (bool, error)) (value, error) {
	kept := list{}
	for i, item := range items {
		keep, err := passes(i)
		if err == nil && keep && n.name == "map" {
			item, err = e.eval(n.operands[len(n.operands)-1])
		}
		if err != nil {
			return nil, err
		}
		if keep {
			kept = append(kept, item)
		}
	}
	if n.name == "map" || n.name == "filter" {
		return kept, nil
	}
	return boolean(len(kept) == 1), nil
}

func (e *evaluation) call(n *node, args list) (value, error) {
	for i, arg := range args {
		_, isMap := arg.(*dictionary)
		searched := n.name == "in" && i == 1 || n.name == "contains" && i == 0
		onlyLookedInto := n.name == "size" || n.name == "[]" && i == 0 || isMap && searched
		if !onlyLookedInto {
			e.charge(arg)
		}
	}
	if e.cost > costLimit {
		return nil, errTooCostly
	}
	if !e.uncertain && len(e.facts.Unknown) > 0 {
		e.uncertain = e.facts.dependsOnUnknown(n.name, args)
	}
	if err := e.doubtOfFlagInArgs(n, args); err != nil {
		return nil, err
	}
	if n.kind == operatorNode {
		result, err := operate(n.name, args)
		if flag, ok := result.(bareFlag); ok && n.looksInto("flags") {
			flag.takenForMissing = !e.probed.has(args[1])
			result = flag
		}
		return result, err
	}
	f, _ := functionNamed(n.name)
	result, err := f.apply(e.facts, args)
	if errors.Is(err, errTypes) {
		err = wrongTypes(n.name, args...)
	}
	return result, err
}

// charge adds the cost of going through a value.
func (e *evaluation) charge(v value) {
	switch v := v.(type) {
	case text:
		e.cost += len(v) / 16
	case octets:
		e.cost += len(v) / 16
	}
	for _, member := range members(v) {
		if e.cost++; e.cost > costLimit {
			return
		}
		e.charge(member)
	}
}
