package agent

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/schema"
)

// Allowed is a command that one of a client's own rules lets run unasked.
type Allowed struct {
	// Text is the rule as it was written, and Origin its file.
	Text, Origin string
	// Example is the shortest command that it covers. Open says that it also
	// covers that command with more words.
	Example []string
	Open    bool
}

// AllowedBy returns the allow rules that a client started in dir has for shell
// commands. A rule that covers every command has no example, and is left out.
func AllowedBy(client *Client, dir string) (allowed []Allowed) {
	add := func(text, origin, command string, open bool) {
		command, isPrefix := strings.CutSuffix(strings.TrimSpace(command), ":*")
		for _, example := range examplesOf(command) {
			allowed = append(allowed, Allowed{text, origin, example, open || isPrefix || strings.HasSuffix(command, "*")})
		}
	}
	var rd settings.Reader
	addList := func(tool string, open bool, files []string, keys ...string) {
		for _, file := range files {
			for _, entry := range rd.JSON(file).Get(keys...).Strings() {
				if name, command := ToolRule(entry); strings.EqualFold(name, tool) {
					add(entry, file, UnescapeClaude(command), open)
				}
			}
		}
	}
	home := places.Home()
	switch client {
	case Claude:
		addList("Bash", false, append(ClaudeProjectFiles(dir), filepath.Join(places.ClaudeHome(home), "settings.json")), "permissions", "allow")
	case Cursor:
		files := []string{filepath.Join(places.CursorHome(home), "cli-config.json"), filepath.Join(dir, ".cursor", "cli.json")}
		addList("Shell", true, files, "permissions", "allow")
	case Gemini:
		files := []string{filepath.Join(places.GeminiHome(home), "settings.json"), filepath.Join(dir, ".gemini", "settings.json")}
		addList(geminiShell, true, files, "tools", "allowed")
	}
	// What can't be read is for doctor to report.
	set, _ := (&Request{Client: client, Start: dir, Dir: dir}).rules()
	for _, r := range set {
		if r.action == schema.Allow && !strings.HasPrefix(filepath.Base(r.origin), "runok.") {
			add(r.text, r.origin, strings.Trim(r.text, "`"), client != Opencode)
		}
	}
	return allowed
}

// examplesOf spells out "a|b", and fills or drops the wildcards.
func examplesOf(command string) [][]string {
	const most = 64
	words := strings.Fields(command)
	if len(words) == 0 || (len(words) == 1 && words[0] == "*") || slices.Contains(words, "|") {
		return nil
	}
	if words[0] == "*" {
		words[0] = AnyProgram
	}
	examples := [][]string{nil}
	for _, word := range slices.DeleteFunc(words, func(word string) bool { return word == "*" }) {
		var longer [][]string
		for _, example := range examples {
			for choice := range strings.SplitSeq(word, "|") {
				longer = append(longer, append(slices.Clone(example), strings.Trim(strings.ReplaceAll(choice, "*", ""), `"'`)))
			}
		}
		examples = longer[:min(len(longer), most)]
	}
	return examples
}

// AnyProgram stands in an example for a rule's leading wildcard.
const AnyProgram = "some-program"
