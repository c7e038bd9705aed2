package sandbox

import (
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

// envBaseline passes every allow list, as hardly a program works without it.
// A deny entry still removes these.
var envBaseline = []string{
	"PATH", "HOME", "USER", "LOGNAME", "SHELL", "PWD", "TMPDIR",
	"TERM", "COLORTERM", "NO_COLOR", "LANG", "LANGUAGE", "LC_*", "TZ",
}

// noInstallScripts turns lifecycle scripts off. Each package manager, and some
// of their versions, has its own spelling.
var noInstallScripts = []string{
	"npm_config_ignore_scripts=true",
	"pnpm_config_ignore_scripts=true",
	"YARN_IGNORE_SCRIPTS=true",
	"YARN_ENABLE_SCRIPTS=false",
	"BUN_CONFIG_IGNORE_SCRIPTS=true",
}

// environment returns the variables that a command confined by p starts with.
func (p Policy) environment(env []string) []string {
	kept := make([]string, 0, len(env)+len(noInstallScripts))
	for _, entry := range env {
		if name, _, _ := strings.Cut(entry, "="); !p.HidesVariable(name) {
			kept = append(kept, entry)
		}
	}
	kept = setenv(kept, p.ownVariables()...)
	if !p.Exec.NoInstallScripts {
		return kept
	}
	// npm takes its variables in any case, so another spelling could win.
	kept = slices.DeleteFunc(kept, func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		return strings.HasSuffix(strings.ReplaceAll(strings.ToLower(name), "-", "_"), "_config_ignore_scripts")
	})
	return setenv(kept, noInstallScripts...)
}

// HidesVariable reports whether the policy keeps a variable from the command.
func (p Policy) HidesVariable(name string) bool {
	return !slices.Contains(p.PassEnv, name) && !p.Env.keepsVariable(name)
}

func (n Names) keepsVariable(name string) bool {
	if matchesAny(n.Deny, name) {
		return false
	}
	for _, list := range n.Allow {
		if !matchesAny(list, name) {
			return matchesAny(envBaseline, name)
		}
	}
	return true
}

func matchesAny(patterns []string, name string) bool {
	// A slash means nothing in a variable's name, and must not stop a star.
	flat := strings.ReplaceAll(name, "/", "_")
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		return pattern == name || mayEndAlike(pattern, flat) && doublestar.MatchUnvalidated(pattern, flat)
	})
}

// mayEndAlike rules most patterns out by their first and last letters.
func mayEndAlike(pattern, name string) bool {
	fits := func(p, n byte) bool { return p == n || p < 'A' || p > 'Z' }
	return pattern == "" || name == "" || fits(pattern[0], name[0]) && fits(pattern[len(pattern)-1], name[len(name)-1])
}

// getenv returns the last value that env gives name, as a shell would see it.
func getenv(env []string, name string) string {
	for _, entry := range slices.Backward(env) {
		if len(entry) > len(name) && entry[len(name)] == '=' && entry[:len(name)] == name {
			return entry[len(name)+1:]
		}
	}
	return ""
}

// setenv returns a copy of env in which each NAME=value entry replaces NAME.
func setenv(env []string, entries ...string) []string {
	env = slices.Clone(env)
	for _, entry := range entries {
		prefix := entry[:strings.IndexByte(entry, '=')+1]
		env = slices.DeleteFunc(env, func(old string) bool { return strings.HasPrefix(old, prefix) })
		env = append(env, entry)
	}
	return env
}
