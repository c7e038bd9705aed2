package guard

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/mask"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/shparse"
)

// isPrivate reports whether a file, whose links are resolved, is kept as tools
// keep their logins: outside the project, in a dot folder, for its owner alone.
// No list can name every such tool.
func (g *Guard) isPrivate(name string) bool {
	if !g.mayHoldPrivate(path.Dir(name)) {
		return false
	}
	info, err := os.Lstat(name)
	return err == nil && info.Mode().IsRegular() && info.Mode().Perm()&0o044 == 0
}

func (g *Guard) mayHoldPrivate(dir string) bool {
	return g.config.PrivateFiles && strings.Contains(dir, "/.") && !g.inProject(dir)
}

// inspectPrivate looks at the files that a word names, as itself, by a glob or
// as their folder. No sandbox hides these.
func (in *inspection) inspectPrivate(use *effects.Use, found effects.Path) {
	followsLinks := !found.Glob && use.Access == effects.Read
	if !in.config.PrivateFiles || use.Access == effects.List || (!followsLinks && in.inProject(found.Name)) {
		return
	}
	dir, glob := found.Fixed()
	if dir = fspath.Real(dir); !found.Glob {
		dir = found.Real()
	}
	private := ""
	switch {
	case !found.Glob && in.isPrivate(dir):
		private = dir
	case found.Glob && strings.Contains(found.Name, "/."):
		private, _ = search(dir, maxLookedAt, func(name string, _ fs.DirEntry) (hit, descend bool) {
			matches, _ := doublestar.Match(glob, strings.TrimPrefix(name[len(dir):], "/"))
			depth := strings.Count(name[len(dir):], "/")
			return matches && in.isPrivate(name), depth <= strings.Count(glob, "/")
		})
	case use.Recursive && use.Access == effects.Read && in.mayHoldPrivate(dir):
		private, _ = search(dir, maxLookedAt, func(name string, _ fs.DirEntry) (hit, descend bool) { return in.isPrivate(name), true })
	}
	if private != "" {
		in.objectToPath(&in.Opens.Read, private, private+" may be a secret: only its owner can read it")
	}
}

// search returns the first entry below dir that is a hit, shallow ones first,
// among at most budget. It is not complete if there were more.
func search(dir string, budget int, test func(name string, entry fs.DirEntry) (hit, descend bool)) (found string, complete bool) {
	for pending := []string{dir}; len(pending) > 0; pending = pending[1:] {
		entries, complete := someEntries(pending[0], &budget)
		for _, entry := range entries {
			name := filepath.Join(pending[0], entry.Name())
			hit, descend := test(name, entry)
			if hit {
				return name, true
			}
			if descend && entry.IsDir() {
				pending = append(pending, name)
			}
		}
		if !complete {
			return "", false
		}
	}
	return "", true
}

// loadsSettings reports whether a use only hands one of the project's env files
// to code that could read the file anyway.
func (in *inspection) loadsSettings(use *effects.Use, resolved string) bool {
	hasSandbox := in.confined || in.config.Sandbox.Value != ""
	return use.Access == effects.Load && hasSandbox && in.inProject(resolved) && mask.IsEnvFile(resolved)
}

// maxForced bounds the entries looked at to see that "git add -f" takes no secret.
const maxForced = 20_000

// inspectForced turns away a command that may take an ignored secret into the repository.
func (in *inspection) inspectForced() {
	var pathspecs []shparse.Word
	for _, use := range in.does.Uses {
		if use.Access == effects.Tracked {
			pathspecs = append(pathspecs, use.Word)
		}
	}
	if len(pathspecs) == 0 {
		pathspecs = append(pathspecs, shparse.Word{Text: ":/"})
	}
	for _, pathspec := range pathspecs {
		dirs, ending := in.reach(pathspec)
		for _, dir := range dirs {
			secret, complete := search(dir, maxForced, func(name string, entry fs.DirEntry) (hit, descend bool) {
				return !entry.IsDir() && strings.HasSuffix(name, ending) && in.isSecret(name, name) && isIgnored(name), entry.Name() != ".git"
			})
			if secret != "" {
				in.objectInPlace("this would force the ignored secret %s into git", secret)
			} else if !complete {
				in.objectInPlace("%s is too large to see that no secret is forced into git; name the files", pathspec.Text)
			}
		}
	}
}

func isIgnored(name string) bool {
	return places.Top(name) == "" || places.Git(path.Dir(name)).Ignores(path.Base(name))
}

// reach returns the folders in which a pathspec may match, and how a match ends.
// Git's "*" crosses slashes.
func (in *inspection) reach(pathspec shparse.Word) (dirs []string, ending string) {
	if pathspec.Unknown || strings.HasPrefix(pathspec.Text, ":") {
		return in.folders().roots, ""
	}
	if first := strings.IndexAny(pathspec.Text, "*?["); first >= 0 {
		if ending = pathspec.Text[strings.LastIndexAny(pathspec.Text, "*?]")+1:]; path.Ext(ending) == "" {
			// It may match a folder.
			ending = ""
		}
		pathspec = effects.WordOf(path.Dir(pathspec.Text[:first]))
	}
	paths, known := in.call.Paths(&pathspec, in.does.Chdir)
	if !known {
		return in.folders().roots, ending
	}
	for _, found := range paths {
		dirs = append(dirs, found.Name)
	}
	return dirs, ending
}

// outsideVenv returns a name without the ".env" of a Python environment in it.
func outsideVenv(name string) string {
	if before, after, found := strings.Cut(name+"/", "/.env/"); found && fspath.Exists(before+"/.env/pyvenv.cfg") {
		return path.Join(before, "/venv", after)
	}
	return name
}
