package registry

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/sandbox"
)

// A loginUse is how one command can have the user's logins and run no package's code.
type loginUse struct {
	// file holds the logins.
	file string
	// flags keep all code from running, whatever the project's settings say.
	flags []string
	// after are the arguments of the commands that then run the scripts.
	after [][]string
}

// LoginFile returns the file whose grant would give a command logins, or "".
func (u User) LoginFile(words []string) string {
	file := settingsFile{path: u.loginUse(words).file}
	if text, _ := readSettings(file.path); file.withoutLogins(text) == text {
		return ""
	}
	return file.path
}

func (u User) loginUse(words []string) (use loginUse) {
	var operands []string
	for _, word := range words[min(len(words), 1):] {
		if !strings.HasPrefix(word, "-") {
			operands = append(operands, word)
		}
	}
	// An option before the verb could take it as its value.
	if len(operands) == 0 || operands[0] != words[1] {
		return use
	}
	among := func(verbs string) bool { return slices.Contains(strings.Fields(verbs), operands[0]) }
	installs := among("install i ci add update up upgrade uninstall remove rm dedupe prune audit")
	asks := among("view info show search outdated fetch")
	withScripts := installs && !slices.ContainsFunc(words, func(word string) bool {
		return slices.Contains([]string{"--ignore-scripts", "--ignore-scripts=true", "--dry-run", "--package-lock-only", "--lockfile-only"}, word)
	}) && (operands[0] != "audit" || slices.Contains(operands, "fix"))
	// A package from git or from a folder has its scripts run even so.
	noCode := []string{"--ignore-scripts=true", "--script-shell=/usr/bin/false", "--git=/usr/bin/false"}
	switch program := filepath.Base(words[0]); {
	case program == "npm" && (installs || asks):
		use = loginUse{file: npmrcOf(u.Home), flags: noCode}
		if withScripts {
			use.after = [][]string{append([]string{"rebuild"}, placeFlags(words, "--prefix", "-C")...)}
		}
	case program == "pnpm" && (installs || asks):
		use = loginUse{file: npmrcOf(u.Home), flags: []string{"--config.ignore-pnpmfile=true", "--config.manage-package-manager-versions=false"}}
		for _, flag := range noCode {
			use.flags = append(use.flags, "--config."+flag[len("--"):])
		}
		if withScripts {
			use.after = [][]string{append([]string{"rebuild", "--pending", "--recursive"}, placeFlags(words, "--dir", "-C")...)}
		}
	case program == "go" && among("get mod list"):
		use = loginUse{file: u.Home + "/.netrc"}
	}
	return use
}

// placeFlags returns the words that say which folder a command works in.
func placeFlags(words []string, names ...string) (flags []string) {
	for i, word := range words {
		if name, _, joined := strings.Cut(word, "="); slices.Contains(names, name) && joined {
			flags = append(flags, word)
		} else if slices.Contains(names, word) {
			flags = append(flags, words[i:min(i+2, len(words))]...)
		}
	}
	return flags
}

// Steps splits a prepared launch of words in two: the manager fetches with the
// logins and runs no script, and the scripts follow without them. It returns nil
// if the command can't be split so, or the logins' file is not granted.
func (u User) Steps(l Launch, words []string, granted func(path string) bool) []Launch {
	use := u.loginUse(words)
	if use.file == "" || !granted(use.file) {
		return nil
	}
	// The line's own PATH may lead to a package's program, or its variables load one.
	name := filepath.Base(words[0])
	programs := slices.DeleteFunc(onPath(name), u.Writable)
	text, readable := readSettings(use.file)
	if len(programs) == 0 || !readable || words[0] != name && words[0] != programs[0] {
		return nil
	}
	fetch := l
	end := slices.Index(append(slices.Clip(words), "--"), "--")
	fetch.Command.Args = slices.Concat([]string{programs[0]}, words[1:end], use.flags, words[end:])
	fetch.Command.Env = u.trustedEnvironment(l.Command.Env)
	fetch.Policy.Read.Deny = withoutMatches(l.Policy.Read.Deny, use.file, fspath.Real(use.file))
	fetch.Policy.PassEnv = slices.Clone(l.Policy.PassEnv)
	for _, after := range strings.Split(text, "${")[1:] {
		variable, _, _ := strings.Cut(after, "}")
		fetch.Policy.PassEnv = append(fetch.Policy.PassEnv, strings.TrimSuffix(variable, "?"))
	}
	fetch.Policy.OwnFolders = slices.DeleteFunc(slices.Clone(l.Policy.OwnFolders), func(f sandbox.OwnFolder) bool { return f.Variable == "COREPACK_HOME" })
	fetch.Options.StandIns = slices.DeleteFunc(slices.Clone(l.Options.StandIns), func(s sandbox.StandIn) bool { return s.Path == fspath.Real(use.file) })
	steps := []Launch{fetch}
	for _, args := range use.after {
		l.Command.Args = append([]string{programs[0]}, args...)
		steps = append(steps, l)
	}
	return steps
}

// trustedEnvironment is runok's own, with no folder on PATH that confined code
// can write. Of the line's, it takes only what chooses the packages.
func (u User) trustedEnvironment(line []string) []string {
	trusted := Launch{Command: sandbox.Command{Env: os.Environ()}}
	dirs := slices.DeleteFunc(filepath.SplitList(os.Getenv("PATH")), func(dir string) bool { return !filepath.IsAbs(dir) || u.Writable(dir) })
	trusted.setenv("PATH", strings.Join(dirs, string(filepath.ListSeparator)))
	trusted.setenv("NODE_OPTIONS", "")
	for _, entry := range line {
		if name, value, _ := strings.Cut(entry, "="); slices.Contains([]string{"CI", "NODE_ENV", "PWD", "https_proxy", "http_proxy"}, name) {
			trusted.setenv(name, value)
		}
	}
	return trusted.Command.Env
}

// withoutMatches takes out of patterns the alternatives that spell out one of paths.
func withoutMatches(patterns []string, paths ...string) (kept []string) {
	for _, pattern := range patterns {
		alternatives, ok := fspath.ExpandBraces(pattern)
		if !ok {
			alternatives = []string{pattern}
		}
		kept = append(kept, slices.DeleteFunc(alternatives, func(alternative string) bool {
			path, literal := fspath.Unescape(alternative)
			return literal && slices.Contains(paths, path)
		})...)
	}
	return kept
}
