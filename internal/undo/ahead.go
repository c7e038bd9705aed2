package undo

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/undo/store"
	"github.com/runok/runok/shparse"
)

// SaveAhead is for a sandbox with no supervisor. Before the line runs, it saves the
// files that the line names and the work that git does not have.
func (l *Line) SaveAhead() {
	l.ahead.Do(func() {
		files, folders := l.named()
		// The order is that of their worth, as there is a limit.
		l.Fail(record(l.spec, slices.Concat(files, uncommitted(l.treeOfLine()), folders)))
	})
}

func record(spec store.Spec, files []string) error {
	if spec.Dir == "" {
		return places.ErrNoHome
	}
	return store.Record(spec, func(r *store.Recorder) {
		for _, file := range files {
			r.SaveAhead(file)
		}
	})
}

// treeOfLine returns the worktree in which the line starts.
func (l *Line) treeOfLine() string {
	tree, dir := l.spec.Root, fspath.Real(l.dir)
	for _, other := range l.spec.Trees {
		if fspath.Dir(other).Holds(dir) && fspath.Exists(other+"/.git") {
			tree = other
		}
	}
	return tree
}

func (l *Line) named() (files, folders []string) {
	place := effects.Place{Dir: l.dir, Root: l.spec.Root, Home: places.Home()}
	for commands := shparse.Parse(l.text); len(commands) > 0; commands = slices.Concat(commands[0].Inner, commands[1:]) {
		for _, name := range mayChange(commands[0], place) {
			// A command may act on a link, or on what it leads to.
			entry := filepath.Join(fspath.Real(filepath.Dir(name)), filepath.Base(name))
			for _, file := range slices.Compact([]string{entry, fspath.Real(name)}) {
				if info, err := os.Lstat(file); err != nil || !info.IsDir() {
					files = append(files, withMissingFolders(file)...)
				} else if !slices.Contains(l.spec.Trees, file) {
					folders = append(folders, file)
				}
			}
		}
	}
	return files, folders
}

func mayChange(cmd *shparse.Command, place effects.Place) (names []string) {
	does := effects.Of(cmd, effects.Scan(cmd.Words))
	for i, use := range does.Uses {
		if use.Access != effects.Write && use.Access != effects.Mention && use.Access != effects.Restore {
			continue
		}
		paths, _ := does.Locate(&does.Uses[i], cmd, place)
		for _, p := range paths {
			matches := []string{p.Name}
			if p.Glob {
				matches, _ = filepath.Glob(p.Name)
			}
			names = append(names, matches...)
		}
	}
	return names
}

// withMissingFolders adds the folders that writing file would have to make.
func withMissingFolders(file string) []string {
	files := []string{file}
	for dir := filepath.Dir(file); !fspath.Exists(dir) && dir != "/"; dir = filepath.Dir(dir) {
		files = append(files, dir)
	}
	return files
}

// uncommitted lists what is modified, staged or untracked below tree, and the
// ignored files outside ignored folders. With no repository, that is everything.
func uncommitted(tree string) []string {
	var lists [4][]string
	var inRepository bool
	list := func(args ...string) []string {
		output, _ := places.AskGit(tree, "", args...)
		return splitNames(output)
	}
	var asking sync.WaitGroup
	asking.Go(func() { lists[0], inRepository = modified(tree) })
	asking.Go(func() { lists[1] = list("diff-index", "-z", "--cached", "--name-only", "--relative", "HEAD", "--") })
	asking.Go(func() {
		ignored := list("ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory")
		lists[2] = slices.DeleteFunc(ignored, func(name string) bool { return strings.HasSuffix(name, "/") })
	})
	asking.Go(func() { lists[3] = list("ls-files", "-z", "--others", "--exclude-standard", "--directory") })
	asking.Wait()
	files := slices.Concat(lists[:]...)
	if !inRepository {
		entries, _ := os.ReadDir(tree)
		for _, entry := range entries {
			files = append(files, entry.Name())
		}
	}
	for i, name := range files {
		files[i] = filepath.Join(tree, name)
	}
	return files
}

// modified compares times and sizes itself, as git would start the project's
// filters to compare content.
func modified(tree string) (names []string, ok bool) {
	output, ok := places.AskGit(tree, "", "ls-files", "-z", "--debug")
	for output != "" {
		var name string
		name, output, _ = strings.Cut(output, "\x00")
		_, output, _ = strings.Cut(output, "mtime: ")
		indexed, rest, _ := strings.Cut(output, "flags: ")
		_, output, _ = strings.Cut(rest, "\n")
		info, err := os.Lstat(tree + "/" + name)
		if err != nil || info.IsDir() {
			continue
		}
		sameTime := strings.HasPrefix(indexed, fmt.Sprintf("%d:%d\n", info.ModTime().Unix(), info.ModTime().Nanosecond()))
		if !sameTime || !strings.HasSuffix(indexed, fmt.Sprintf("size: %d\t", uint32(info.Size()))) {
			names = append(names, name)
		}
	}
	return names, ok
}

func splitNames(output string) []string {
	return strings.FieldsFunc(output, func(r rune) bool { return r == 0 })
}
