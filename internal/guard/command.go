package guard

import (
	"cmp"
	"fmt"
	"os"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// Opens are the paths because of which a command asks, with their links
// resolved. A yes must let the command use them.
type Opens struct {
	Read, Write []string
}

// Finding is what a guard says of a command.
type Finding struct {
	// Presets are those of the guard that the command needs.
	Presets []string
	// Objection is why the command must ask, if it must.
	Objection string
	Opens     Opens
	// BeyondPaths says that its presets would stop the command even with Opens.
	BeyondPaths bool
	// Elsewhere says that it works outside the project and the temp folders.
	Elsewhere bool
	// Cleared says that it needs no preset, and Presets holds the guard's "sandbox".
	Cleared bool
}

// inspection is a guard's look at one command.
type inspection struct {
	*Guard
	Finding
	call *effects.Call
	does *effects.Effects
	// confined says that the rule has a sandbox of its own.
	confined bool
}

// Command judges a call. feeders are the wrappers that add words from files of
// their own, and confined says that the call's rule has a sandbox.
func (g *Guard) Command(call *effects.Call, feeders []*effects.Call, confined bool) Finding {
	in := inspection{Guard: g, confined: confined}
	for _, feeder := range feeders {
		in.inspectFiles(feeder)
	}
	in.inspectFiles(call)
	in.inspectProgram()
	in.inspectVariables()
	in.inspectDirectory()
	wide, narrow := g.config.OtherReads.Value, g.config.ProjectReads.Value
	if wide != narrow && slices.Contains(in.Presets, wide) {
		in.Presets = slices.DeleteFunc(in.Presets, func(name string) bool { return name == narrow })
	}
	if usual := g.config.Sandbox.Value; usual != "" && !confined {
		if in.Cleared = len(in.Presets) == 0; in.Cleared {
			in.Presets = []string{usual}
		} else if slices.Contains(in.Presets, g.config.Writes.Value) {
			in.Presets = []string{g.config.Writes.Value}
		}
	}
	in.Objection = cmp.Or(in.Objection, g.config.Ask)
	return in.Finding
}

// confinesAll reports whether every command that the guard lets through has a
// sandbox in which it may write. That sandbox then stops what the text doesn't tell.
func (g *Guard) confinesAll() bool {
	return g.config.Sandbox.Value != "" && g.config.Writes.Value != ""
}

func (in *inspection) object(format string, args ...any) {
	in.BeyondPaths = true
	if in.Objection == "" {
		in.Objection = fmt.Sprintf(format, args...)
	}
}

// objectInPlace turns away a command that can work in its usual preset.
func (in *inspection) objectInPlace(format string, args ...any) {
	in.Objection = cmp.Or(in.Objection, fmt.Sprintf(format, args...))
}

// objectToPath turns the command away because of name, which goes into opens.
func (in *inspection) objectToPath(opens *[]string, name, why string) {
	if !slices.Contains(*opens, name) {
		*opens = append(*opens, name)
	}
	if in.Objection == "" {
		in.Objection = why
	}
}

// confine adds one of the guard's presets, unless the rule has its own.
func (in *inspection) confine(preset schema.Text, why string) {
	switch {
	case in.confined:
	case preset.Value == "":
		in.object("%s", why)
	default:
		in.Presets = append(in.Presets, preset.Value)
	}
}

func (in *inspection) inspectProgram() {
	call := in.call
	if call.Cmd.Kind == shparse.Call {
		in.object("the function %s calls itself", call.Name)
	}
	onlyUnknown := in.confinesAll() && slices.ContainsFunc(call.Cmd.Words, func(word shparse.Word) bool {
		return word.Unknown && word.Text == in.does.Runs && word.Text != ""
	})
	if onlyUnknown && !in.hasExecFlag() {
		in.confine(in.config.Writes, "")
	} else if in.does.Runs != "" {
		in.object("with %s, %s may run other code or change files", in.does.Runs, call.Base)
	}
	if in.does.Discards != "" {
		in.objectInPlace("with %s, %s takes away tags, branches or ignored files that may exist nowhere else", in.does.Discards, call.Base)
	}
	if in.does.Contacts != "" && in.confined {
		in.objectInPlace("%s may name a server that is not one of the project's", in.does.Contacts)
	} else if in.does.Contacts != "" {
		in.object("%s may name a server that is not one of the project's", in.does.Contacts)
	}
	if call.Name != call.Base && (!in.confined || !in.confinesAll()) && !toolspec.InSystemFolder(call.Name) {
		paths, known := call.Paths(&call.Cmd.Words[0], nil)
		if !known || slices.ContainsFunc(paths, func(p effects.Path) bool { return p.Glob || !in.inWorkspace(p.Name) }) {
			in.object("the program %s lies outside the project", call.Name)
		}
	}
}

func (in *inspection) hasExecFlag() bool {
	return in.call.Scan().Roles&toolspec.Execs != 0
}

// inspectVariables turns away a command that is handed a secret variable.
func (in *inspection) inspectVariables() {
	cmd := in.call.Cmd
	if in.confined || in.call.Base == "[" || in.call.Base == "[[" || in.call.Base == "test" {
		return
	}
	for i := range cmd.Words {
		for _, name := range expandedNames(&cmd.Words[i]) {
			if in.isSecretVariable(name) {
				in.object("$%s is a secret", name)
			}
		}
	}
}

func (g *Guard) isSecretVariable(name string) bool {
	return slices.ContainsFunc(g.secretVariables, func(glob schema.Text) bool {
		return doublestar.MatchUnvalidated(glob.Value, name)
	})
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
	call := in.call
	if in.confined && len(in.folders().roots) == 0 {
		in.object("there is no project here to confine %s to; start in a project's folder", call.Base)
		in.Elsewhere = true
	}
	movesConfined := in.confined && (call.Cmd.Moves != nil || in.does.Chdir != nil)
	obeys := call.Scan().ObeysFolder()
	if !movesConfined && !obeys {
		return
	}
	dirs, known := call.Paths(&shparse.Word{Text: "."}, in.does.Chdir)
	for _, dir := range dirs {
		if movesConfined && dir.Name != call.Place.Dir && !in.inWorkspace(dir.Name) {
			in.object("%s would work in %s, outside the project", call.Base, dir.Name)
			in.Elsewhere = true
		}
	}
	if !obeys || (known && !slices.ContainsFunc(dirs, in.mayHoldPlantedConfig)) {
		return
	}
	why := "this may be another repository, whose config or hooks can make " + call.Base + " run programs"
	if in.confined && !in.confinesAll() {
		in.object("%s", why)
		in.Elsewhere = in.Elsewhere || !known
	}
	in.confine(in.config.OtherReads, why)
}

// mayHoldPlantedConfig reports whether dir may belong to a repository whose
// config a confined command could have written.
func (in *inspection) mayHoldPlantedConfig(dir effects.Path) bool {
	if slices.Contains(in.folders().roots, dir.Name) {
		return false
	}
	name := dir.Real()
	if !in.folders().roots.Hold(name) {
		return in.inWorkspace(name)
	}
	for ; !slices.Contains(in.folders().roots, name); name = path.Dir(name) {
		for _, marker := range [...]string{"/.git", "/HEAD"} {
			if _, err := os.Lstat(name + marker); err == nil {
				return !in.sharesProjectsGitDir(name)
			}
		}
	}
	return false
}

// sharesProjectsGitDir reports whether the checkout at top has its config and hooks
// in the project's .git, where they are read-only: it is a submodule, or a worktree
// that the line has just made.
func (in *inspection) sharesProjectsGitDir(top string) bool {
	root := in.call.Place.Root
	return slices.Contains(places.Worktrees(root), top) || places.IsSubmodule(root, top)
}
