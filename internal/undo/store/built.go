package store

import (
	"path"
	"slices"
	"strings"

	"github.com/runok/runok/internal/fspath"
)

// builtByName reports whether every folder of this name is made again by a build.
func builtByName(name string) bool {
	switch name {
	case "node_modules", "__pycache__", ".venv", ".tox", ".nox", ".mypy_cache", ".pytest_cache", ".ruff_cache",
		".next", ".nuxt", ".svelte-kit", ".turbo", ".parcel-cache", ".angular", ".gradle", ".dart_tool", ".zig-cache":
		return true
	}
	return false
}

// builtBeside returns the files that show a folder beside them to be a build's.
func builtBeside(name string) []string {
	switch name {
	case "target":
		return []string{"Cargo.toml", "pom.xml", "build.sbt", "project.clj"}
	case ".build":
		return []string{"Package.swift"}
	}
	return nil
}

// isBuilt looks at one folder, not at those above it. A mark that the command
// made itself does not count.
func (r *Recorder) isBuilt(dir string) bool {
	above, name := path.Split(dir)
	marks := []string{dir + "/CACHEDIR.TAG", dir + "/pyvenv.cfg"}
	for _, manifest := range builtBeside(name) {
		marks = append(marks, above+manifest)
	}
	return builtByName(name) || slices.ContainsFunc(marks, func(mark string) bool {
		return r.seen[mark] != Absent && r.disk.stateOf(mark).Kind == File
	})
}

// covers reports whether changes to file are saved.
func (r *Recorder) covers(file string) bool {
	return r.spec.Undoes != "" || path.IsAbs(file) && r.coversAllIn(path.Dir(file))
}

// coversAllIn remembers its answers, as removing a folder removes its mark too.
func (r *Recorder) coversAllIn(dir string) bool {
	covered, known := r.folders[dir]
	switch {
	case known:
		return covered
	case !fspath.Dirs(r.spec.Trees).Hold(dir):
		return false
	case slices.Contains(r.spec.Trees, dir):
		covered = true
	default:
		// A branch may be called node_modules.
		covered = r.coversAllIn(path.Dir(dir)) && (strings.Contains(dir+"/", "/.git/") || !r.isBuilt(dir))
	}
	r.folders[dir] = covered
	return covered
}

// skips reports whether file, which is in state s, is itself a build's folder.
func (r *Recorder) skips(file string, s State) bool {
	return r.spec.Undoes == "" && s.Kind == Folder && !r.coversAllIn(file)
}
