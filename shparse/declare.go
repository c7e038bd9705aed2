package shparse

import (
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"github.com/runok/runok/internal/toolspec"
)

func isDeclaration(name string) bool {
	switch name {
	case "declare", "typeset", "local", "export", "readonly":
		return true
	}
	return false
}

// declaration walks export and its kin, whose assignments are not split.
func (w *walker) declaration(stmt *syntax.Stmt, decl *syntax.DeclClause) outcome {
	source, start := w.written(stmt), len(w.out)
	name := decl.Variant.Value
	words := []Word{literal(name)}
	var operands []declared
	for _, a := range decl.Args {
		if a.Name == nil {
			for _, word := range w.fields([]*syntax.Word{a.Value}) {
				words, operands = append(words, word), append(operands, splitDeclared(word))
			}
			continue
		}
		if a.Value != nil && mayHaveBraces(a.Value) && len(w.braces(a.Value)) > 1 {
			w.opaque(source, "braces make several assignments of one")
		}
		if a.Array != nil && w.isInherited(a.Name.Value) && name != "export" && name != "readonly" &&
			(name != "local" || w.ctx.inFunction) && len(words) == 2 && words[1].is("-A") {
			w.blur(a.Name.Value, array|mayBeAssociative|associative)
		}
		operand := declared{name: literal(a.Name.Value), assigns: !a.Naked, compound: a.Array != nil}
		b := builder{single: true}
		if a.Naked {
			w.subscript(source, a.Name.Value, a.Index)
			b.quoted(w.src.of(a))
		} else {
			operand.value = w.assigned(source, a)
			b.quoted(a.Name.Value + "=")
			if operand.value.fixed() {
				b.quoted(operand.value.Text)
			} else {
				b.value(operand.value.Text, operand.value, true)
			}
		}
		words, operands = append(words, b.word()), append(operands, operand)
	}
	prefix := w.prefix(source, stmt, decl.Assigns, start)
	result := w.stay()
	if isDeclaration(name) && w.isInherited(functionKey(name)) {
		c := w.command(Simple, source, words)
		w.declare(c, operands)
		w.emit(c)
	} else {
		result = w.runWords(source, words, findFunctions)
	}
	w.endPrefix(prefix, name)
	return result
}

// declared is an option or an operand of a declaration.
type declared struct {
	name, value       Word
	assigns, compound bool
}

// splitDeclared reads an operand that only became NAME=value by expansion.
func splitDeclared(word Word) declared {
	known := word.Text
	if !word.fixed() {
		known = word.Prefix
	}
	name, value, assigns := strings.Cut(known, "=")
	if !assigns || word.Splits {
		return declared{name: word}
	}
	if strings.Contains(name, "[") {
		// The subscript may itself hold an "=".
		return declared{name: word, value: unknownText, assigns: true}
	}
	if !word.fixed() || strings.HasSuffix(name, "+") {
		return declared{name: literal(strings.TrimSuffix(name, "+")), value: unknownText, assigns: true}
	}
	return declared{name: literal(name), value: literal(value), assigns: true}
}

func (w *walker) declare(c *Command, operands []declared) {
	command, letters := c.Words[0].Text, ""
	for len(operands) > 0 && operands[0].name.fixed() && strings.IndexAny(operands[0].name.Text, "-+") == 0 {
		letters += operands[0].name.Text
		if len(letters) > 64 {
			c.obscure("it has too many options")
			return
		}
		operands = operands[1:]
	}
	if strings.Contains(letters, "n") && command != "export" && len(operands) > 0 {
		c.obscure("a nameref makes one variable stand for another")
		w.untrusted = true
	}
	more := declaredAttributes(command, letters)
	// Otherwise it may fail, only print, or set a variable in another scope.
	certain := strings.Trim(letters, "-xr") == "" && !w.ctx.mayBeProgram &&
		(command == "export" || command == "readonly" || w.ctx.dialect == toolspec.Bash) &&
		(command != "local" || w.ctx.inFunction)
	for _, operand := range operands {
		if !operand.name.fixed() {
			c.obscure(computedName)
			w.forget()
			continue
		}
		name, element := w.variableName(c.Source, operand.name)
		if name == "" || strings.ContainsAny(letters, "fF") && !operand.assigns {
			continue
		}
		attrs := more
		if element {
			attrs |= array
		}
		if attrs&mayBeAssociative != 0 && w.isInherited(name) && letters == "-A" && (command != "local" || w.ctx.inFunction) &&
			command != "export" && command != "readonly" {
			attrs |= associative
		}
		if !operand.assigns {
			if w.ctx.inFunction && command != "export" && toolspec.RemovalChangesCode(name) {
				w.tamper(name)
			}
			w.blur(name, attrs)
			continue
		}
		w.declareValue(c, name, operand, attrs, certain)
	}
}

func declaredAttributes(command, letters string) attributes {
	var attrs attributes
	if command == "readonly" || strings.ContainsAny(letters, "rluc") {
		attrs |= altered
	}
	if strings.ContainsAny(letters, "iEF") {
		attrs |= integer
	}
	if strings.ContainsAny(letters, "aA") {
		attrs |= array
	}
	if strings.Contains(letters, "A") {
		attrs |= mayBeAssociative
	}
	return attrs
}

func (w *walker) declareValue(c *Command, name string, operand declared, attrs attributes, certain bool) {
	value := operand.value
	if (attrs|w.lookUp(name).attributes|builtinAttributes(name))&array != 0 && !operand.compound && !value.inert() &&
		(strings.HasPrefix(value.Text, "(") || !value.fixed() && value.Prefix == "") {
		w.hidden(c.Source, "bash expands a quoted list again when it is given to an array", value.Text)
	}
	if !certain {
		w.blur(name, attrs)
		w.assignPerhaps(c.Source, name, value)
		return
	}
	w.assign(c.Source, name, value)
	if attrs != 0 {
		v := *w.variables[name]
		v.attributes |= attrs
		w.store(name, &v)
	}
}

func (w *walker) unset(c *Command) {
	for _, arg := range c.Words[1:] {
		if !arg.fixed() {
			c.obscure(computedName)
			w.forget()
			continue
		}
		if f := w.lookUp(functionKey(arg.Text)); len(f.bodies) > 0 {
			w.store(functionKey(arg.Text), &variable{bodies: f.bodies})
		}
		name, _ := w.variableName(c.Source, arg)
		if name == "" {
			continue
		}
		if toolspec.RemovalChangesCode(name) {
			w.tamper(name)
		}
		old := w.lookUp(name)
		value := old.value.or(inheritedText)
		if w.ctx.inFunction && !w.isInherited(name) {
			// It may uncover a caller's variable.
			value = unknownText
		}
		w.store(name, &variable{value: value, attributes: old.attributes &^ associative, epoch: w.epoch, origin: w.at})
	}
}
