package shparse

import (
	"strings"

	"mvdan.cc/sh/v3/syntax"
)

// Arithmetic evaluates the value of each variable that it names as arithmetic
// too, and expands subscripts while doing so: x='a[$(cmd)]'; $((x)) runs cmd.
const (
	runsText     = "arithmetic on text that the line produces can run commands"
	computedName = "a variable's name is computed, and a subscript in it can run commands"
)

// someNumber stands for an unknown number in the text of an expression.
const someNumber = "\x00"

func (w *walker) arithmetic(source string, expr syntax.ArithmExpr) {
	if expr == nil {
		return
	}
	w.mayAbort()
	var text strings.Builder
	if !w.flatten(&text, expr) {
		w.opaque(source, runsText)
	}
	w.scan(source, text.String(), 0)
}

// flatten writes the expression as bash has it after expansion, and reports
// whether all of it is known or a number.
func (w *walker) flatten(text *strings.Builder, expr syntax.ArithmExpr) bool {
	switch expr := expr.(type) {
	case *syntax.BinaryArithm:
		left := w.flatten(text, expr.X)
		text.WriteString(" " + expr.Op.String() + " ")
		return w.flatten(text, expr.Y) && left
	case *syntax.UnaryArithm:
		if !expr.Post {
			text.WriteString(expr.Op.String())
		}
		known := w.flatten(text, expr.X)
		if expr.Post {
			text.WriteString(expr.Op.String())
		}
		return known
	case *syntax.ParenArithm:
		text.WriteByte('(')
		known := w.flatten(text, expr.X)
		text.WriteByte(')')
		return known
	case *syntax.Word:
		return w.flattenParts(text, expr.Parts)
	}
	return false
}

func (w *walker) flattenParts(text *strings.Builder, parts []syntax.WordPart) bool {
	known := true
	for _, part := range parts {
		switch part := part.(type) {
		case *syntax.Lit:
			text.WriteString(part.Value)
			continue
		case *syntax.SglQuoted:
			text.WriteString(part.Value)
			continue
		case *syntax.DblQuoted:
			known = w.flattenParts(text, part.Parts) && known
			continue
		case *syntax.ParamExp:
			if !part.Dollar.IsValid() && part.Param != nil && part.Index != nil {
				text.WriteString(part.Param.Value + "[")
				known = w.flatten(text, part.Index) && known
				text.WriteByte(']')
				continue
			}
		}
		if value := w.quotedParts([]syntax.WordPart{part}, inHeredoc); value.fixed() && value.Base == NoBase {
			text.WriteString(value.Text)
		} else {
			text.WriteString(someNumber)
			known = known && value.inert()
		}
	}
	return known
}

// evaluate follows a value that bash reads as arithmetic.
func (w *walker) evaluate(source string, value Word) {
	w.mayAbort()
	w.evaluateAt(source, value, 0)
}

func (w *walker) evaluateAt(source string, value Word, depth int) bool {
	const maxDepth = 16
	switch {
	case value.inert():
		return true
	case value.fixed() && value.Base == NoBase && depth < maxDepth && w.afford(len(value.Text)):
		return w.scan(source, value.Text, depth+1)
	case value.formula != "" && depth < maxDepth && w.afford(len(value.formula)):
		return w.scan(source, value.formula, depth+1)
	}
	w.opaque(source, runsText)
	return false
}

// scan follows the variables that an expression reads and sets. It stops at the
// first thing that it reports as opaque.
func (w *walker) scan(source, text string, depth int) bool {
	if strings.ContainsAny(text, "$`\"'\\") {
		w.hidden(source, "arithmetic expands quoted text again", strings.ReplaceAll(text, someNumber, "0"))
		return false
	}
	if name, digits, ok := strings.Cut(text, "="); ok && depth == 0 {
		if name = strings.TrimSpace(name); isName(name) && isDigits(strings.TrimSpace(digits)) && len(digits) < 10 {
			w.assign(source, name, number("", true))
			return true
		}
	}
	mayAssign := strings.Contains(text, "=") || strings.Contains(text, "++") || strings.Contains(text, "--")
	for i := 0; i < len(text); i++ {
		start := i
		for i < len(text) && (isNameByte(text[i]) || text[i] == someNumber[0] || text[i] == '#' && i > start) {
			i++
		}
		name := text[start:i]
		if name == "" || isDigit(name[0]) || strings.Trim(name, someNumber+"0123456789#") == "" {
			continue
		}
		if !isName(name) {
			w.opaque(source, computedName)
			return false
		}
		after := strings.TrimLeft(text[i:], " \t\n")
		overwritten := strings.HasPrefix(after, "=") && !strings.HasPrefix(after, "==")
		if !overwritten && !w.evaluateAt(source, w.value(name), depth) {
			return false
		}
		if mayAssign && strings.HasPrefix(after, "[") {
			w.blur(name, array)
		}
		if mayAssign && isAssigned(strings.TrimRight(text[:start], " \t\n"), after) {
			w.assignPerhaps(source, name, number("", false))
		}
	}
	return true
}

// isAssigned reports whether the name between before and after may be set.
func isAssigned(before, after string) bool {
	if strings.HasSuffix(before, "++") || strings.HasSuffix(before, "--") {
		return true
	}
	for _, operator := range [...]string{"[", "++", "--", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>="} {
		if strings.HasPrefix(after, operator) {
			return true
		}
	}
	return strings.HasPrefix(after, "=") && !strings.HasPrefix(after, "==")
}

// subscript walks the index of an array, and reports whether it is @ or *.
func (w *walker) subscript(source, name string, index syntax.ArithmExpr) (wholeArray bool) {
	if index == nil {
		return false
	}
	key, isWord := index.(*syntax.Word)
	if isWord && (key.Lit() == "@" || key.Lit() == "*") {
		return true
	}
	if isWord && w.lookUp(name).attributes&associative != 0 {
		w.mayAbort()
		w.operand(source, key, inDoubleQuotes, false)
	} else {
		w.arithmetic(source, index)
	}
	return false
}

// variableName walks a word that bash takes for a variable, perhaps with a
// subscript. It returns the name, or "" if there is none or it can't be told.
func (w *walker) variableName(source string, word Word) (name string, element bool) {
	if !word.fixed() {
		if !word.inert() {
			w.opaque(source, computedName)
		}
		return "", false
	}
	name, index, element := strings.Cut(word.Text, "[")
	if element {
		w.evaluate(source, literal(index))
	}
	if !isName(name) {
		return "", false
	}
	return name, element
}

// target is like variableName, for a variable that gets value.
func (w *walker) target(source string, word, value Word) {
	if !word.fixed() {
		w.opaque(source, computedName)
		w.forget()
		return
	}
	name, element := w.variableName(source, word)
	if name == "" {
		return
	}
	if element {
		w.blur(name, array)
	}
	w.assignPerhaps(source, name, value)
}
