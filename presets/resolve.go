// Package presets turns the sandbox presets of a config into policies, and
// merges policies so that the strictest wins.
package presets

import (
	"path"
	"slices"
	"strings"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/hosts"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

// Place says what "." and "~" mean. Both paths are absolute.
type Place struct {
	// Root is the project root. When it is empty, relative paths allow
	// nothing, and deny in the home folder.
	Root string
	Home string
}

// Resolver resolves several presets for one decision, and looks at each link
// and git file only once. It must not be kept, as the file system moves on, nor
// used by two goroutines at once.
type Resolver struct {
	defs  *schema.Definitions
	at    Place
	links fspath.Links
	found *places.Project
	// programFolders is set by [Resolver.showsUse].
	programFolders []string
}

// NewResolver returns a resolver for presets that refer to defs, which may be nil.
func NewResolver(defs *schema.Definitions, at Place) *Resolver {
	if defs == nil {
		defs = &schema.Definitions{}
	}
	return &Resolver{defs: defs, at: at, links: fspath.Links{}}
}

// Resolve returns the policy that a preset stands for at a place: references
// and variables replaced, paths made absolute, links resolved. A mistake in
// the preset is a [*schema.Error].
func (r *Resolver) Resolve(p schema.Preset) (sandbox.Policy, error) {
	policy := sandbox.Policy{
		Exec:          sandbox.Exec{Check: p.Exec.Check.Or(false), NoInstallScripts: !p.Exec.InstallScripts.Or(true)},
		Limits:        sandbox.Limits(p.Limits),
		SignalOutside: p.SignalOutside.Or(false),
		SignalProject: p.SignalProject.Or(false),
	}
	p.Read.Deny, p.Write.Deny = r.without(p.Read.Deny, p.Folders.ReadExcept), r.without(p.Write.Deny, p.Folders.WriteExcept)
	var err error
	if policy.Read, err = r.read(p.Read); err != nil {
		return sandbox.Policy{}, err
	}
	if policy.Write, policy.MakeRoots, err = r.write(p.Write); err != nil {
		return sandbox.Policy{}, err
	}
	if err = r.addFolders(&policy, &p.Folders); err != nil {
		return sandbox.Policy{}, err
	}
	policy.Read.Roots = append(policy.Read.Roots, readableWriteRoots(policy)...)
	if policy.Network, err = r.network(p.Network); err != nil {
		return sandbox.Policy{}, err
	}
	if policy.Exec.Programs, err = names(p.Exec.Access, r.programs); err != nil {
		return sandbox.Policy{}, err
	}
	if policy.Env, err = names(p.Env, asWritten); err != nil {
		return sandbox.Policy{}, err
	}
	policy.Env, policy.Exec.Programs = withoutCatchAll(policy.Env), withoutCatchAll(policy.Exec.Programs)
	return Merge(policy), nil
}

// readableWriteRoots are those that a preset means to be read too: a cache is of
// no use otherwise. But where a read root lies in a write root, the rest of that
// root was left out on purpose.
func readableWriteRoots(p sandbox.Policy) []string {
	return slices.DeleteFunc(slices.Clone(p.Write.Roots), func(root string) bool {
		return root == "/" || len(inside(p.Read.Roots, []string{root})) > 0
	})
}

// withoutCatchAll drops an allow list of "*". Hosts must keep theirs, as it
// leaves out the local addresses.
func withoutCatchAll(n sandbox.Names) sandbox.Names {
	n.Allow = slices.DeleteFunc(n.Allow, func(list []string) bool { return slices.Contains(list, "*") })
	return n
}

func (r *Resolver) project() *places.Project {
	if r.found == nil {
		found := places.FindProject(r.links, r.at.Root, r.at.Home)
		r.found = &found
	}
	return r.found
}

func (r *Resolver) read(access schema.Access) (sandbox.Files, error) {
	granted, err := r.allow(access.Allow.Items)
	if err != nil {
		return sandbox.Files{}, err
	}
	deny, _, err := r.patterns(access.Deny)
	return sandbox.Files{Limited: access.Allow.Set, Roots: granted.roots, Deny: r.followLinks(deny)}, err
}

func (r *Resolver) write(access schema.Access) (files sandbox.Files, create []string, err error) {
	granted, err := r.allow(access.Allow.Items)
	if err != nil {
		return files, nil, err
	}
	r.dropPlanted(&granted, nil)
	deny, namesGit, err := r.patterns(access.Deny)
	if err != nil {
		return files, nil, err
	}
	if granted.gitDir && r.project().Enclosed {
		// The repository is more than the project: it is lent for commits,
		// never for what would run code outside the sandbox.
		for _, name := range []string{"commondir", "config", "hooks"} {
			deny = append(deny, fspath.Escape(below(r.project().GitDir, name)))
		}
		namesGit = true
	}
	if namesGit {
		// Rewriting one would lead git to another config and other hooks.
		for _, pointer := range r.project().Pointers {
			deny = append(deny, fspath.Escape(pointer))
		}
	}
	return sandbox.Files{Limited: access.Allow.Set, Roots: granted.roots, Deny: r.followLinks(deny)}, granted.create, nil
}

// names resolves a pair of lists of names with expand.
func names(access schema.Access, expand func([]schema.Text) ([]string, error)) (sandbox.Names, error) {
	allow, err := expand(access.Allow.Items)
	if err != nil {
		return sandbox.Names{}, err
	}
	deny, err := expand(access.Deny)
	if !access.Allow.Set {
		return sandbox.Names{Deny: deny}, err
	}
	return sandbox.Names{Allow: [][]string{allow}, Deny: deny}, err
}

func asWritten(list []schema.Text) ([]string, error) {
	values := make([]string, len(list))
	for i, item := range list {
		values[i] = item.Value
	}
	return values, nil
}

func (r *Resolver) hosts(list []schema.Text) ([]string, error) {
	var entries []string
	for _, item := range list {
		values := []schema.VarValue{{Text: item}}
		if name, ok := reference(item.Value, "var"); ok {
			variable, defined := r.defs.Vars[name]
			if !defined {
				return nil, mistake(item, item.Value+" is not defined", "list the hosts in definitions.vars."+name)
			}
			values = variable.Values
		}
		for _, value := range values {
			if value.Type != schema.LiteralVar {
				return nil, mistake(value.Text, item.Value+" holds a value that is not a literal", "a host list takes only literal values")
			}
			entry, err := hosts.Parse(value.Value)
			if err != nil {
				return nil, mistake(value.Text, err.Error(), hosts.Forms)
			}
			entries = append(entries, entry.String())
		}
	}
	return entries, nil
}

// programs leaves a bare name for the sandbox to look up, and makes a path absolute.
func (r *Resolver) programs(list []schema.Text) ([]string, error) {
	var programs []string
	for _, item := range list {
		if !strings.ContainsAny(item.Value, "/$<") {
			programs = append(programs, item.Value)
			continue
		}
		entries, err := r.entries([]schema.Text{item}, verbatim)
		if err != nil {
			return nil, err
		}
		for _, e := range entries {
			switch {
			case path.IsAbs(e.name) || !strings.Contains(e.name+e.Value, "/"):
				programs = append(programs, e.name)
			case r.at.Root != "":
				for _, tree := range r.project().Trees {
					programs = append(programs, path.Join(tree, e.name))
				}
			}
		}
	}
	return programs, nil
}
