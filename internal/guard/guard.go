// Package guard answers one question: may this file be read or written? It
// does so for one path, and for all the files that a command uses.
package guard

import (
	"slices"
	"sync"

	"github.com/runok/runok/internal/recent"
	"github.com/runok/runok/schema"
)

// Project is what the relative paths of a config refer to.
type Project struct {
	// Root is the project's root, or empty if there is none.
	Root, Home string
	// Worktrees returns Root and its linked git worktrees.
	Worktrees func() []string
	// Granted are the files and folders outside that the user has opened for writing.
	Granted []string
	// Paths turns path entries of the config into absolute doublestar patterns.
	Paths func(entries []schema.Text) ([]string, error)
}

// Guard is an entry of definitions.guards. It is safe for concurrent use.
type Guard struct {
	config             schema.Guard
	folders            func() *Folders
	secrets, protected func() pathList
	// secretVariables are the globs of the names that OtherReads hides.
	secretVariables []schema.Text
	// searched says of a folder whether it holds a secret, and linked of a glob
	// whether it may match a link.
	searched, linked recent.Cache[bool]
}

// All returns the guards of a config by name. Their paths are resolved when a
// command first names a file, as many lines name none.
func All(defs *schema.Definitions, project Project) map[string]*Guard {
	folders := sync.OnceValue(func() *Folders { return FindFolders(project) })
	type shared struct {
		entries []schema.Text
		list    func() pathList
	}
	var lists []shared
	// Guards that have the same entries share one list.
	list := func(entries []schema.Text) func() pathList {
		for _, other := range lists {
			if slices.EqualFunc(other.entries, entries, func(a, b schema.Text) bool { return a.Value == b.Value }) {
				return other.list
			}
		}
		lists = append(lists, shared{entries, sync.OnceValue(func() pathList { return newPathList(entries, project, folders().homes) })})
		return lists[len(lists)-1].list
	}
	guards := make(map[string]*Guard, len(defs.Guards))
	for name, config := range defs.Guards {
		guards[name] = &Guard{
			config: config, folders: folders, secrets: list(config.Secrets), protected: list(config.Protected),
			secretVariables: defs.Sandbox[config.OtherReads.Value].Env.Deny,
		}
	}
	return guards
}
