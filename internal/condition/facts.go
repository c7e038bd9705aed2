package condition

import (
	"os"
	"path"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/runok/runok/shparse"
)

// Facts is what a condition can see.
type Facts struct {
	Command *shparse.Command
	// TakesValue says whether the rule's pattern gives a flag a value.
	TakesValue func(flag string) bool
	// Unknown are the arguments whose value the line does not fix, and Shifty
	// says that one of them may turn into a flag or into several words.
	Unknown []*shparse.Word
	Shifty  bool
	// Vars and FlagGroups are what the pattern's placeholders took.
	Vars       map[string]string
	FlagGroups map[string][]string
	// Paths and VarValues return the config's definitions.
	Paths, VarValues func() map[string][]string
	GlobMatches      func(glob, text string) bool
	Cwd, Home        string
	// Git is called when the condition comes to read the repository.
	Git func() Git

	lastRegexp *regexp.Regexp
}

// Git is what the repository says of a command.
type Git struct {
	// Branch is the one that is checked out.
	Branch string
	// Pushed are the remote's branches that the command would change.
	Pushed []string
}

var variableNames = [...]string{"args", "flags", "flag_groups", "vars", "env", "paths", "definitions", "redirects", "pipe", "shell", "os", "fs", "git"}

// variable builds a variable's value, and says whether it comes from the
// command's arguments.
func (f *Facts) variable(name string) (v value, fromWords bool) {
	switch name {
	case "args":
		args, _ := f.arguments()
		return textList(args), true
	case "flags":
		_, flags := f.arguments()
		return flags, true
	case "flag_groups":
		return dictionaryOf(f.FlagGroups, textList), true
	case "vars":
		return dictionaryOf(f.Vars, textValue), true
	case "env":
		return environment(), false
	case "paths":
		return dictionaryOf(f.Paths(), textList), false
	case "definitions":
		return record(fields{"paths": dictionaryOf(f.Paths(), textList), "vars": dictionaryOf(f.VarValues(), textList)}), false
	case "redirects":
		return f.redirects(), false
	case "pipe":
		pipe := f.Command.Pipe
		return record(fields{"stdin": boolean(pipe.Stdin), "stdout": boolean(pipe.Stdout)}), false
	case "shell":
		return record(fields{
			"loop_kind":    text(f.Command.Loop),
			"reads_script": boolean(f.Command.ReadsScript),
			"fed_by":       textList(programNames(nil, f.Command.Sources)),
		}), false
	case "git":
		git := f.Git()
		return record(fields{"branch": text(git.Branch), "push": record(fields{"branches": textList(git.Pushed)})}), false
	case "os":
		return text(strings.Replace(runtime.GOOS, "darwin", "macos", 1)), false
	case "fs":
		var home value = null{}
		if f.Home != "" {
			home = text(f.Home)
		}
		return record(fields{"cwd": text(f.Cwd), "home": home}), false
	}
	return null{}, false
}

func (f *Facts) arguments() (args []string, flags *dictionary) {
	flags = newDictionary(0)
	words := f.Command.Words
	for i := 1; i < len(words); i++ {
		word, isLast := words[i].Text, i+1 == len(words)
		name, given, attached := strings.Cut(word, "=")
		key := text(strings.TrimLeft(name, "-"))
		switch {
		case !strings.HasPrefix(word, "-"):
			args = append(args, word)
		case attached:
			flags.set(key, text(given))
		case isLast:
			flags.set(key, bareFlag{written: word})
		case f.TakesValue(word):
			i++
			flags.set(key, text(words[i].Text))
		default:
			flags.set(key, bareFlag{written: word, next: words[i+1].Text})
		}
	}
	return args, flags
}

func (f *Facts) hasWord(written string) bool {
	return slices.ContainsFunc(f.Command.Words, func(word shparse.Word) bool { return word.Text == written })
}

func (f *Facts) redirects() value {
	var all list
	for _, redirect := range f.Command.Redirects {
		var descriptor value = null{}
		if redirect.Descriptor >= 0 {
			descriptor = integer(redirect.Descriptor)
		}
		all = append(all, record(fields{
			"type":       text(redirect.Direction),
			"operator":   text(redirect.Operator),
			"target":     text(redirect.Source),
			"descriptor": descriptor,
		}))
	}
	return all
}

func programNames(names []string, commands []*shparse.Command) []string {
	for _, cmd := range commands {
		if len(cmd.Words) > 0 {
			names = append(names, path.Base(cmd.Words[0].Text))
		}
		names = programNames(names, cmd.Inner)
	}
	return names
}

func environment() value {
	env := map[string]string{}
	for _, entry := range os.Environ() {
		name, value, _ := strings.Cut(entry, "=")
		env[name] = value
	}
	return dictionaryOf(env, textValue)
}
