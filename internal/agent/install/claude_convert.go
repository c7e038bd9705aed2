package install

import (
	"errors"
	"slices"
	"strings"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/schema"
)

// Conversion is one Bash(...) permission of Claude Code, as a rule of runok.
type Conversion struct {
	File, Entry string
	Action      schema.Action
	// Pattern is empty if there is no such rule, and Problem then says why.
	Pattern, Problem string
	// Example is the shortest command that it covers.
	Example []string
	// Stays says that the entry must be kept too, as it refuses more than Pattern.
	Stays bool
}

// Open reports whether the permission also covers its example with more words.
func (c Conversion) Open() bool { return strings.HasSuffix(c.Pattern, " *") }

var permissionActions = []schema.Action{schema.Allow, schema.Ask, schema.Deny}

// ClaudePermissions converts the Bash(...) permissions of a scope.
func ClaudePermissions(s Site) ([]Conversion, error) {
	var rd settings.Reader
	var found []Conversion
	for _, file := range claudeFiles(s) {
		permissions := rd.JSON(file).Get("permissions")
		for _, action := range permissionActions {
			for _, entry := range permissions.Get(action.String()).Strings() {
				if entry == "Bash" || strings.HasPrefix(entry, "Bash(") {
					found = append(found, convertPermission(file, action, entry))
				}
			}
		}
	}
	if old := installedInClaude(s); len(old) > 0 && old[0].config != "" && s.Config == "" {
		for i := range found {
			found[i].Pattern, found[i].Problem = "", "the hook reads only "+old[0].config+"; give that file to init with -c"
		}
	}
	return found, rd.Err
}

// MovePermissions plans to take the converted permissions out of their files.
func (p *Plan) MovePermissions(conversions []Conversion) {
	var files []string
	moved := map[string]map[string][]string{}
	for _, c := range conversions {
		if c.Pattern == "" || c.Stays {
			continue
		}
		if moved[c.File] == nil {
			files, moved[c.File] = append(files, c.File), map[string][]string{}
		}
		moved[c.File][c.Action.String()] = append(moved[c.File][c.Action.String()], c.Entry)
	}
	for _, file := range files {
		p.moveFrom(file, moved[file])
	}
}

func (p *Plan) moveFrom(file string, lists map[string][]string) {
	p.editJSON(file, func(d *settings.Document) {
		for list, entries := range lists {
			gone := setOf(entries)
			d.Remove(d.Get("permissions", list), func(v *settings.Value) bool { return gone[v.Str()] })
			if v := d.Get("permissions", list); v != nil && v.Source == "[]" {
				d.Remove(d.Get("permissions"), func(item *settings.Value) bool { return item == v })
			}
		}
	})
	p.change(file).moved = lists
}

// putBack undoes [Plan.MovePermissions].
func putBack(d *settings.Document, moved map[string][]string) {
	for _, action := range permissionActions {
		list := action.String()
		present := setOf(d.Get("permissions", list).Strings())
		var missing []string
		for _, entry := range moved[list] {
			if !present[entry] {
				missing, present[entry] = append(missing, settings.Quote(entry)), true
			}
		}
		if missing != nil {
			d.Add(d.Ensure(settings.Array, "permissions", list), "", missing...)
		}
	}
}

func setOf(entries []string) map[string]bool {
	set := make(map[string]bool, len(entries))
	for _, entry := range entries {
		set[entry] = true
	}
	return set
}

