package shparse

import (
	"strings"

	"mvdan.cc/sh/v3/syntax"
)

func isSimpleParam(p *syntax.ParamExp) bool {
	return p.Param != nil && !p.Excl && !p.Length && p.Index == nil && p.Slice == nil && p.Repl == nil &&
		p.Names == 0 && p.Exp == nil && isBashParam(p)
}

func isBashParam(p *syntax.ParamExp) bool {
	return p.Param != nil && p.Flags == nil && !p.Width && !p.IsSet && p.NestedParam == nil &&
		len(p.Subscripts) == 0 && len(p.Modifiers) == 0 &&
		p.Split == syntax.OptUnset && p.GlobSubst == syntax.OptUnset && p.RcExpand == syntax.OptUnset
}

func (w *walker) addParam(b *builder, p *syntax.ParamExp, q quoting) {
	typed := w.src.of(p)
	if !isSimpleParam(p) {
		value := unknownText
		if w.enter(typed) {
			value = w.operate(typed, p, q)
			w.leave()
		}
		if isList(p) && !p.Length {
			b.blank(typed, value, true)
		} else {
			b.value(typed, value, q != unquoted)
		}
		return
	}
	if name := p.Param.Value; name == "@" || name == "*" {
		w.addParameters(b, typed, name == "*" && q != unquoted || b.single, q != unquoted)
		return
	}
	value := w.value(p.Param.Value)
	if !w.afford(len(value.Text)) {
		value = unknownText
	}
	b.value(typed, value, q != unquoted)
}

// isList reports whether the expansion may give many words even in quotes.
func isList(p *syntax.ParamExp) bool {
	if p.Param == nil || p.Param.Value == "@" || p.Excl {
		return true
	}
	if index, ok := p.Index.(*syntax.Word); ok && index.Lit() == "@" {
		return true
	}
	return p.Exp != nil && p.Exp.Word != nil && holdsList(p.Exp.Word.Parts)
}

func holdsList(parts []syntax.WordPart) bool {
	for _, part := range parts {
		switch part := part.(type) {
		case *syntax.DblQuoted:
			if holdsList(part.Parts) {
				return true
			}
		case *syntax.ParamExp:
			// Looking no deeper keeps nested defaults linear.
			if !isSimpleParam(part) || part.Param.Value == "@" {
				return true
			}
		}
	}
	return false
}

func (w *walker) addParameters(b *builder, typed string, join, quoted bool) {
	words := w.allParameters(typed)
	known := len(words) > 0 && w.isInherited("IFS")
	for _, word := range words {
		known = known && word.isOne()
	}
	if !known {
		if len(words) > 0 || quoted && !join {
			b.blank(typed, w.value("@"), !join)
		}
		return
	}
	for i, word := range words {
		switch {
		case i > 0 && join:
			b.quoted(" ")
		case i > 0:
			b.flush()
		}
		b.value(typed, word, quoted)
	}
}

// operate walks an expansion with an operator. Its result is never resolved.
func (w *walker) operate(typed string, p *syntax.ParamExp, q quoting) Word {
	if !isBashParam(p) {
		w.opaque(typed, notUnderstood)
		return unknownText
	}
	name := p.Param.Value
	value := w.value(name)
	result := value.or(inheritedText)
	wholeArray := w.subscript(typed, name, p.Index)
	if p.Excl {
		result = w.indirect(typed, p, value, wholeArray)
	}
	switch {
	case p.Length:
		return number("", true)
	case p.Slice != nil:
		w.arithmetic(typed, p.Slice.Offset)
		w.arithmetic(typed, p.Slice.Length)
		if name == "@" || name == "*" {
			return w.value("@")
		}
	case p.Repl != nil:
		w.operand(typed, p.Repl.Orig, q, true)
		return result.or(w.operand(typed, p.Repl.With, q, true))
	case p.Exp != nil:
		return w.applyOperator(typed, p, value, result, q)
	}
	return result
}

