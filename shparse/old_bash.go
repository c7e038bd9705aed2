package shparse

import (
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"github.com/runok/runok/internal/toolspec"
)

// ForOldBash returns line as bash 3.2, which macOS ships, should get it. That
// bash ends a $(…) by counting parentheses and quotes, also in a heredoc, so each
// literal $(cat <<'EOF' …) becomes a quoted word. If the line has anything else
// that it reads its own way, misread is an [Opaque] command that says what.
func ForOldBash(line string) (fitted string, misread *Command) {
	if len(line) > maxLine || !mayDifferInOldBash(line) {
		return line, nil
	}
	o := oldBash{src: newSource(line)}
	parsed := line
	if o.src.cr != "" {
		parsed = strings.ReplaceAll(line, "\r", o.src.cr)
	}
	file, err := syntax.NewParser(syntax.KeepComments(true)).Parse(strings.NewReader(parsed), "")
	if err != nil {
		return line, nil // Parse reports it.
	}
	o.walk(file, true, false)
	if o.misread != "" {
		reason := "the bash of this machine, older than 4, misreads " + o.misread + "; write it another way, or install a newer bash"
		misread = &Command{Source: line, Reason: reason}
	}
	return o.fitted(), misread
}

// mayDifferInOldBash spares most lines a second parse.
func mayDifferInOldBash(line string) bool {
	return slices.ContainsFunc([]string{"(", "{", "[[", "$'", "&>>", "|&", ";&", "coproc", "declare", "typeset", "local"},
		func(sign string) bool { return strings.Contains(line, sign) })
}

type oldBash struct {
	src     source
	edits   []textEdit
	misread string
}

type textEdit struct {
	from, to int
	text     string
}

func (o *oldBash) fitted() string {
	slices.SortFunc(o.edits, func(a, b textEdit) int { return a.from - b.from })
	var out strings.Builder
	done := 0
	for _, edit := range o.edits {
		out.WriteString(o.src.text[done:edit.from] + edit.text)
		done = edit.to
	}
	return out.String() + o.src.text[done:]
}

// walk looks at root. Quotes mean there what they do in a word if plain is set,
// and counted says that it lies in parentheses that the old bash counts.
func (o *oldBash) walk(root syntax.Node, plain, counted bool) {
	replaced := map[syntax.Node]bool{}
	syntax.Walk(root, func(node syntax.Node) bool {
		if what := o.newerSyntax(node, counted); what != "" && o.misread == "" {
			o.misread = what
		}
		switch node := node.(type) {
		case *syntax.DblQuoted:
			o.replaceHeredocs(node.Parts, `"`, plain, replaced)
		case *syntax.Assign:
			if node.Value != nil {
				o.replaceHeredocs(node.Value.Parts, "", plain, replaced)
			}
		}
		if node == root {
			return true
		}
		switch node := node.(type) {
		case *syntax.CmdSubst:
			if !replaced[node] {
				o.walk(node, plain && !node.Backquotes, counted || !node.Backquotes)
			}
		case *syntax.ProcSubst:
			o.walk(node, plain, true)
		case *syntax.ParamExp, *syntax.ArithmExp, *syntax.Redirect:
			o.walk(node, false, counted)
		default:
			return true
		}
		return false
	})
}

// replaceHeredocs gives each literal heredoc among parts as a quoted word,
// between the quotes that leave and enter the text around it.
func (o *oldBash) replaceHeredocs(parts []syntax.WordPart, quote string, plain bool, replaced map[syntax.Node]bool) {
	for _, part := range parts {
		sub, ok := part.(*syntax.CmdSubst)
		if !ok || !plain || sub.Backquotes || !strings.Contains(o.src.of(sub), "<<") {
			continue
		}
		// The value is the one that the line was judged with.
		if commands := Parse(`: "` + o.src.of(sub) + `"`); len(commands) == 1 && len(commands[0].Words) == 2 && commands[0].Kind != Opaque {
			if word := commands[0].Words[1]; word.fixed() {
				quoted := "'" + strings.ReplaceAll(word.Text, "'", `'\''`) + "'"
				o.edits = append(o.edits, textEdit{int(sub.Pos().Offset()), int(sub.End().Offset()), quote + quoted + quote})
				replaced[sub] = true
			}
		}
	}
}

