package traits

import (
	"slices"
	"strings"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/shparse"
)

// findsOutput holds for a find that acts only on output in the project, or for a
// command that such a find runs on its matches alone.
func findsOutput(s *Subject) bool {
	find := s.Cmd
	if s.Base != "find" {
		find = parentOf(s.Cmd, s.Line)
		isMatch := func(word *shparse.Word) bool { return word.Text == "{}" }
		if find == nil || len(find.Words) == 0 || find.Words[0].Text != "find" || !all(s.operands(), isMatch) {
			return false
		}
	}
	namesFile := func(r shparse.Redirect) bool { return (r.Reads || r.Writes) && r.Target.Text != "/dev/null" }
	starts, names := searchOf(find.Words[1:])
	return !s.Hypothetical && !slices.ContainsFunc(find.Redirects, namesFile) && len(names) > 0 && all(starts, func(start shparse.Word) bool {
		dirs, known := s.Paths(&start, nil)
		return known && all(dirs, func(dir effects.Path) bool { return !dir.Glob && s.gitIgnoresAll(dir.Real(), names[0]) })
	})
}

func parentOf(child *shparse.Command, commands []*shparse.Command) *shparse.Command {
	for _, cmd := range commands {
		if slices.Contains(cmd.Inner, child) {
			return cmd
		}
		if parent := parentOf(child, cmd.Inner); parent != nil {
			return parent
		}
	}
	return nil
}

// searchOf returns where a find starts, and the names of output that a file must
// have before its one action. Tests that only narrow the search are skipped.
func searchOf(args []shparse.Word) (starts []shparse.Word, names []string) {
	if slices.ContainsFunc(args, func(word shparse.Word) bool { return effects.Uncertain(&word) }) {
		return nil, nil
	}
	for ; len(args) > 0 && !strings.ContainsAny(args[0].Text[:min(1, len(args[0].Text))], "-!("); args = args[1:] {
		starts = append(starts, args[0])
	}
	if starts == nil {
		starts = []shparse.Word{{Text: "."}}
	}
	for negated := false; len(args) > 0; {
		word := args[0].Text
		primary, known := toolspec.FindPrimaryNamed(word)
		switch {
		case word == "-delete" && len(args) == 1, word == "-exec" && endsOnce(args):
			return starts, names
		case !known || primary.Acts || primary.Runs || toolspec.Listed("( ) , -o -or -follow", word) || len(args) <= primary.Values:
			return nil, nil
		case word == "-name" && !negated && isOnlyEverOutput(args[1].Text):
			names = append(names, args[1].Text)
		}
		negated = toolspec.Listed("! -not", word) && !negated
		args = args[1+primary.Values:]
	}
	return nil, nil
}

// endsOnce reports whether nothing follows the command of an -exec.
func endsOnce(args []shparse.Word) bool {
	return slices.IndexFunc(args, func(word shparse.Word) bool { return toolspec.Listed("; +", word.Text) }) == len(args)-1
}

// isOnlyEverOutput leaves out plain words such as "build", which also name
// branches below .git.
func isOnlyEverOutput(pattern string) bool {
	name := strings.TrimPrefix(pattern, "*")
	return isOutputName(name) && !strings.ContainsAny(name, `*?[\/`) && (name[0] == '.' || toolspec.Listed("__pycache__ node_modules", pattern))
}

// gitIgnoresAll reports whether git ignores, and does not track, all that has such a name below dir.
func (s *Subject) gitIgnoresAll(dir, name string) bool {
	if !s.Folders().InProject(dir) || !fspath.Exists(dir) {
		return false
	}
	kept, ok := places.AskGit(dir, "", "ls-files", "--cached", "--others", "--exclude-standard", "--", ":(glob)**/"+name, ":(glob)**/"+name+"/**")
	return ok && kept == ""
}
