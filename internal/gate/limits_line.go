package gate

import (
	"fmt"
	"os"
	"os/exec"
	"path"
	"slices"
	"strings"

	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/shparse"
)

// refusal says why a flag rules a line out by its text alone, or is "".
func (l *Limits) refusal(in Input, line []*shparse.Command) string {
	if !l.NoMetachars && !l.NoShell && !l.NoSubprocess && l.Programs == nil {
		return ""
	}
	if char := shparse.Metacharacter(in.Line); l.NoMetachars && char != "" {
		return fmt.Sprintf("--no-shell-metachars: the line holds %q", char)
	}
	if l.NoShell && in.Words == nil && shparse.PlainWords(in.Line) == nil {
		return "--no-shell: the line needs a shell; give one command, with no operator, assignment, expansion or glob"
	}
	var programs []string
	for _, command := range allCommands(line) {
		if len(command.Words) == 0 || command.Kind == shparse.Call {
			continue
		}
		name := command.Words[0].Text
		isShell := toolspec.IsShell(path.Base(name))
		if l.NoShell && (isShell || name == "eval") {
			return fmt.Sprintf("--no-shell: %s is a shell", name)
		}
		if l.NoMetachars && (isShell || name == "eval") {
			for _, word := range command.Words[1:] {
				if char := shparse.Metacharacter(word.Text); char != "" {
					return fmt.Sprintf("--no-shell-metachars: the script of %s holds %q", name, char)
				}
			}
		}
		if toolspec.IsBuiltin(name) {
			continue
		}
		if l.Programs != nil && !command.Words[0].Unknown && !slices.ContainsFunc(l.Programs, sameProgram(name)) {
			return fmt.Sprintf("--allow-bin: %s is not among the allowed programs", name)
		}
		if programs = append(programs, name); l.NoSubprocess && len(programs) > 1 {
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

// allCommands lists commands with all that they run in turn.
func allCommands(commands []*shparse.Command) []*shparse.Command {
	var all []*shparse.Command
	for _, command := range commands {
		all = append(append(all, command), allCommands(command.Inner)...)
	}
	return all
}
