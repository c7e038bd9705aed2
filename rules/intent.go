package rules

import (
	"path"
	"slices"
	"strings"

	"github.com/runok/runok/internal/toolspec"
)

// An intent is what the author of a pattern plainly meant by it, where that is
// not what it says.
type intent struct {
	// patterns hold besides the text itself, in a rule that asks or denies.
	patterns []string
	// mistake, if set, is worth a warning.
	mistake patternError
	// unsure says that the text also makes sense as it is.
	unsure bool
}

// maxForms is how deep forms may nest, as a prefix rule does in a list.
const maxForms = 3

// intentOf finds the forms of other tools, and of the shell, in a pattern.
func intentOf(text string) intent {
	if isPlainPattern(text) {
		return intent{}
	}
	meant := outerIntent(text)
	for range maxForms - 1 {
		var patterns []string
		for _, part := range meant.patterns {
			inner := outerIntent(part)
			if len(inner.patterns) == 0 || inner.unsure {
				inner.patterns = append(inner.patterns, part)
			}
			patterns = append(patterns, inner.patterns...)
		}
		slices.Sort(patterns)
		meant.patterns = slices.Compact(patterns)
	}
	if shown := "'" + strings.Join(meant.patterns, "', '") + "'"; len(meant.patterns) > 1 {
		meant.mistake.fix = "write a rule for each of " + shown
	} else if len(meant.patterns) == 1 {
		meant.mistake.fix = "write " + shown
	}
	return meant
}

// isPlainPattern spares nearly all rules the search, which each hook would pay for.
func isPlainPattern(text string) bool {
	head, rest, _ := strings.Cut(text, " ")
	if strings.TrimSpace(rest) == "" || head == "" || head[0] < 'a' || head[0] > 'z' || strings.HasSuffix(strings.TrimSpace(rest), ":*") {
		return false
	}
	for i := 1; i < len(text); i++ {
		switch c, before := text[i], text[i-1]; {
		case 'a' <= c && c <= 'z', 'A' <= c && c <= 'Z', '0' <= c && c <= '9':
		case c == '|' && before != ' ' && before != '*', c == '>' && 'a' <= before && before <= 'z':
		case c == '.' && before != '.', c == '_' && before != '_', c == '=' && i > len(head):
		case strings.IndexByte(" -*/[]<:!?", c) < 0:
			return false
		}
	}
	return !strings.Contains(rest, head+" ") && !strings.Contains(text, " or ") && !strings.Contains(text, " OR ")
}

func outerIntent(text string) intent {
	text = strings.TrimSpace(text)
	for _, read := range [...]func(string) (intent, bool){asList, asClientRule, asQuotedCommand, asPastedText, asPrefixRule, asShellText} {
		if meant, found := read(text); found {
			return meant
		}
	}
	return intent{}
}

// rewritten is the intent of a pattern that should have been these.
func rewritten(cause string, patterns ...string) intent {
	return intent{patterns: patterns, mistake: patternError{cause: cause}}
}

// flagged is the intent of a pattern for which there is no telling what would do.
func flagged(cause, fix string) (intent, bool) {
	return intent{mistake: patternError{cause, fix}}, true
}

// asList reads several patterns on lines of their own, or with a comma or an
// operator of the shell between them.
func asList(text string) (intent, bool) {
	head, _, _ := strings.Cut(text, " ")
	separators := []string{"\n", ", ", " && ", " || ", " | ", "; ", " or ", " OR "}
	if isName(head) {
		// A folded scalar joins its lines with blanks.
		for _, joint := range [...]string{"* ", "|"} {
			text = strings.ReplaceAll(text, joint+head+" ", strings.TrimSuffix(joint, "|")+"\n"+head+" ")
		}
	}
	for _, joint := range [...][2]string{{" *|", " *\n"}, {" *,", " *, "}, {"),", "), "}} {
		text = strings.ReplaceAll(text, joint[0], joint[1])
	}
	for _, separator := range separators {
		if !strings.Contains(text, separator) {
			continue
		}
		var parts []string
		for part := range strings.SplitSeq(text, separator) {
			if part = strings.TrimPrefix(strings.TrimSpace(part), "- "); part != "" && part[0] != '#' {
				parts = append(parts, part)
			}
		}
		if len(parts) > 1 && !slices.ContainsFunc(parts, isNoCommand) {
			return rewritten("it holds several patterns, and a pattern is held against one command", parts...), true
		}
	}
	return intent{}, false
}

