package undo

import (
	"errors"
	"os"
	"strings"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/undo/store"
)

// BeforeWrite saves the files, given by absolute paths, that an agent's own tool
// is about to write. The error is fit to show.
func BeforeWrite(root, tool string, files []string) error {
	spec, files := toolSpec(root, tool, files)
	var saved []string
	for _, file := range files {
		if info, err := os.Lstat(file); err != nil || !info.IsDir() {
			saved = append(saved, withMissingFolders(file)...)
		}
	}
	if err := record(spec, saved); err != nil {
		return errors.New(failureNote(err))
	}
	return nil
}

// AfterWrite closes the entry that [BeforeWrite] opened with the same arguments.
// Without it the entry still serves, but knows less well what is later work.
func AfterWrite(root, tool string, files []string) {
	spec, _ := toolSpec(root, tool, files)
	if open, found := store.Unfinished(spec.Dir, spec.Line); found {
		_, _ = store.Finish(open)
	}
}

func toolSpec(root, tool string, files []string) (spec store.Spec, real []string) {
	spec = specOf(root, "")
	words := []string{tool}
	for _, file := range files {
		real = append(real, fspath.Real(file))
		words = append(words, relative(spec.Root, real[len(real)-1]))
	}
	spec.Line = strings.Join(words, " ")
	return spec, real
}
