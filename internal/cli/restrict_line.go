package cli

import (
	"fmt"
	"os"
	"os/exec"
	"path"
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/shparse"
)

var shells = []string{"sh", "bash", "dash", "ash", "zsh", "ksh", "mksh", "yash", "csh", "tcsh", "fish", "nu", "pwsh"}

// refusal says why a flag rules a line out by its text alone, or is "".
func (r *restrictions) refusal(in gate.Input) string {
	if !r.noMetachars && !r.noShell && !r.noSubprocess && r.programs == nil {
		return ""
	}
	if char := metacharacter(in.Line); r.noMetachars && char != "" {
		return fmt.Sprintf("--no-shell-metachars: the line holds %q", char)
	}
	if r.noShell && plainWords(in) == nil {
		return "--no-shell: the line needs a shell; give one command, with no operator, assignment, expansion or glob"
	}
	var programs []string
	for _, command := range allCommands(parseInput(in)) {
		if len(command.Words) == 0 || command.Kind == shparse.Call {
			continue
		}
		name := command.Words[0].Text
		isShell := slices.Contains(shells, path.Base(name))
		if r.noShell && (isShell || name == "eval") {
			return fmt.Sprintf("--no-shell: %s is a shell", name)
		}
		if r.noMetachars && (isShell || name == "eval") {
			for _, word := range command.Words[1:] {
				if char := metacharacter(word.Text); char != "" {
					return fmt.Sprintf("--no-shell-metachars: the script of %s holds %q", name, char)
				}
			}
		}
		if isBuiltin(name) {
			continue
		}
		if r.programs != nil && !command.Words[0].Unknown && !slices.ContainsFunc(r.programs, sameProgram(name)) {
			return fmt.Sprintf("--allow-bin: %s is not among the allowed programs", name)
		}
		if programs = append(programs, name); r.noSubprocess && len(programs) > 1 {
			return fmt.Sprintf("--no-subprocess: the line runs both %s and %s", programs[0], name)
		}
	}
	return ""
}

// sameProgram only has to give an early, clear refusal. When in doubt it agrees,
// as the kernel compares the files.
func sameProgram(name string) func(allowed string) bool {
	return func(allowed string) bool {
		if matched, _ := path.Match(path.Base(allowed), path.Base(name)); matched || strings.ContainsAny(allowed, "<$~") {
			return true
		}
		entry, program := fileOf(allowed), fileOf(name)
		return entry != nil && (entry.IsDir() || os.SameFile(entry, program))
	}
}

// fileOf finds a program as a shell would, or returns nil.
func fileOf(name string) os.FileInfo {
	if !strings.Contains(name, "/") {
		name, _ = exec.LookPath(name)
	}
	info, _ := os.Stat(name)
	return info
}

func parseInput(in gate.Input) []*shparse.Command {
	if in.Words != nil {
		return shparse.FromWords(in.Words)
	}
	return shparse.Parse(in.Line)
}

// allCommands lists commands with all that they run in turn.
func allCommands(commands []*shparse.Command) []*shparse.Command {
	var all []*shparse.Command
	for _, command := range commands {
		all = append(append(all, command), allCommands(command.Inner)...)
	}
	return all
}

// plainWords returns the words of an input that needs no shell, or else nil.
func plainWords(in gate.Input) []string {
	if in.Words != nil {
		return in.Words
	}
	commands := shparse.Parse(in.Line)
	if metacharacter(in.Line) != "" || len(commands) != 1 {
		return nil
	}
	if fields := strings.Fields(in.Line); len(fields) == 0 || fields[0] == "!" || strings.Contains(fields[0], "=") {
		return nil
	}
	var words []string
	for _, word := range commands[0].Words {
		words = append(words, word.Text)
	}
	return words
}

// programWords returns the words of a line for which bash would do nothing but
// start a program with them, or else nil.
func programWords(line string) []string {
	if len(line) > maxArgument || strings.ContainsFunc(line, func(c rune) bool { return c < ' ' || c > '~' || c == '\\' }) {
		return nil
	}
	words := plainWords(gate.Input{Line: line})
	if len(words) == 0 || isBuiltin(words[0]) || syntax.IsKeyword(strings.Fields(line)[0]) || strings.HasPrefix(words[0], "%") {
		return nil
	}
	// Bash expands a tilde in a word that looks like an assignment.
	if strings.Contains(line, "=~") || strings.Contains(line, ":~") {
		return nil
	}
	return words
}

// metacharacter returns the first character by which shell text is more than
// quoted words, or "".
func metacharacter(text string) string {
	text = strings.TrimSpace(text)
	var quote byte
	for i := 0; i < len(text); i++ {
		char := text[i]
		startsWord := i == 0 || text[i-1] == ' ' || text[i-1] == '\t'
		switch {
		case quote != 0 && char == quote:
			quote = 0
		case quote == '\'':
		case char == '\\':
			i++
		case char == '$' || char == '`':
			return string(char)
		case quote != 0:
		case char == '\'' || char == '"':
			quote = char
		case strings.IndexByte(";&|<>()*?[\n", char) >= 0,
			char == '{' && !strings.HasPrefix(text[i:], "{}"),
			startsWord && (char == '~' || char == '#'):
			return string(char)
		}
	}
	if quote != 0 {
		return string(quote)
	}
	return ""
}

// isBuiltin reports whether bash runs a command without starting a program.
func isBuiltin(name string) bool {
	const builtins = " . : [ [[ (( alias bg bind break builtin caller cd command compgen complete compopt continue declare dirs" +
		" disown echo enable eval exec exit export false fc fg getopts hash help history jobs kill let local logout mapfile" +
		" popd printf pushd pwd read readarray readonly return set shift shopt source suspend test time times trap true" +
		" type typeset ulimit umask unalias unset wait "
	return !strings.Contains(name, " ") && strings.Contains(builtins, " "+name+" ")
}
