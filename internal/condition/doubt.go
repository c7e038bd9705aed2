package condition

import (
	"fmt"
	"slices"
	"strings"
)

// A doubt is a test that is false to the letter, where its author may well have
// meant it to be true. Either answer could allow a command or hide a deny, so
// it is an error, which names the form that says what was meant.
type doubt string

func (d doubt) Error() string { return string(d) }

func doubtf(format string, args ...any) error { return doubt(fmt.Sprintf(format, args...)) }

func (f bareFlag) name() string { return strings.TrimLeft(f.written, "-") }

func (f bareFlag) doubt() error {
	return doubtf("%s is given, but with no value it is null, as if it were missing; write %q in flags", f.written, f.name())
}

// doubtOfTruth is for the value of n where true or false is wanted.
func doubtOfTruth(n *node, v value) error {
	switch v := v.(type) {
	case bareFlag:
		return v.doubt()
	case text:
		if v == "" && n.looksInto("flags") {
			return doubt(`a flag is given with an empty value, which is false; write "NAME" in flags`)
		}
	case *dictionary:
		if v.fixed {
			return doubtf("this map is always true; test one of its fields: %s", v.keyNames())
		}
	}
	return nil
}

// doubtOfMix is for a == b, where the two can't be compared. The caller tries both orders.
func doubtOfMix(a, b value) error {
	number, isNumber := asDouble(b)
	switch a := a.(type) {
	case bareFlag:
		return a.doubtOfEqual(b)
	case null:
		if b == boolean(false) {
			return doubt(`what is missing is null, not false; write !("NAME" in flags), or compare with null`)
		}
		return nil
	case text:
		if spelled, err := parseDouble(string(a)); isNumber && err == nil && spelled == number {
			return doubtf("the string %q never equals a number; quote the number, or convert the string with int(...)", a)
		}
		if isNumber {
			return nil
		}
	case integer, unsigned, double:
		return nil // It is b that tells.
	}
	if isNull(b) {
		return nil
	}
	if _, isList := a.(list); isList || b.typeName() == "list" {
		return doubt("a list never equals a single value; write VALUE in LIST")
	}
	return doubtf("a %s never equals a %s; compare values of one type", a.typeName(), b.typeName())
}

func (f bareFlag) doubtOfEqual(other value) error {
	word, isText := other.(text)
	_, isNumber := asDouble(other)
	switch {
	case isText && string(word) != f.next, isNull(other) && !f.takenForMissing:
		return nil
	case isText && word != "", isNumber:
		return doubtf("%s takes no value here, so it is null; give it one in the rule's pattern, as in '%[1]s *', "+
			"and compare it with a string", f.written)
	}
	return f.doubt()
}

// doubtOfKey is for a key that d does not have.
func doubtOfKey(d *dictionary, key value) error {
	if d.fixed {
		return doubtf("no such key: %v; the keys are %s", key, d.keyNames())
	}
	word, isText := key.(text)
	if !isText {
		_, err := contains(d.keys, key)
		return err
	}
	name := strings.TrimLeft(string(word), "-")
	if _, found := d.find(text(name)); found {
		return doubtf("the keys of flags have no dashes; write %q", name)
	}
	return nil
}

func (d *dictionary) keyNames() string {
	names := make([]string, len(d.keys))
	for i, key := range d.keys {
		names[i] = fmt.Sprint(key)
	}
	return strings.Join(names, ", ")
}

// doubtOfFlagInArgs is for a search among args for a flag that the command has.
func (e *evaluation) doubtOfFlagInArgs(n *node, args list) error {
	// A word's own contains looks for a part of it.
	searchesList := n.name == "contains" && args[0].typeName() == "list"
	if !searchesList && n.name != "==" && n.name != "!=" && n.name != "in" {
		return nil
	}
	for side, operand := range n.operands {
		_, inText := args[1].(text)
		if !e.comesFromArgs(operand) || n.name == "in" && inText {
			continue
		}
		sought, ok := args[1-side].(list)
		if !ok {
			sought = list{args[1-side]}
		}
		for _, v := range sought {
			if word, _ := v.(text); strings.HasPrefix(string(word), "-") && e.facts.hasWord(string(word)) {
				name, _, _ := strings.Cut(strings.TrimLeft(string(word), "-"), "=")
				return doubtf("args holds no word that starts with a dash; write %q in flags", name)
			}
		}
	}
	return nil
}

func (e *evaluation) comesFromArgs(n *node) bool {
	for _, local := range slices.Backward(e.locals) {
		if n.is(local.name) {
			return local.source.is("args")
		}
	}
	return n.is("args") || n.looksInto("args")
}

// probes are the flags whose presence a condition tests. For those it can tell
// the null of a given flag from that of a missing one.
type probes struct {
	names list
	// all says that it goes through the flags, or computes a name.
	all bool
}

func (p *probes) note(n *node) {
	var key *node
	switch {
	case n.kind == hasNode && n.operands[0].is("flags"):
		p.names = append(p.names, text(n.name))
	case n.kind == macroNode && n.operands[0].is("flags"):
		p.all = true
	case n.kind == operatorNode && n.name == "in" && n.operands[1].is("flags"):
		key = n.operands[0]
	case n.kind == methodNode && n.name == "contains" && n.operands[0].is("flags"):
		key = n.operands[len(n.operands)-1]
	}
	if key != nil && key.kind == literalNode {
		p.names = append(p.names, key.value)
	} else if key != nil {
		p.all = true
	}
}

func (p *probes) has(name value) bool { return p.all || slices.Contains(p.names, name) }
