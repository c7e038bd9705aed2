package condition

import (
	"errors"
	"slices"
	"strconv"
	"strings"
)

const (
	maxLength = 100_000
	maxDepth  = 100
)

type nodeKind uint8

const (
	literalNode  nodeKind = iota // value
	nameNode                     // name
	fieldNode                    // operands[0].name
	hasNode                      // has(operands[0].name)
	operatorNode                 // name is the symbol: "!", "==", "in", "[]", "?:"
	callNode                     // name(operands...)
	methodNode                   // operands[0].name(operands[1:]...)
	macroNode                    // operands[0].name(variable, operands[1:]...)
	listNode                     // [operands...]
	mapNode                      // keys and values take turns in operands
)

type node struct {
	kind           nodeKind
	name, variable string
	value          value
	operands       []*node
}

func operator(symbol string, operands ...*node) *node {
	return &node{kind: operatorNode, name: symbol, operands: operands}
}

func (n *node) is(name string) bool { return n.kind == nameNode && n.name == name }

// looksInto reports whether n is variable.key or variable[key].
func (n *node) looksInto(variable string) bool {
	return (n.kind == fieldNode || n.kind == operatorNode && n.name == "[]") && n.operands[0].is(variable)
}

type parser struct {
	lexer
	token token
	depth int
}

func parse(source string) (*node, error) {
	if len(source) > maxLength {
		return nil, errors.New("it is longer than the limit of 100,000 bytes")
	}
	p := parser{lexer: lexer{text: source}}
	p.advance()
	root := p.expression()
	if p.token.kind != endToken {
		p.missing("an operator")
	}
	return root, p.err
}

func (p *parser) advance() (taken token) {
	taken, p.token = p.token, p.next()
	return taken
}

func (p *parser) take(source string) bool {
	found := p.token.source == source
	if found {
		p.advance()
	}
	return found
}

func (p *parser) expect(source string) {
	if !p.take(source) {
		p.missing(strconv.Quote(source))
	}
}

func (p *parser) missing(what string) {
	found := "the end"
	if p.token.kind != endToken {
		found = strconv.Quote(p.token.source)
	}
	p.fail(p.token.at, "expected %s, found %s", what, found)
	p.advance()
}

func (p *parser) expression() *node {
	if p.depth++; p.depth > maxDepth {
		p.fail(p.token.at, "it is nested more than %d deep", maxDepth)
		p.advance()
	}
	n := p.binary(1)
	if p.take("?") {
		then := p.binary(1)
		p.expect(":")
		n = operator("?:", n, then, p.expression())
	}
	p.depth--
	return n
}

func precedence(symbol string) int {
	switch symbol {
	case "||":
		return 1
	case "&&":
		return 2
	case "==", "!=", "<", "<=", ">", ">=", "in":
		return 3
	case "+", "-":
		return 4
	case "*", "/", "%":
		return 5
	}
	return 0
}

// binary parses operators that bind at least so tightly.
func (p *parser) binary(least int) *node {
	left := p.unary()
	for precedence(p.token.source) >= least {
		symbol := p.advance().source
		left = operator(symbol, left, p.binary(precedence(symbol)+1))
	}
	return left
}

func (p *parser) unary() *node {
	switch {
	case p.take("!"):
		return operator("!", p.unary())
	case !p.take("-"):
		return p.postfix(p.primary())
	case p.token.kind == numberToken && !isUnsigned(p.token.source):
		// The least int has no positive twin to negate.
		return p.postfix(p.numberWith("-"))
	}
	return operator("-", p.unary())
}

func (p *parser) postfix(n *node) *node {
	for {
		switch {
		case p.take("["):
			n = operator("[]", n, p.expression())
			p.expect("]")
		case !p.take("."):
			return n
		default:
			n = &node{kind: fieldNode, name: p.name(), operands: []*node{n}}
			if p.take("(") {
				n.kind, n.operands = methodNode, append(n.operands, p.arguments()...)
				p.recognizeMacro(n)
			}
		}
	}
}

func (p *parser) recognizeMacro(n *node) {
	count := len(n.operands) - 1
	if isMacro(n.name) && (count == 2 || count == 3 && n.name == "map") {
		if n.operands[1].kind != nameNode {
			p.fail(p.token.at, "the first argument of %s must be a name, as in args.%[1]s(a, ...)", n.name)
		}
		n.kind, n.variable = macroNode, n.operands[1].name
		n.operands = slices.Delete(n.operands, 1, 2)
	}
}

func isMacro(name string) bool {
	return slices.Contains([]string{"all", "exists", "exists_one", "existsOne", "map", "filter"}, name)
}

func (p *parser) primary() *node {
	switch {
	case p.token.kind == numberToken:
		return p.numberWith("")
	case p.token.kind == quotedToken:
		return &node{value: p.advance().quoted}
	case p.take("true"):
		return &node{value: boolean(true)}
	case p.take("false"):
		return &node{value: boolean(false)}
	case p.take("null"):
		return &node{value: null{}}
	case p.token.kind == nameToken:
		return p.nameOrCall()
	case p.take("("):
		n := p.expression()
		p.expect(")")
		return n
	case p.take("["):
		return p.collection(listNode, "]")
	case p.take("{"):
		return p.collection(mapNode, "}")
	}
	p.missing("a value")
	return &node{value: null{}}
}

func (p *parser) name() string {
	if p.token.kind != nameToken || slices.Contains([]string{"true", "false", "null", "in"}, p.token.source) {
		p.missing("a name")
	}
	return p.advance().source
}

func (p *parser) nameOrCall() *node {
	at, name := p.token.at, p.name()
	if !p.take("(") {
		return &node{kind: nameNode, name: name}
	}
	args := p.arguments()
	switch {
	case name != "has":
	case len(args) == 1 && args[0].kind == fieldNode:
		args[0].kind = hasNode
		return args[0]
	default:
		p.fail(at, `has takes a field, as in has(flags.force); for any other key write "dry-run" in flags`)
	}
	return &node{kind: callNode, name: name, operands: args}
}

func (p *parser) arguments() (args []*node) {
	for more := p.token.source != ")"; more; more = p.take(",") {
		args = append(args, p.expression())
	}
	p.expect(")")
	return args
}

func (p *parser) collection(kind nodeKind, end string) *node {
	n := &node{kind: kind}
	for more := true; more && p.token.source != end; more = p.take(",") {
		n.operands = append(n.operands, p.expression())
		if kind == mapNode {
			p.expect(":")
			n.operands = append(n.operands, p.expression())
		}
	}
	p.expect(end)
	return n
}

func isUnsigned(number string) bool { return strings.ContainsAny(number, "uU") }

func (p *parser) numberWith(sign string) *node {
	t := p.advance()
	source, isHex := strings.CutPrefix(t.source, "0x")
	source = strings.ToLower(source)
	base := 10
	if isHex {
		base = 16
	}
	var number value
	var err error
	switch {
	case isUnsigned(source):
		number, err = parseUnsigned(strings.TrimSuffix(source, "u"), base)
	case !isHex && strings.ContainsAny(source, ".e"):
		number, err = parseDouble(sign + source)
	default:
		number, err = parseInteger(sign+source, base)
	}
	if err != nil || strings.Contains(source, "_") {
		p.fail(t.at, "%s is no valid number", t.source)
	}
	return &node{value: number}
}