// isNoCommand reports whether text can only be the middle of a pattern.
func isNoCommand(text string) bool {
	unclosed := strings.Count(text, `"`)%2 != 0 || strings.Count(text, "'")%2 != 0 || strings.Count(text, "(") != strings.Count(text, ")")
	return unclosed || strings.ContainsAny(text[:1], "-*[<!+{") || strings.HasSuffix(text, `\`)
}

func isName(word string) bool {
	return word != "" && !strings.ContainsAny(word, `*|"'<[(!`)
}

// asClientRule reads the permissions of the agents, such as Bash(make wipe:*).
func asClientRule(text string) (intent, bool) {
	tool, inner, hasInner := strings.Cut(strings.TrimSuffix(text, ")"), "(")
	switch {
	case hasInner && !strings.HasSuffix(text, ")"):
		return intent{}, false
	case toolspec.Listed("Bash Shell ShellTool run_shell_command", tool), hasInner && toolspec.Listed("shell bash", tool):
		const cause = "it is in the form of an agent's own permissions"
		command := strings.TrimSuffix(strings.TrimSuffix(inner, ":*"), " *")
		switch {
		case command == "" || command == "*":
			return rewritten(cause, "*"), true
		case tool != "Bash" || command != inner || strings.HasSuffix(inner, "*"):
			return rewritten(cause, command+" *"), true
		}
		return rewritten(cause, command), true
	case strings.HasPrefix(text, "mcp__"), toolspec.Listed("Read Edit Write MultiEdit WebFetch WebSearch Grep Glob", tool):
		return flagged("it names one of an agent's tools", "give the path or name alone, with 'tool: read', write, fetch or mcp")
	}
	return intent{}, false
}

func asQuotedCommand(text string) (intent, bool) {
	for _, quote := range [...]string{`"`, "'", "`"} {
		inner, rest, closed := strings.Cut(strings.TrimPrefix(text, quote), quote)
		isCommand := strings.Contains(inner, " ") && !strings.Contains(strings.Fields(inner + " x")[0], "/")
		if strings.HasPrefix(text, quote) && closed && isCommand && !strings.HasPrefix(rest, "|") {
			return rewritten("its quotes make one program's name of several words", inner+rest), true
		}
	}
	return intent{}, false
}

// asPastedText undoes what a word processor, a prompt or a comment adds.
func asPastedText(text string) (intent, bool) {
	plain := strings.Replace(text, " \u2026", " *", 1)
	plain, _, _ = strings.Cut(strings.TrimPrefix(strings.TrimPrefix(plain, "$ "), "- "), " # ")
	if plain == text || strings.ContainsAny(text, `"'`) || strings.TrimSpace(plain) == "" {
		return intent{}, false
	}
	return rewritten("it holds a prompt, a comment or an ellipsis", plain), true
}

// asPrefixRule reads Claude Code's "make wipe:*", which as a glob wants a colon.
func asPrefixRule(text string) (intent, bool) {
	command, found := strings.CutSuffix(text, ":*")
	words := strings.Fields(command)
	if !found || len(words) == 0 || strings.HasSuffix(command, " ") || strings.Contains(command, "://") {
		return intent{}, false
	}
	// After these words come tasks, hosts or images, whose names hold colons.
	takesColons := func(word string) bool {
		return toolspec.Listed("run run-script rake rails task mise just composer artisan console gradle gradlew mvn "+
			"yarn pnpm bun turbo nx scp rsync pull origin", path.Base(word))
	}
	if slices.ContainsFunc(words[:len(words)-1], takesColons) {
		return intent{patterns: []string{command + " *"}, unsure: true}, true
	}
	return rewritten(`":*" matches a colon and what follows it in that word`, command+" *"), true
}

// asShellText finds what a pattern never sees, and the syntax of other patterns.
func asShellText(text string) (intent, bool) {
	words := strings.Fields(text)
	if len(words) == 0 || strings.ContainsAny(text, `"'`) {
		return intent{}, false
	}
	if name, _, assigns := strings.Cut(words[0], "="); assigns && isName(name) {
		return flagged("a pattern never sees a NAME=value prefix", "start it with the program's name")
	}
	if words[0][0] == '^' || words[0][0] == '(' || strings.Contains(text, `\s`) || strings.Contains(text, ".+") {
		return flagged("it is no regular expression", "write * for any words, and a|b for alternatives")
	}
	for _, word := range words {
		switch {
		case toolspec.Listed("> >> 2> &> 2>&1", word) || strings.HasPrefix(word, ">/"):
			return flagged("a pattern never sees "+word, "test 'redirects' in a condition")
		case word == "&&" || word == "&":
			return flagged("a pattern is held against one command", "write a rule for each")
		case word == "...":
			return rewritten("... is no wildcard", strings.Replace(text, " ...", " *", 1)), true
		case strings.Contains(word, "{") && strings.Contains(word, ",") && strings.Contains(word, "}") && !strings.Contains(word, "{{"),
			strings.HasPrefix(word, "(") && strings.Contains(word, "|"):
			return flagged(word+" is no list of alternatives", "write a|b")
		}
	}
	return intent{}, false
}
