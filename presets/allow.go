package presets

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/schema"
)

// A location is a path with its links resolved, as far as it exists.
type location struct {
	path   string
	exists bool
}

func (r *Resolver) locate(name string) (at location) {
	at.path, at.exists = r.links.Resolve(name)
	return at
}

// A grant is what an allow list of paths comes to.
type grant struct {
	roots, create []string
	// gitDir says that "." brought in a git directory outside the root.
	gitDir bool
	// linked holds the optional absolute entries that lead through a link, by where to.
	linked []linkedRoot
}

type linkedRoot struct{ name, target string }

func (g *grant) add(e entry, at location) {
	if e.optional && path.IsAbs(e.name) && e.name != at.path {
		g.linked = append(g.linked, linkedRoot{e.name, at.path})
	}
	switch {
	case e.create:
		// Listed whether or not it exists, so that making it changes no policy.
		g.create = append(g.create, at.path)
	case !at.exists && e.optional:
		return
	}
	g.roots = append(g.roots, at.path)
}

// dropPlanted takes out each root that is reached through a link in another one,
// or in others. An earlier command could have made that link, to lead anywhere.
func (r *Resolver) dropPlanted(g *grant, others []string) {
	roots := fspath.Dirs(slices.Concat(g.roots, others))
	for _, root := range g.linked {
		for name := root.name; name != "/"; name = path.Dir(name) {
			parent := r.links.Real(path.Dir(name))
			if r.links.Real(name) == path.Join(parent, path.Base(name)) || !roots.Hold(parent) {
				continue
			}
			for _, list := range [...]*[]string{&g.roots, &g.create} {
				if at := slices.Index(*list, root.target); at >= 0 {
					*list = slices.Delete(*list, at, at+1)
				}
			}
			break
		}
	}
}

func (r *Resolver) allow(list []schema.Text) (grant, error) {
	var g grant
	entries, err := r.entries(list, verbatim)
	if err != nil {
		return g, err
	}
	for _, e := range entries {
		if path.Base(e.name) == "**" {
			e.name = path.Dir(e.name)
		}
		if !path.IsAbs(e.name) && r.at.Root == "" {
			continue
		}
		name := e.name
		if !path.IsAbs(name) {
			name = path.Join(r.project().Trees[0], name)
		}
		at := r.locate(name)
		if !at.exists && strings.ContainsAny(e.Value, "*?") {
			return g, mistake(e.Text, fmt.Sprintf("%q is a glob, and an allow list takes only paths", e.Value), "name the folder that holds the files")
		}
		if path.IsAbs(e.name) {
			g.add(e, at)
		} else if err := r.allowRelative(&g, e, at); err != nil {
			return g, err
		}
	}
	return g, nil
}

// allowRelative grants an entry, which in the root itself leads to at, in
// every part of the project.
func (r *Resolver) allowRelative(g *grant, e entry, at location) error {
	p := r.project()
	bounds := p.Trees
	if leavesRoot(e.name) {
		bound := p.Trees[0]
		for rest := e.name; leavesRoot(rest); rest = strings.TrimPrefix(rest[2:], "/") {
			bound = path.Dir(bound)
		}
		bounds = []string{bound}
	}
	first, rest, _ := strings.Cut(e.name, "/")
	if !fspath.Dirs(bounds).Hold(at.path) && (first != ".git" || !e.optional || p.GitDir == "") {
		if first == ".git" && e.optional {
			return nil
		}
		return mistake(e.Text, fmt.Sprintf("%q is a link that leads out of the project, to %s", e.Value, at.path),
			"if that is meant, allow it by its absolute path")
	}
	if leavesRoot(e.name) {
		g.add(e, at)
		return nil
	}

	if p.GitDir != "" && (first == "." || first == ".git") {
		if inGit := r.locate(below(p.GitDir, rest)); fspath.Dir(p.GitDir).Holds(inGit.path) {
			g.add(e, inGit)
			g.gitDir = true
		}
		if first == ".git" {
			return nil
		}
	}
	g.add(e, at)
	// Another worktree may be on a branch that lacks the path.
	e.optional = true
	for _, tree := range p.Trees[1:] {
		if at := r.locate(path.Join(tree, e.name)); first != ".git" && fspath.Dirs(p.Trees).Hold(at.path) {
			g.add(e, at)
		}
	}
	return nil
}
