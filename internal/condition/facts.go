package condition

import (
	"os"
	"path"
	"regexp"
	"runtime"
	"strings"

	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"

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

	lastRegexp *regexp.Regexp
}

var variableNames = [...]string{"args", "flags", "flag_groups", "vars", "env", "paths", "definitions", "redirects", "pipe", "shell", "os", "fs"}

type fields = map[string]ref.Val

// variable builds a variable's value, and says whether it comes from the
// command's arguments.
func (f *Facts) variable(name string) (value ref.Val, fromWords bool) {
	switch name {
	case "args":
		args, _ := f.arguments()
		return stringList(args), true
	case "flags":
		_, flags := f.arguments()
		return object(flags), true
	case "flag_groups":
		return stringLists(f.FlagGroups), true
	case "vars":
		return types.NewStringStringMap(types.DefaultTypeAdapter, f.Vars), true
	case "env":
		return environment(), false
	case "paths":
		return stringLists(f.Paths()), false
	case "definitions":
		return object(fields{"paths": stringLists(f.Paths()), "vars": stringLists(f.VarValues())}), false
	case "redirects":
		return f.redirects(), false
	case "pipe":
		pipe := f.Command.Pipe
		return object(fields{"stdin": types.Bool(pipe.Stdin), "stdout": types.Bool(pipe.Stdout)}), false
	case "shell":
		return object(fields{
			"loop_kind":    types.String(f.Command.Loop),
			"reads_script": types.Bool(f.Command.ReadsScript),
			"fed_by":       stringList(programNames(nil, f.Command.Sources)),
		}), false
	case "os":
		return types.String(strings.Replace(runtime.GOOS, "darwin", "macos", 1)), false
	case "fs":
		var home ref.Val = types.NullValue
		if f.Home != "" {
			home = types.String(f.Home)
		}
		return object(fields{"cwd": types.String(f.Cwd), "home": home}), false
	}
	return types.NewErr("unknown name %q", name), false
}

func (f *Facts) arguments() (args []string, flags fields) {
	flags = fields{}
	words := f.Command.Words
	for i := 1; i < len(words); i++ {
		text := words[i].Text
		name, value, attached := strings.Cut(text, "=")
		key := strings.TrimLeft(name, "-")
		switch {
		case !strings.HasPrefix(text, "-"):
			args = append(args, text)
		case attached:
			flags[key] = types.String(value)
		case f.TakesValue(text) && i+1 < len(words):
			i++
			flags[key] = types.String(words[i].Text)
		default:
			flags[key] = types.NullValue
		}
	}
	return args, flags
}

func (f *Facts) redirects() ref.Val {
	var list []ref.Val
	for _, redirect := range f.Command.Redirects {
		var descriptor ref.Val = types.NullValue
		if redirect.Descriptor >= 0 {
			descriptor = types.Int(redirect.Descriptor)
		}
		list = append(list, object(fields{
			"type":       types.String(redirect.Direction),
			"operator":   types.String(redirect.Operator),
			"target":     types.String(redirect.Source),
			"descriptor": descriptor,
		}))
	}
	return types.NewRefValList(types.DefaultTypeAdapter, list)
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

func environment() ref.Val {
	env := map[string]string{}
	for _, entry := range os.Environ() {
		name, value, _ := strings.Cut(entry, "=")
		env[name] = value
	}
	return types.NewStringStringMap(types.DefaultTypeAdapter, env)
}

func object(members fields) ref.Val {
	entries := make(map[ref.Val]ref.Val, len(members))
	for name, value := range members {
		entries[types.String(name)] = value
	}
	return types.NewRefValMap(types.DefaultTypeAdapter, entries)
}

func stringList(items []string) ref.Val {
	return types.NewStringList(types.DefaultTypeAdapter, items)
}

func stringLists(lists map[string][]string) ref.Val {
	members := make(fields, len(lists))
	for name, items := range lists {
		members[name] = stringList(items)
	}
	return object(members)
}
