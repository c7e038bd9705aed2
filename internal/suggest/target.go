package suggest

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/configedit"
	"github.com/runok/runok/internal/fileedit"
	"github.com/runok/runok/internal/places"
)

const (
	recommended = "builtin:recommended"
	// buildPreset is the built-in sandbox for a project's own code.
	buildPreset = "build"
)

// Target is the config file that rules are proposed for.
type Target struct {
	config.Source
	// here is the config of the working directory, with the file in force.
	here *config.Set
	// first says that the file would be the user's first, and so must keep the
	// built-in policy that stood in for it.
	first bool
	// content is what the file held when its trust was looked up.
	content []byte
}

// FindTarget returns the named file, else the config of a scope. With no scope
// that is the project's, unless only the user's can allow anything as it is.
func FindTarget(named string, scope config.Scope) (*Target, error) {
	set, err := config.Load(config.Request{File: named})
	if err != nil {
		return nil, err
	}
	project, hasProject := source(set, config.ProjectScope)
	user, hasUser := source(set, config.UserScope)
	t := &Target{here: set}
	switch {
	case named != "":
		t.Source, _ = source(set, config.NamedScope)
		t.Trust = trustOf(t.File)
	case scope == config.ProjectScope && !hasProject:
		return nil, fmt.Errorf("%w; make one with `runok init --scope project`", config.ErrNoProject)
	case scope == config.ProjectScope || (scope == "" && hasProject && (project.Trust == config.Trusted || !hasUser)):
		t.Source = project
		t.here, err = config.Load(config.Request{OnceTrusted: true})
	case hasUser:
		t.Source = user
	case places.Config.Dir() == "":
		return nil, errors.New("there is no home folder for a config; set HOME")
	default:
		t.Source, t.first = config.Source{Scope: config.UserScope, File: filepath.Join(places.Config.Dir(), "runok.yml")}, true
		t.here, err = config.Load(config.Request{Unattended: true})
	}
	if err != nil || strings.HasPrefix(t.File, "builtin:") {
		return t, err
	}
	t.content, err = t.read()
	return t, err
}

// source returns a scope's main file, or its local one if that is all there is.
func source(set *config.Set, scope config.Scope) (config.Source, bool) {
	for _, s := range set.Sources {
		if s.Scope == scope && s.Trust != config.Removed {
			return s, true
		}
	}
	return config.Source{}, false
}

// trustOf returns the trust of a project's config, and "" for any other file.
func trustOf(file string) config.Trust {
	set, err := config.Load(config.Request{Dir: filepath.Dir(file), Unattended: true})
	dir, _ := filepath.EvalSymlinks(filepath.Dir(file))
	if err != nil {
		return ""
	}
	for _, s := range set.Sources {
		if s.File == filepath.Join(dir, filepath.Base(file)) {
			return s.Trust
		}
	}
	return ""
}

// Propose returns the rules that this file could have for the prompts. A
// sandbox, if named, goes on each of them.
func (t *Target) Propose(prompts []Prompt, sandbox string) (Report, error) {
	// The file alone must define a preset: others use it without our other files.
	file := t.File
	if t.first {
		file = recommended
	}
	alone, err := config.Load(config.Request{File: file})
	p := proposer{sandbox: sandbox}
	defined := func(name string) bool {
		if err != nil {
			return false
		}
		_, ok := alone.Base.Config.Definitions.Sandbox[name]
		return ok
	}
	if sandbox != "" && !defined(sandbox) {
		return Report{}, fmt.Errorf("--sandbox: %s defines no preset %q", file, sandbox)
	}
	if fallback := t.here.Base.Config.Defaults.Sandbox.Value; defined(fallback) {
		p.codeSandbox = fallback
	} else if fallback == "" && defined(buildPreset) {
		p.codeSandbox = buildPreset
	}
	p.confined = cmp.Or(sandbox, p.codeSandbox, t.here.Base.Config.Defaults.Sandbox.Value) != ""
	sets := map[string]*config.Set{}
	return p.propose(prompts, func(dir string) *config.Set { return t.setFor(dir, sets) })
}

// setFor returns the config of a line that ran in dir, or nil if the target has
// no say there. A folder in no project is one to which the agent went by "cd".
func (t *Target) setFor(dir string, sets map[string]*config.Set) *config.Set {
	project := projectOf(dir)
	if project == "" || t.isHere(project) {
		return t.here
	}
	if t.Scope == config.ProjectScope {
		return nil
	}
	set, ok := sets[project]
	if !ok {
		request := config.Request{Dir: project, Unattended: true}
		if t.Scope == config.NamedScope {
			request.File = t.File
		}
		set, _ = config.Load(request) // Where the config is broken, no rule would help.
		sets[project] = set
	}
	return set
}

func (t *Target) isHere(project string) bool {
	return t.here.Root != "" && slices.ContainsFunc(places.Worktrees(t.here.Root), func(root string) bool {
		return strings.HasPrefix(project+"/", root+"/") || strings.HasPrefix(root, project+"/")
	})
}

// projectOf returns the nearest folder with a config or a repository, or "".
func projectOf(dir string) string {
	dir, err := filepath.EvalSymlinks(dir)
	for ; err == nil && filepath.IsAbs(dir) && dir != "/"; dir = filepath.Dir(dir) {
		for _, name := range []string{".git", "runok.yml", "runok.yaml"} {
			if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
				return dir
			}
		}
	}
	return ""
}

func (t *Target) read() ([]byte, error) {
	content, err := os.ReadFile(t.File)
	if t.first && errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return content, err
}

// Write adds rules to the file, and returns its text before and after. A file
// that was trusted stays so, and no other becomes so. If after is not nil, the
// file was written, whatever the error.
func (t *Target) Write(rules []configedit.Rule) (before, after []byte, err error) {
	content, err := t.read()
	if err != nil {
		return nil, nil, err
	}
	// Someone may have changed it, or what it extends, while the user chose.
	if !slices.Equal(content, t.content) || (t.Trust == config.Trusted && trustOf(t.File) != config.Trusted) {
		return nil, nil, fmt.Errorf("%s has just changed, so nothing was written; run this again", t.File)
	}
	if t.first {
		content = []byte("extends: [" + recommended + "]\n\n")
	}
	edited, err := configedit.AddRules(content, rules)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", t.File, err)
	}
	if err := fileedit.Write(t.File, edited, 0o644); err != nil {
		return nil, nil, err
	}
	if t.Trust == config.Trusted {
		err = config.TrustWritten(t.File, edited)
	}
	before, _ = fileedit.DecodeText(t.content)
	after, _ = fileedit.DecodeText(edited)
	return before, after, err
}
