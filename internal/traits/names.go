package traits

import (
	"os"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/shparse"
)

// The words by which a task's name says what it does.
const (
	// These only try or describe what the rest of the name says.
	rehearsing = "test tests spec specs lint check validate verify dry help docs notes pre local"
	outward    = "deploy redeploy undeploy publish unpublish push upload promote provision ship rollout " +
		"docker compose jib ssh tunnel terraform helm kubectl ansible"
	// A release is also a kind of build.
	building = "build assemble bundle compile package pack run start dev serve bench mode install clean generate"
	wiping   = "flush flushall flushdb dropdb resetdb destroy teardown downgrade"
	data     = "db database databases schema migrate migration migrations data fixtures " +
		"ecto flyway liquibase dbmate sqlx diesel prisma knex sequelize typeorm"
	emptying = "reset drop wipe nuke fresh refresh purge truncate recreate clean clear rollback down undo revert load"
)

// wordsOf cuts "db:reset", "docker-push" and "publishToMavenLocal" into words.
func wordsOf(name string) []string {
	var spaced strings.Builder
	last := ' '
	for _, c := range name {
		if unicode.IsUpper(c) && unicode.IsLower(last) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(c))
		last = c
	}
	return strings.FieldsFunc(spaced.String(), func(c rune) bool { return !unicode.IsLetter(c) })
}

// isRisky reports whether a task's words say that it publishes, reaches another
// machine or wipes data.
func isRisky(words []string) bool {
	has := func(list string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return toolspec.Listed(list, word) })
	}
	wipes := has(wiping) || (has(data) && has(emptying) && !slices.Contains(words, "load")) ||
		(has("schema fixtures") && has("load"))
	leaves := has(outward) || (has("release") && !has(building))
	// "test-and-deploy" does both, and "deploy-docs" deploys.
	rehearses := has(rehearsing) && !has("and all") && (!has("docs") || !has(outward))
	return (wipes && !has("test tests spec help")) || (leaves && !rehearses)
}

// isTaskName tells "db:reset" from a path, an assignment and free text.
func isTaskName(word *shparse.Word) bool {
	extension := path.Ext(word.Text)
	isFile := extension != "" && !toolspec.Listed(".reset .drop .publish .deploy .rollback", extension)
	return !effects.Uncertain(word) && !isFile && !strings.ContainsAny(word.Text, "/= \t\n")
}

// hasRiskyName looks at the program's name, and at the subcommands after it.
func hasRiskyName(s *Subject) bool {
	const mostSubcommands = 3
	if strings.ContainsAny(s.Name, " \t\n") || toolspec.InSystemFolder(s.Name) {
		return false
	}
	name := wordsOf(s.Base)
	if isRisky(name) {
		return true
	}
	if slices.ContainsFunc(name, func(word string) bool { return toolspec.Listed(rehearsing, word) }) {
		return false
	}
	// Of the name, only "db" of "db reset" and "build" of "build release" count on.
	words := slices.DeleteFunc(name, func(word string) bool { return !toolspec.Listed(data, word) && word != "build" })
	taken := 0
	for i, item := range s.Scan().Items {
		if item.Kind != toolspec.Operand || s.followsNamingOption(i) {
			continue
		}
		if taken++; taken > mostSubcommands || !isTaskName(s.word(item)) {
			break
		}
		subcommand := wordsOf(item.Text)
		if words = append(words, subcommand...); isRisky(words) {
			return true
		}
		// What follows these is a name or a search, and no subcommand.
		if slices.ContainsFunc(subcommand, func(word string) bool {
			return toolspec.Listed(rehearsing+" show list get search find create new add status build", word)
		}) {
			break
		}
	}
	return false
}

// followsNamingOption reports whether item i of the scan is the value of an option
// that names a filter, a folder or a kind of build in most programs.
func (s *Subject) followsNamingOption(i int) bool {
	const naming = "-C -P -F -f -k -p -pl -x --file --filter --grep --label --mode --name --profile --projects --tag --tests " +
		"--exclude-task --configuration"
	items := s.Scan().Items
	return i > 0 && items[i-1].Kind == toolspec.Flag && toolspec.Listed(naming, s.word(items[i-1]).Text)
}

// hasRiskyTask looks at each operand of a program that takes a list of tasks.
func hasRiskyTask(s *Subject) bool {
	for i, item := range s.Scan().Items {
		if item.Kind == toolspec.Separator {
			break
		}
		isTask := item.Kind == toolspec.Operand && !s.followsNamingOption(i) && isTaskName(s.word(item))
		if isTask && isRisky(wordsOf(item.Text)) {
			return true
		}
	}
	return false
}

// onlyAsksForHelp holds for "tool --version" and "tool subcommand --help".
func onlyAsksForHelp(s *Subject) bool {
	words := s.Cmd.Words
	last := len(words) - 1
	if last < 1 || last > 3 || effects.Uncertain(&words[last]) {
		return false
	}
	if last == 1 {
		return toolspec.Listed("--help --version -version -V", words[1].Text)
	}
	return words[last].Text == "--help" && all(words[1:last], func(word shparse.Word) bool {
		return isTaskName(&word) && !strings.ContainsAny(word.Text, "@:") && !strings.HasPrefix(word.Text, "-")
	})
}

func isProjectProgram(s *Subject) bool {
	return s.liesInWorkspace(s.Call)
}

func (s *Subject) liesInWorkspace(call *effects.Call) bool {
	if call.Name == call.Base {
		return false
	}
	paths, known := call.Paths(&call.Cmd.Words[0], nil)
	return known && all(paths, func(p effects.Path) bool { return !p.Glob && s.Folders().InWorkspace(p.Name) })
}

// isProjectPython holds where pip installs into a virtual environment of the project.
func isProjectPython(s *Subject) bool {
	if s.liesInWorkspace(s.Call) {
		return true
	}
	if s.Runner != nil && (s.liesInWorkspace(s.Runner) || toolspec.Listed("uv poetry pdm pipenv hatch", s.Runner.Base)) {
		return true
	}
	active := os.Getenv("VIRTUAL_ENV")
	return (path.IsAbs(active) && s.Folders().InWorkspace(active)) || s.activates(s.Line)
}

func (s *Subject) activates(commands []*shparse.Command) bool {
	return slices.ContainsFunc(commands, func(cmd *shparse.Command) bool {
		if len(cmd.Words) != 2 || !toolspec.Listed("source .", cmd.Words[0].Text) || !strings.HasSuffix(cmd.Words[1].Text, "/bin/activate") {
			return s.activates(cmd.Inner)
		}
		paths, known := s.Place.Locate(cmd, nil, &cmd.Words[1])
		return known && all(paths, func(p effects.Path) bool { return s.Folders().InWorkspace(p.Name) })
	})
}