// newerSyntax names what node has that bash 3.2 lacks or reads otherwise.
func (o *oldBash) newerSyntax(node syntax.Node, counted bool) string {
	switch node := node.(type) {
	case *syntax.Comment:
		return when(counted && strings.ContainsAny(node.Text, "()'\"`"), "a comment inside $(…)")
	case *syntax.CaseClause:
		return when(counted, "case inside $(…)")
	case *syntax.CaseItem:
		return when(node.Op != syntax.Break, node.Op.String())
	case *syntax.Redirect:
		return o.newerRedirect(node, counted)
	case *syntax.BinaryCmd:
		return when(node.Op == syntax.PipeAll, "|&")
	case *syntax.CoprocClause:
		return "coproc"
	case *syntax.UnaryTest:
		return when(node.Op == syntax.TsVarSet || node.Op == syntax.TsRefVar, "the test "+node.Op.String())
	case *syntax.ParamExp:
		return when(o.isNewerExpansion(node), o.src.of(node))
	case *syntax.SglQuoted:
		return when(node.Dollar && strings.Contains(strings.ToLower(node.Value), `\u`), `$'\u…'`)
	case *syntax.Lit:
		return when(hasNewerSequence(node.Value), "a sequence with a step or with leading zeros")
	case *syntax.DeclClause:
		for _, arg := range node.Args {
			if option := o.src.of(arg); strings.HasPrefix(option, "-") && strings.ContainsAny(option, "Aglnu") && node.Variant.Value != "export" {
				return node.Variant.Value + " " + option
			}
		}
	case *syntax.CallExpr:
		return when(passesNewerScript(node), "the script of "+o.src.of(node)[:min(len(o.src.of(node)), 40)])
	}
	return ""
}

func when(holds bool, text string) string {
	if holds {
		return text
	}
	return ""
}

func (o *oldBash) newerRedirect(r *syntax.Redirect, counted bool) string {
	switch {
	case r.Op == syntax.AppAll:
		return "&>>"
	case r.N != nil && strings.HasPrefix(r.N.Value, "{"):
		return r.N.Value + r.Op.String()
	}
	return when(counted && r.Hdoc != nil && strings.ContainsAny(o.src.of(r.Hdoc), "()'\"`"), "this heredoc inside $(…)")
}

func (o *oldBash) isNewerExpansion(p *syntax.ParamExp) bool {
	negative := func(e syntax.ArithmExpr) bool { return e != nil && strings.HasPrefix(o.src.of(e), "-") }
	if negative(p.Index) || p.Slice != nil && negative(p.Slice.Length) {
		return true
	}
	newer := []syntax.ParExpOperator{syntax.UpperFirst, syntax.UpperAll, syntax.LowerFirst, syntax.LowerAll, syntax.OtherParamOps}
	return p.Exp != nil && slices.Contains(newer, p.Exp.Op)
}

func hasNewerSequence(text string) bool {
	_, rest, _ := strings.Cut(text, "{")
	inside, _, closed := strings.Cut(rest, "}")
	ends := strings.Split(inside, "..")
	padded := func(end string) bool { return len(end) > 1 && end[0] == '0' && isNumeric(end) }
	return closed && (len(ends) == 3 && isNumeric(ends[2]) || len(ends) == 2 && slices.ContainsFunc(ends, padded))
}

// passesNewerScript looks at the quoted scripts of eval and of a shell, which
// can't be rewritten where they stand.
func passesNewerScript(call *syntax.CallExpr) bool {
	runsScript := false
	for _, word := range call.Args {
		name := word.Lit()
		runsScript = runsScript || name == "eval" || toolspec.IsShell(name[strings.LastIndexByte(name, '/')+1:])
		if script, ok := word.Parts[0].(*syntax.SglQuoted); ok && runsScript {
			if fitted, misread := ForOldBash(script.Value); misread != nil || fitted != script.Value {
				return true
			}
		}
	}
	return false
}