func convertPermission(file string, action schema.Action, entry string) Conversion {
	c := Conversion{File: file, Entry: entry, Action: action}
	tool, command := agent.ToolRule(entry)
	if tool == "" {
		c.Problem = "it has no closing parenthesis"
		return c
	}
	command, isPrefix := strings.CutSuffix(strings.TrimSpace(agent.UnescapeClaude(command)), ":*")
	words, err := permissionWords(command)
	if err != nil {
		c.Problem = err.Error()
		return c
	}
	// A closing star takes the rest of the line, but in runok only of its word.
	if last := words[len(words)-1]; last != wildcardMark && (isPrefix || strings.HasSuffix(command, "*") && strings.HasSuffix(last, wildcardMark)) {
		words = append(words, wildcardMark)
	}
	for i, word := range words {
		if word != wildcardMark {
			c.Example = append(c.Example, strings.ReplaceAll(word, wildcardMark, ""))
		} else if i == 0 {
			c.Example = []string{agent.AnyProgram}
		}
		if words[i], err = patternToken(word); err != nil {
			c.Problem = err.Error()
			return c
		}
		c.Stays = c.Stays || action != schema.Allow && strings.Contains(word, wildcardMark) && (word != wildcardMark || i < len(words)-1)
	}
	c.Pattern = strings.Join(words, " ")
	return c
}

// wildcardMark stands for a wildcard in a word, where * is a plain star.
const wildcardMark = "\x00"

// permissionWords splits a permission into the words of one plain command.
func permissionWords(command string) ([]string, error) {
	var words []string
	var word []byte
	var quote byte
	for i := 0; i <= len(command); i++ {
		c := byte(' ')
		if i < len(command) {
			c = command[i]
		}
		switch {
		case c < ' ' && c != '\t' || c == 0x7f:
			return nil, errors.New("it has several lines, or a control character")
		case c == '*':
			word = append(word, wildcardMark...)
		case c == '\\' && i+1 < len(command) && (quote == 0 || command[i+1] == '*' || quote == '"' && strings.IndexByte("\"\\$`", command[i+1]) >= 0):
			i++
			word = append(word, command[i])
		case quote != '\'' && (c == '$' || c == '`'):
			return nil, errors.New("it holds an expansion, whose value a pattern can't know")
		case c == quote:
			quote = 0
		case quote != 0:
			word = append(word, c)
		case c == '\'' || c == '"':
			quote, word = c, append([]byte{}, word...)
		case strings.IndexByte("|&;<>()", c) >= 0 || c == '#' && word == nil:
			return nil, errors.New("it is not one plain command; runok judges each command of a line on its own")
		case c != ' ' && c != '\t':
			word = append(word, c)
		case word != nil:
			words, word = append(words, string(word)), nil
		}
	}
	if quote != 0 {
		return nil, errors.New("a quote is not closed")
	}
	return words, checkProgram(words)
}

func checkProgram(words []string) error {
	switch {
	case len(words) == 0 || len(words) == 1 && strings.Trim(words[0], wildcardMark) == "":
		return errors.New("it covers every command; set defaults.action for that")
	case strings.Contains(words[0], "="):
		return errors.New("it starts with an assignment, which a pattern does not see")
	case words[0] == "" || words[0][0] == '-':
		return errors.New("it does not start with a program")
	case slices.Contains([]string{"if", "then", "else", "elif", "fi", "for", "while", "until", "do", "done", "case", "esac", "{", "}", "!"}, words[0]):
		return errors.New("it starts with a shell keyword; runok judges the commands inside")
	}
	return nil
}

// patternToken writes a word so that a pattern takes all but its wildcards as text.
func patternToken(word string) (string, error) {
	if word != "" && !strings.ContainsAny(word, " \t[]<|\"'") {
		token := strings.NewReplacer(`\`, `\\`, "*", `\*`, "?", `\?`, wildcardMark, "*").Replace(word)
		if token[0] == '!' {
			token = `\` + token
		}
		return token, nil
	}
	token := strings.NewReplacer(`\`, `\\`, "*", `\*`, wildcardMark, "*").Replace(word)
	for _, quote := range []string{`"`, "'"} {
		if !strings.Contains(word, quote) {
			return quote + token + quote, nil
		}
	}
	return "", errors.New("a word holds both kinds of quote, which a pattern can't")
}
