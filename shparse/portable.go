package shparse

import (
	"slices"
	"strings"
	"unicode"

	"mvdan.cc/sh/v3/syntax"

	"github.com/runok/runok/internal/toolspec"
)

// Portable reports whether zsh would run only what [Parse] finds in line. zsh
// can run code from a variable, a subscript or a builtin's number, so only lists
// and pipes of programs with literal words qualify. Give any other line to bash.
func Portable(line string) bool {
	isControl := func(r rune) bool { return unicode.IsControl(r) && r != '\n' && r != '\t' }
	if len(line) > maxLine || strings.ContainsFunc(line, isControl) || continuesAWord(line) {
		return false
	}
	file, err := syntax.NewParser(syntax.KeepComments(true)).Parse(strings.NewReader(line), "")
	if err != nil {
		return false
	}
	portable := true
	syntax.Walk(file, func(node syntax.Node) bool {
		portable = portable && isPortableNode(node)
		_, isWord := node.(*syntax.Word)
		return portable && !isWord
	})
	return portable
}

// continuesAWord reports a backslash-newline that follows no blank.
func continuesAWord(line string) bool {
	return strings.Count(line, "\\\n") != strings.Count(line, " \\\n")
}

func isPortableNode(node syntax.Node) bool {
	switch node := node.(type) {
	case nil, *syntax.File, *syntax.BinaryCmd, *syntax.Lit:
		return true
	case *syntax.Stmt:
		// For a bare redirect, zsh runs cat or a pager.
		return node.Cmd != nil && !node.Negated
	case *syntax.CallExpr:
		return len(node.Args) > 0 && isPortableCall(node.Args[0].Lit(), node.Args[1:])
	case *syntax.Redirect:
		return isPortableRedirect(node)
	case *syntax.Word:
		return isPortableWord(node)
	}
	return false
}

func isPortableCall(name string, args []*syntax.Word) bool {
	switch name {
	case "cd":
		// Two words edit the current path, and +1 or -1 names an earlier one.
		return len(args) == 0 || len(args) == 1 && !strings.ContainsAny(firstByte(args[0]), `+-\`) && !hasGlob(args[0])
	case "exit":
		return len(args) == 0 || len(args) == 1 && args[0].Lit() != "" && isNumeric(args[0].Lit())
	case "test":
		// Its other forms take arithmetic.
		return len(args) == 0 || len(args) == 2 && slices.Contains([]string{"-d", "-e", "-f", "-s", "-x"}, args[0].Lit()) && !hasGlob(args[1])
	}
	return isPlain(name) && strings.IndexAny(name, "-%") != 0 && !toolspec.DiffersInZsh(name)
}

func isPortableRedirect(r *syntax.Redirect) bool {
	if r.N != nil && len(r.N.Value) > 1 {
		return false
	}
	switch r.Op {
	case syntax.DplOut:
		return r.Word.Lit() == "1" || r.Word.Lit() == "2"
	case syntax.RdrIn:
		// <1-5> is a glob.
		return !strings.ContainsAny(firstByte(r.Word), "-0123456789") && !hasGlob(r.Word)
	case syntax.RdrOut, syntax.AppOut:
		return !hasGlob(r.Word)
	}
	return false
}

func isPortableWord(word *syntax.Word) bool {
	if word.Lit() == "{}" {
		return true
	}
	globs := hasGlob(word)
	for i, part := range word.Parts {
		switch part := part.(type) {
		case *syntax.Lit:
			text := part.Value
			if i == 0 && (strings.HasPrefix(text, "~/") || text == "~" && len(word.Parts) == 1) {
				text = text[1:]
			}
			// =ls is the path of ls, even after empty quotes.
			if !isPortableText(text, globs) || strings.HasPrefix(text, "=") && firstByte(word) == "=" {
				return false
			}
		case *syntax.SglQuoted:
			if part.Dollar {
				return false
			}
		case *syntax.DblQuoted:
			if part.Dollar || !isLiteralInQuotes(part.Parts) {
				return false
			}
		default:
			return false
		}
	}
	return true
}

// isPortableText takes unquoted text. A tilde passes only as in HEAD~1.
func isPortableText(text string, globs bool) bool {
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\' && i+1 < len(text):
			i++
		case c == '~' && !globs && i > 0 && isNameByte(text[i-1]):
		case !isPlainByte(c) && c != '*' && c != '?':
			return false
		}
	}
	return !strings.Contains(text, "**")
}

// isLiteralInQuotes lets a dollar pass only at the end, as in a regular expression.
func isLiteralInQuotes(parts []syntax.WordPart) bool {
	for i, part := range parts {
		lit, ok := part.(*syntax.Lit)
		if !ok || lit.Value == "$" && i < len(parts)-1 {
			return false
		}
	}
	return true
}

func hasGlob(word *syntax.Word) bool {
	return slices.ContainsFunc(word.Parts, func(part syntax.WordPart) bool {
		lit, ok := part.(*syntax.Lit)
		return ok && strings.ContainsAny(lit.Value, "*?")
	})
}

// firstByte returns how a word starts inside its quotes.
func firstByte(word *syntax.Word) string {
	for parts := word.Parts; len(parts) > 0; parts = parts[1:] {
		text := ""
		switch part := parts[0].(type) {
		case *syntax.Lit:
			text = part.Value
		case *syntax.SglQuoted:
			text = part.Value
		case *syntax.DblQuoted:
			text = firstByte(&syntax.Word{Parts: part.Parts})
		}
		if text != "" {
			return text[:1]
		}
	}
	return ""
}
