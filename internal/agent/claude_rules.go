package agent

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// claudeRules reads the deny and ask rules of every settings file and flag.
// They beat any allow rule, so those are not read.
func claudeRules(r *Request) (ruleSet, error) {
	var rd settings.Reader
	var set ruleSet
	home := places.Home()
	add := func(action schema.Action, origin, base string, entries []string) {
		for _, entry := range entries {
			if matches := claudeMatcher(r, entry, home, base); matches != nil {
				set = append(set, rule{action: action, text: entry, origin: origin, matches: matches})
			}
		}
	}
	addSettings := func(origin, base string, root *settings.Value) {
		add(schema.Deny, origin, base, root.Get("permissions", "deny").Strings())
		add(schema.Ask, origin, base, root.Get("permissions", "ask").Strings())
	}
	user := places.ClaudeHome(home)
	files := []string{filepath.Join(user, "settings.json"), filepath.Join(user, "remote-settings.json")}
	files = append(files, rd.Files(places.ClaudeSystemDir(), "managed-settings.json")...)
	files = append(files, rd.Files(filepath.Join(places.ClaudeSystemDir(), "managed-settings.d"), ".json")...)
	for _, file := range files {
		addSettings(file, filepath.Dir(file), rd.JSON(file))
	}
	for _, file := range ClaudeProjectFiles(r.Start) {
		addSettings(file, r.Start, rd.JSON(file))
	}
	client := r.clientProcess()
	add(schema.Deny, "--disallowedTools", r.Start, toolList(client.values("--disallowedTools", "--disallowed-tools")))
	if given := client.values("--settings"); len(given) > 0 {
		if strings.HasPrefix(strings.TrimSpace(given[0]), "{") {
			addSettings("--settings", r.Start, rd.ParseJSON("--settings", given[0]))
		} else {
			file := fspath.Dir(r.Start).Join(given[0])
			addSettings(file, filepath.Dir(file), rd.JSON(file))
		}
	}
	return set, rd.Err
}

// claudeMatcher returns nil for a rule that says nothing of shell commands.
func claudeMatcher(r *Request, entry, home, base string) func(*subject) bool {
	tool, argument := ToolRule(entry)
	argument = UnescapeClaude(argument)
	switch {
	case tool == "Bash":
		if prefix, ok := strings.CutSuffix(argument, ":*"); ok || argument == "" {
			argument = strings.TrimSpace(prefix + " *")
		}
		return wildcard(argument, false)
	case argument == "" || tool != "Read" && tool != "Edit":
		return nil
	}
	return func(s *subject) bool {
		for _, file := range filesTouched(s, tool == "Edit") {
			for _, place := range placesOf(file, s.Moves, r.Dir, home) {
				if claudePathMatches(argument, place, home, base, r.Start) {
					return true
				}
			}
		}
		return false
	}
}

// UnescapeClaude undoes the escapes in the argument of one of Claude Code's rules.
func UnescapeClaude(argument string) string {
	if !strings.Contains(argument, `\`) {
		return argument
	}
	return strings.NewReplacer(`\(`, "(", `\)`, ")", `\\`, `\`).Replace(argument)
}

// claudePathMatches reads a pattern as Claude Code does: // is the file system's
// root, ~/ the home folder, / the settings' own, and a relative one matches at
// any depth of the project.
func claudePathMatches(pattern, file, home, base, project string) bool {
	switch {
	case strings.HasPrefix(pattern, "//"):
		base, pattern = "/", pattern[2:]
	case strings.HasPrefix(pattern, "~/"):
		base, pattern = home, pattern[2:]
	case strings.HasPrefix(pattern, "/"):
		pattern = pattern[1:]
	default:
		base, pattern = project, "**/"+strings.TrimPrefix(pattern, "./")
	}
	relative, inside := strings.CutPrefix(file, strings.TrimSuffix(base, "/")+"/")
	pattern = strings.TrimSuffix(pattern, "/")
	return inside && (doublestar.MatchUnvalidated(pattern, relative) || doublestar.MatchUnvalidated(pattern+"/**", relative))
}

// filesTouched returns the words that name what a command reads or writes.
// Claude Code applies Read and Edit rules to redirects and to the file
// commands that it knows.
func filesTouched(s *subject, writes bool) []shparse.Word {
	var files []shparse.Word
	for _, redirect := range s.Redirects {
		if writes && redirect.Writes || !writes && redirect.Reads {
			files = append(files, redirect.Target)
		}
	}
	if len(s.words) < 2 {
		return files
	}
	operands := s.Words[1:]
	switch name := path.Base(s.words[0]); name {
	case "rm", "rmdir", "mv", "touch", "mkdir", "tee", "truncate", "chmod", "chown", "ln":
		if writes || name == "mv" {
			files = append(files, operands...)
		}
	case "cp", "install":
		if writes {
			operands = operands[len(operands)-1:]
		}
		files = append(files, operands...)
	case "sed":
		if !writes || slices.ContainsFunc(s.words, isInPlaceFlag) {
			files = append(files, operands...)
		}
	case "cat", "head", "tail", "less", "more", "grep", "egrep", "fgrep", "rg", "awk", "sort", "uniq", "wc", "cut",
		"paste", "column", "diff", "cmp", "comm", "ls", "find", "stat", "file", "strings", "od", "xxd", "hexdump",
		"base64", "nl", "tac", "rev", "fold", "jq", "md5sum", "sha1sum", "sha256sum":
		if !writes {
			files = append(files, operands...)
		}
	}
	return files
}

func isInPlaceFlag(word string) bool {
	short := strings.HasPrefix(word, "-") && !strings.HasPrefix(word, "--")
	return short && strings.Contains(word, "i") || strings.HasPrefix(word, "--in-place")
}

// placesOf returns the absolute paths that a word may name.
func placesOf(file shparse.Word, moves [][]shparse.Word, dir, home string) []string {
	resolve := func(dir string, word shparse.Word) string {
		switch word.Base {
		case shparse.Home:
			return filepath.Join(home, word.Rest)
		case shparse.Cwd:
			return filepath.Join(dir, word.Rest)
		}
		return fspath.Dir(dir).Join(word.Text)
	}
	if moves == nil {
		moves = [][]shparse.Word{nil}
	}
	var paths []string
	for _, chain := range moves {
		at := dir
		for _, step := range chain {
			at = resolve(at, step)
		}
		paths = append(paths, resolve(at, file))
		if file.Pattern != "" {
			expanded, _ := filepath.Glob(resolve(at, file))
			paths = append(paths, expanded...)
		}
	}
	return paths
}
