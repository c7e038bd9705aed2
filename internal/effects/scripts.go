package effects

import (
	"slices"
	"strings"
	"unicode"

	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/shparse"
)

// runsCode reports whether a script or setting given to a tool may start a
// program, or open a file that no operand names.
func runsCode(role toolspec.Role, word *shparse.Word) bool {
	switch {
	case role&toolspec.Sed != 0:
		return word.Unknown || !plainSed(word.Text)
	case role&toolspec.Awk != 0:
		return word.Unknown || !plainAwk(word.Text)
	case role&toolspec.Jq != 0:
		return jqLoadsModule(word.Text)
	case role&toolspec.GitConfig != 0:
		return !plainGitSetting(word)
	}
	return false
}

// readsEnvironment reports whether a script or a word of options may make its
// tool print variables.
func readsEnvironment(role toolspec.Role, text string) bool {
	switch {
	case role&toolspec.Awk != 0:
		return strings.Contains(text, "ENVIRON")
	case role&toolspec.Ps != 0:
		return strings.ContainsAny(text, "e$`")
	case role&toolspec.Jq != 0:
		words := strings.FieldsFunc(text, func(r rune) bool { return r != '.' && r != '_' && !unicode.IsLetter(r) })
		return slices.ContainsFunc(words, func(word string) bool {
			name, _, _ := strings.Cut(word, ".")
			return name == "env" || name == "ENV"
		})
	}
	return false
}

func jqLoadsModule(program string) bool {
	program = strings.TrimSpace(program)
	for _, start := range [...]string{"import", "include", "module", "#"} {
		if strings.HasPrefix(program, start) {
			return strings.Contains(program, "import") || strings.Contains(program, "include")
		}
	}
	return false
}

// plainGitSetting reports whether "git -c" sets something that runs no program.
func plainGitSetting(word *shparse.Word) bool {
	name, value, _ := strings.Cut(word.Text, "=")
	name = strings.ToLower(name)
	section, _, _ := strings.Cut(name, ".")
	if word.Splits || (word.Unknown && !strings.Contains(word.Prefix, "=")) {
		return false
	}
	switch section {
	case "user", "color", "advice", "column", "status", "grep":
		return true
	}
	switch name {
	case "core.pager", "core.editor", "sequence.editor":
		return value == "" || value == "cat" || value == "true" || value == ":"
	case "core.quotepath", "core.abbrev", "core.autocrlf", "core.filemode", "commit.gpgsign", "tag.gpgsign", "init.defaultbranch",
		"diff.renames", "diff.noprefix", "diff.algorithm", "log.date", "log.decorate", "merge.conflictstyle", "pull.rebase", "pull.ff", "gc.auto":
		return true
	}
	return false
}

// plainSed reports whether a sed script only edits its input: no r, w or e.
func plainSed(script string) bool {
	for ok := true; ok; {
		script = strings.TrimLeft(script, " \t\n;{}!,$0123456789~+IM")
		if script == "" {
			return true
		}
		command, rest := script[0], script[1:]
		switch command {
		case '/':
			script, ok = skipDelimited(script, 1, true)
		case '\\':
			script, ok = skipDelimited(rest, 1, true)
		case 'y':
			script, ok = skipDelimited(rest, 2, false)
		case 's':
			script, ok = skipDelimited(rest, 2, true)
			script = strings.TrimLeft(script, "gpiImM0123456789")
		case 'a', 'i', 'c':
			script = skipSedText(rest)
		case '#':
			_, script, _ = strings.Cut(rest, "\n")
		case 'b', 't', 'T', ':':
			script = strings.TrimLeftFunc(strings.TrimLeft(rest, " "), func(r rune) bool { return r > ' ' && r != ';' && r != '}' })
		default:
			script, ok = rest, strings.IndexByte("pPdDqQnNgGhHxlz=F", command) >= 0
		}
	}
	return false
}

// skipDelimited skips count fields, each ended by the first byte of text.
func skipDelimited(text string, count int, startsWithRegex bool) (rest string, ok bool) {
	inRegex := startsWithRegex
	for i := 1; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++
		case c == text[0]:
			if count--; count == 0 {
				return text[i+1:], true
			}
			inRegex = false
		case c == '[' && inRegex:
			if i += bracketLength(text[i:]) - 1; text[i] != ']' {
				return "", false
			}
		}
	}
	return "", false
}

// bracketLength returns the length of the bracket expression that starts text,
// or 1 if it has no end.
func bracketLength(text string) int {
	first := 1
	if strings.HasPrefix(text, "[^") {
		first++
	}
	for i := first; i < len(text); i++ {
		if text[i] == ']' && i > first {
			return i + 1
		}
		if text[i] == '[' && i+1 < len(text) && strings.IndexByte(":.=", text[i+1]) >= 0 {
			end := strings.Index(text[i+2:], text[i+1:i+2]+"]")
			if end < 0 {
				return 1
			}
			i += end + 3
		}
	}
	return 1
}

// skipSedText skips the text of a, i or c, which ends with an unescaped newline.
func skipSedText(text string) string {
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '\n':
			return text[i:]
		}
	}
	return ""
}

// plainAwk reports whether an awk program only prints to its output.
func plainAwk(program string) bool {
	code := strings.ReplaceAll(withoutAwkLiterals(program), "\\\n", "")
	for _, word := range [...]string{"system", "getline", "ARGV", "SYMTAB", "@"} {
		if strings.Contains(code, word) {
			return false
		}
	}
	for {
		_, after, prints := strings.Cut(code, "print")
		if !prints {
			return true
		}
		code = after
		// Only when every literal is gone can a brace be trusted to end the statement.
		if end := strings.IndexAny(after, ";}"); end >= 0 && !strings.ContainsAny(after[:end], `"/#`) {
			after = after[:end]
		}
		if strings.ContainsAny(strings.ReplaceAll(after, "||", ""), ">|") {
			return false
		}
		code = code[len(after):]
	}
}

// withoutAwkLiterals drops strings and regular expressions, up to the first
// place where awks may disagree on what is one.
func withoutAwkLiterals(program string) string {
	var code strings.Builder
	previous := byte(';')
	for i := 0; i < len(program); i++ {
		c := program[i]
		if c == '"' || (c == '/' && strings.IndexByte("(,~!&|{;\n", previous) >= 0) {
			rest, closed := skipDelimited(program[i:], 1, false)
			literal := program[i : len(program)-len(rest)]
			if closed && (c == '"' || strings.Count(literal, "[") == strings.Count(literal, "]") && !strings.Contains(literal, "[]") && !strings.Contains(literal, "^]")) {
				i += len(literal) - 1
				code.WriteByte('0')
				previous = '0'
				continue
			}
		}
		if c == '"' || c == '/' || c == '#' {
			return code.String() + program[i:]
		}
		code.WriteByte(c)
		if c != ' ' && c != '\t' {
			previous = c
		}
	}
	return code.String()
}
