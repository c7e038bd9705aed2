package registry

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/runok/runok/sandbox"
)

// A loginUse is how one command can have the user's logins and run no package's code.
type loginUse struct {
	// files may hold the logins, or name variables that do. The first is the user's.
	files []string
	// variable, and option if it is set, name the file of the user's settings.
	variable, option string
	// flags keep all code from running, whatever the project's settings say.
	flags []string
	// after are the arguments of the commands that then run the scripts.
	after [][]string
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
	npmrcs := append([]string{npmrcOf(u.Home)}, u.projectSettings()...)
	switch program := filepath.Base(words[0]); {
	case program == "npm" && (installs || asks):
		use = loginUse{files: npmrcs, variable: userSettingsVariable, option: "--userconfig=", flags: noCode}
		place := placeFlags(words, "--prefix", "-C")
		if withScripts {
			use.after = [][]string{append([]string{"rebuild"}, place...)}
		}
		namesPackage := slices.ContainsFunc(operands[1:], func(word string) bool { return !slices.Contains(place, word) })
		if withScripts && among("install i ci") && !namesPackage {
			use.after = append(use.after, append([]string{"run", "--if-present", "prepare"}, place...))
		}
	case program == "pnpm" && (installs || asks):
		use = loginUse{files: npmrcs, variable: userSettingsVariable, option: "--config.userconfig="}
		use.flags = []string{"--config.ignore-pnpmfile=true", "--config.manage-package-manager-versions=false"}
		for _, flag := range noCode {
			use.flags = append(use.flags, "--config."+flag[len("--"):])
		}
		if withScripts {
			use.after = [][]string{append([]string{"rebuild", "--pending", "--recursive"}, placeFlags(words, "--dir", "-C")...)}
		}
	case program == "go" && among("get mod list"):
		use = loginUse{files: []string{u.Home + "/.netrc"}, variable: "NETRC"}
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
// if the command can't be split so, or no login is granted.
func (u User) Steps(l Launch, words []string, granted Lending) []Launch {
	limit, words := cutTimeout(words)
	use := u.loginUse(words)
	lent, _ := use.logins(granted)
	if lent.files == nil && lent.variables == nil {
		return nil
	}
	// The line's own PATH may lead to a package's program, or its variables load one.
	name := filepath.Base(words[0])
	programs := slices.DeleteFunc(onPath(name), u.Writable)
	if len(programs) == 0 || words[0] != name && words[0] != programs[0] {
		return nil
	}
	fetch := l
	pipe := "/dev/fd/" + strconv.Itoa(firstFile+len(l.Command.Files))
	if use.option != "" {
		use.flags = append(use.flags, use.option+pipe)
	}
	end := slices.Index(append(slices.Clip(words), "--"), "--")
	fetch.Command.Args = slices.Concat(limit, programs[:1], words[1:end], use.flags, words[end:])
	fetch.Command.Env = u.trustedEnvironment(l.Command.Env)
	fetch.cleanEnvironment(managers(u.Home))
	fetch.setenv(use.variable, pipe)
	fetch.login = use.settings(lent)
	fetch.Policy.PassEnv = slices.Concat(l.Policy.PassEnv, lent.variables)
	fetch.Policy.OwnFolders = slices.DeleteFunc(slices.Clone(l.Policy.OwnFolders), func(f sandbox.OwnFolder) bool { return f.Variable == "COREPACK_HOME" })
	steps := []Launch{fetch}
	for _, args := range use.after {
		l.Command.Args = slices.Concat(limit, programs[:1], args)
		steps = append(steps, l)
	}
	return steps
}

// cutTimeout splits off the one wrapper that agents put before an install.
func cutTimeout(words []string) (limit, command []string) {
	if len(words) > 2 && words[0] == "timeout" && !strings.HasPrefix(words[1], "-") {
		return words[:2], words[2:]
	}
	return nil, words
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
