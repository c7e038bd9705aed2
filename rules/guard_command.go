package rules

import (
	"fmt"
	"os"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// inspection is a guard's look at one command.
type inspection struct {
	*guard
	subject *subject
	does    *effects.Effects
	// confined says that the rule has a sandbox of its own.
	confined bool

	presets   []string
	objection string
}

// inspect returns the presets that a command needs, or why it must ask.
func (g *guard) inspect(j *judgement, s *subject, p *pattern) (presets []string, objection string) {
	r := p.rule
	in := inspection{guard: g, confined: r.Sandbox.Value != "" && r.Sandbox.Value != schema.NoSandbox}
	for _, wrapper := range j.around {
		if wrapper.cmd.Kind == shparse.Wrapper && wrapper.base == "xargs" {
			in.inspectFiles(wrapper)
		}
	}
	in.inspectFiles(s)
	in.inspectProgram()
	in.inspectSubcommands(p)
	in.inspectVariables()
	in.inspectDirectory()
	if slices.Contains(in.presets, g.OtherReads.Value) && g.ProjectReads.Value != g.OtherReads.Value {
		in.presets = slices.DeleteFunc(in.presets, func(name string) bool { return name == g.ProjectReads.Value })
	}
	return in.presets, in.objection
}

func (in *inspection) object(format string, args ...any) {
	if in.objection == "" {
		in.objection = fmt.Sprintf(format, args...)
	}
}

// confine adds one of the guard's presets, unless the rule has its own.
func (in *inspection) confine(preset schema.Text, why string) {
	switch {
	case in.confined:
	case preset.Value == "":
		in.object("%s", why)
	default:
		in.presets = append(in.presets, preset.Value)
	}
}

func (in *inspection) inspectProgram() {
	s := in.subject
	if s.cmd.Kind == shparse.Call {
		in.object("the function %s calls itself", s.name)
	}
	if in.does.Runs != "" {
		in.object("with %s, %s may run other code or change files", in.does.Runs, s.base)
	}
	if s.name != s.base && !s.systemProgram() {
		paths, known := s.paths(&s.cmd.Words[0], nil)
		if !known || slices.ContainsFunc(paths, func(p effects.Path) bool { return p.Glob || !in.inWorkspace(p.Name) }) {
			in.object("the program %s lies outside the project", s.name)
		}
	}
}

// inspectSubcommands turns away an unknown option before a word that the pattern
// names: in "gh pr --subject view merge", view is no subcommand.
func (in *inspection) inspectSubcommands(p *pattern) {
	scan := in.subject.scan()
	if !scan.HasSubcommand() || (in.confined && !scan.ObeysFolder()) {
		return
	}
	named := 0
	for _, t := range p.tokens {
		if t.kind == positional && !t.words.negated && !strings.HasPrefix(t.words.text, "*") && !strings.Contains(t.words.text, "/*") {
			named++
		}
	}
	for i, item := range scan.Items {
		if item.Kind != toolspec.ToolOperand || named == 0 {
			continue
		}
		if named--; i > 0 && scan.Items[i-1].Unlisted {
			in.object("%s may be the value of the option %s; put options last", item.Text, scan.Items[i-1].Text)
		}
	}
}

// inspectVariables turns away a command that is handed a secret variable.
func (in *inspection) inspectVariables() {
	cmd := in.subject.cmd
	if in.confined || in.subject.base == "[" || in.subject.base == "[[" || in.subject.base == "test" {
		return
	}
	for i := range cmd.Words {
		for _, name := range expandedNames(&cmd.Words[i]) {
			if slices.ContainsFunc(in.secretVariables, func(glob schema.Text) bool { return globMatches(glob.Value, name) }) {
				in.object("$%s is a secret", name)
			}
		}
	}
}

// expandedNames returns the variables whose values go into a word.
func expandedNames(word *shparse.Word) (names []string) {
	if !word.Unknown {
		return nil
	}
	for _, after := range strings.Split(word.Text, "$")[1:] {
		after = strings.TrimPrefix(after, "{")
		rest := strings.TrimLeftFunc(after, func(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) })
		// ${NAME:+set} only tells whether there is a value.
		if !strings.HasPrefix(strings.TrimPrefix(rest, ":"), "+") {
			names = append(names, after[:len(after)-len(rest)])
		}
	}
	return names
}

func (in *inspection) inspectDirectory() {
	s := in.subject
	if in.confined && len(in.roots) == 0 {
		in.object("there is no project here to confine %s to; start in a project's folder", s.base)
	}
	movesConfined := in.confined && (s.cmd.Moves != nil || in.does.Chdir != nil)
	obeys := s.scan().ObeysFolder()
	if !movesConfined && !obeys {
		return
	}
	dirs, known := s.paths(&shparse.Word{Text: "."}, in.does.Chdir)
	for _, dir := range dirs {
		if movesConfined && dir.Name != s.place.Dir && !in.inWorkspace(dir.Name) {
			in.object("%s would work in %s, outside the project", s.base, dir.Name)
		}
	}
	if !obeys || (known && !slices.ContainsFunc(dirs, in.mayHoldPlantedConfig)) {
		return
	}
	why := "this may be another repository, whose config or hooks can make " + s.base + " run programs"
	if in.confined {
		in.object("%s", why)
	}
	in.confine(in.OtherReads, why)
}

// mayHoldPlantedConfig reports whether dir may belong to a repository whose
// config a confined command could have written.
func (in *inspection) mayHoldPlantedConfig(dir effects.Path) bool {
	if slices.Contains(in.roots, dir.Name) {
		return false
	}
	name := dir.Real()
	if !fspath.Dirs(in.roots).Hold(name) {
		return in.inWorkspace(name)
	}
	for ; !slices.Contains(in.roots, name); name = path.Dir(name) {
		for _, marker := range [...]string{"/.git", "/HEAD"} {
			if _, err := os.Lstat(name + marker); err == nil {
				return true
			}
		}
	}
	return false
}