// indirect walks ${!name}, where the value of name may hold a subscript.
func (w *walker) indirect(typed string, p *syntax.ParamExp, value Word, wholeArray bool) Word {
	w.mayAbort()
	switch {
	case p.Names != 0:
	case wholeArray && p.Exp == nil && p.Slice == nil && p.Repl == nil:
		if w.lookUp(p.Param.Value).attributes&mayBeAssociative == 0 && !holdsLineText(p.Param.Value) {
			return Word{Unknown: true, Base: Number, NotFlag: true}
		}
	default:
		w.variableName(typed, value)
	}
	return unknownText
}

func (w *walker) applyOperator(typed string, p *syntax.ParamExp, value, result Word, q quoting) Word {
	switch p.Exp.Op {
	case syntax.DefaultUnset, syntax.DefaultUnsetOrNull:
		fallback := w.operand(typed, p.Exp.Word, q, false)
		if !p.Excl && p.Index == nil && value == wellKnown(Temp) && p.Param.Value == "TMPDIR" && (fallback.is("/tmp") || fallback.is("/tmp/")) {
			return value
		}
		return result.or(fallback)
	case syntax.AlternateUnset, syntax.AlternateUnsetOrNull:
		return w.operand(typed, p.Exp.Word, q, false).or(inheritedText)
	case syntax.AssignUnset, syntax.AssignUnsetOrNull:
		fallback := w.operand(typed, p.Exp.Word, q, false)
		w.mayAbort()
		if p.Excl {
			w.opaque(typed, computedName)
			w.forget()
		} else if isName(p.Param.Value) {
			if p.Index != nil {
				w.blur(p.Param.Value, array)
			}
			w.assignPerhaps(typed, p.Param.Value, fallback)
		}
		return result.or(fallback)
	case syntax.ErrorUnset, syntax.ErrorUnsetOrNull:
		w.operand(typed, p.Exp.Word, q, false)
		w.mayAbort()
		if !p.Excl && p.Index == nil && value.Base != NoBase && value.Pattern == "" {
			return value
		}
		return result
	case syntax.RemSmallPrefix, syntax.RemLargePrefix, syntax.RemSmallSuffix, syntax.RemLargeSuffix,
		syntax.UpperFirst, syntax.UpperAll, syntax.LowerFirst, syntax.LowerAll:
		w.operand(typed, p.Exp.Word, q, true)
		return result
	case syntax.OtherParamOps:
		w.mayAbort()
		if p.Exp.Word == nil || p.Exp.Word.Lit() == "P" || len(p.Exp.Word.Lit()) != 1 {
			w.hidden(typed, "@P runs the substitutions in a variable's value", value.Text)
		}
	default:
		w.opaque(typed, notUnderstood)
	}
	return unknownText
}

// operand walks the word after an operator. Inside double quotes bash keeps the
// single quotes of a default value as text, and expands what is between them.
func (w *walker) operand(typed string, word *syntax.Word, q quoting, isPattern bool) Word {
	if word == nil {
		return literal("")
	}
	switch text := w.src.of(word); {
	case q == unquoted:
	case strings.Contains(text, "`") && strings.Contains(text, `\`):
		w.opaque(typed, "bash drops backslashes from the backticks in a quoted expansion by rules of its own")
	case strings.Contains(text, `$"`):
		w.opaque(typed, "bash drops nested quotes first, which joins a $ to what follows them")
	}
	b := builder{single: true}
	for _, part := range word.Parts {
		switch part := part.(type) {
		case *syntax.SglQuoted:
			text := w.src.restore(part.Value)
			special := "$`}\"\\"
			if isPattern && !part.Dollar {
				special = "`(["
			}
			if part.Dollar {
				decoded, _ := decodeANSI(text)
				if decoded != "" && strings.Trim(decoded, "\n\t\r") == "" {
					b.quoted(decoded)
					continue
				}
				text += decoded
			}
			if q != unquoted && strings.ContainsAny(text, special) {
				w.hidden(typed, "single quotes don't quote in this expansion", text)
			}
			b.quoted("'" + text + "'")
		case *syntax.Lit:
			w.addUnquoted(&b, part.Value)
		default:
			w.addPart(&b, part, q)
		}
	}
	return b.word()
}
