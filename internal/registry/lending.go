package registry

import (
	"os"
	"slices"
	"strings"

	"github.com/runok/runok/sandbox"
)

// Lending says which logins the user has granted.
type Lending struct {
	File, Variable func(name string) bool
}

type logins struct{ files, variables []string }

// logins sorts what a command's settings hold or name of them. A file's grant
// covers the variables that the user's settings name, never those of a clone's.
func (use loginUse) logins(granted Lending) (lent, withheld logins) {
	for i, file := range use.files {
		text, _ := readSettings(file)
		inProject, to := i > 0, &withheld
		if granted.File(file) {
			to = &lent
		}
		if (settingsFile{inProject: inProject}).withoutLogins(text) != text {
			to.files = append(to.files, file)
		}
		for _, name := range variablesIn(text) {
			if inProject && granted.Variable(name) {
				lent.variables = append(lent.variables, name)
			} else if inProject && os.Getenv(name) != "" {
				withheld.variables = append(withheld.variables, name)
			}
		}
	}
	return lent, withheld
}

// Withheld returns the files and variables whose grant would give a command logins.
func (u User) Withheld(words []string, granted Lending) (files, variables []string) {
	_, words = cutTimeout(words)
	_, withheld := u.loginUse(words).logins(granted)
	return withheld.files, withheld.variables
}

// projectSettings returns the files of npm's that may lie in the project.
func (u User) projectSettings() (paths []string) {
	for _, dir := range slices.Compact(slices.Clone(u.Dirs)) {
		if dir != u.Home {
			paths = append(paths, dir+"/.npmrc")
		}
	}
	return paths
}

// settings returns the user's, with the logins that are lent.
func (use loginUse) settings(lent logins) string {
	text, _ := readSettings(use.files[0])
	if !slices.Contains(lent.files, use.files[0]) {
		text = settingsFile{}.withoutLogins(text)
	}
	// In the environment, a value could be read again from /proc.
	for _, name := range variablesIn(text) {
		if value, set := os.LookupEnv(name); set && slices.Contains(lent.files, use.files[0]) {
			text = strings.NewReplacer("${"+name+"}", value, "${"+name+"?}", value).Replace(text)
		}
	}
	for _, file := range use.files[1:] {
		own, _ := readSettings(file)
		for line := range strings.Lines(own) {
			// A project's other keys must not gain the rank of the user's.
			key, _, _ := strings.Cut(strings.TrimSpace(line), "=")
			isLogin := (strings.HasPrefix(key, "//") || strings.HasPrefix(key, "_")) && !strings.Contains(strings.ToLower(key), "helper")
			if isLogin && slices.Contains(lent.files, file) {
				text += "\n" + line
			}
		}
	}
	return text + "\n"
}

func variablesIn(settings string) (names []string) {
	for _, after := range strings.Split(settings, "${")[1:] {
		name, _, _ := strings.Cut(after, "}")
		names = append(names, strings.TrimSuffix(name, "?"))
	}
	return names
}

// firstFile is the descriptor of the first of a command's Files.
const firstFile = 3

// Run runs l. A lent login comes through a pipe, which the manager empties as it
// starts. A file could be read again: npm copies one that a dependency links to
// into its cache.
func (l Launch) Run() (sandbox.Result, error) {
	if l.login != "" {
		from, to, err := os.Pipe()
		if err != nil {
			return sandbox.Result{}, err
		}
		defer from.Close()
		go func() {
			defer to.Close()
			_, _ = to.WriteString(l.login)
		}()
		l.Command.Files = append(slices.Clip(l.Command.Files), from)
	}
	return sandbox.Run(l.Policy, l.Command, l.Options)
}
