package sandbox

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/internal/fspath"
)

// loaders are where dynamic loaders live. The kernel executes one for every
// program that is not static.
var loaders = []string{"/lib/ld-*.so*", "/lib64/ld-*.so*"}

// programs is [Exec.Programs] as files and folders.
type programs struct {
	// limited says that only allowed may start.
	limited         bool
	allowed, denied []string
	// loaders are allowed only for the sake of the others.
	loaders []string
}

func (j *job) programs(names Names) programs {
	found := programs{limited: len(names.Allow) > 0, denied: j.findPrograms(names.Deny)}
	if !found.limited {
		return found
	}
	allowed := []string{"/"}
	for _, list := range names.Allow {
		listed := j.findPrograms(list)
		for _, path := range listed {
			listed = append(listed, existing(helpersOf(path), false)...)
		}
		allowed = intersectPaths(allowed, listed)
	}
	if isShell(j.program) {
		allowed = append(allowed, existing([]string{j.program}, false)...)
	}
	needed := slices.Clone(loaders)
	for _, path := range allowed {
		if loader := loaderOf(path); loader != "" {
			needed = append(needed, loader)
		}
	}
	found.loaders = outermost(beyond(existing(needed, true), allowed))
	found.allowed = outermost(append(allowed, found.loaders...))
	return found
}

// findPrograms takes every file that PATH gives for a name, not only the first.
func (j *job) findPrograms(entries []string) []string {
	var paths []string
	for _, entry := range entries {
		if strings.Contains(entry, "/") {
			paths = append(paths, existing([]string{from(j.dir, entry)}, true)...)
			continue
		}
		candidates := append(onPath(entry, j.command.Env, j.dir), onPath(entry, nil, j.dir)...)
		paths = append(paths, slices.DeleteFunc(existing(candidates, true), func(path string) bool { return checkExecutable(path) != nil })...)
	}
	return outermost(paths)
}

// helpersOf lists the folders of programs that are parts of a tool.
func helpersOf(program string) []string {
	prefix := filepath.Dir(filepath.Dir(program))
	switch filepath.Base(program) {
	case "git":
		return []string{prefix + "/lib/git-core", prefix + "/libexec/git-core"}
	case "go":
		return []string{prefix + "/pkg/tool"}
	}
	return nil
}

func intersectPaths(a, b []string) []string {
	var both []string
	for _, path := range slices.Concat(a, b) {
		if fspath.Dirs(a).Hold(path) && fspath.Dirs(b).Hold(path) {
			both = append(both, path)
		}
	}
	return outermost(both)
}

// loaderOf returns the loader that a 64-bit little-endian ELF file names, which
// under Nix or Homebrew is not the system's.
func loaderOf(program string) string {
	const (
		tableAt, entrySizeAt, entriesAt  = 0x20, 0x36, 0x38
		interpreter, offsetAt, entrySize = 3, 8, 56
	)
	if checkExecutable(program) != nil {
		return ""
	}
	file, err := os.Open(program)
	if err != nil {
		return ""
	}
	defer file.Close()
	order := binary.LittleEndian
	var header [64]byte
	if _, err := file.ReadAt(header[:], 0); err != nil || string(header[:6]) != "\x7fELF\x02\x01" {
		return ""
	}
	for i := range int64(order.Uint16(header[entriesAt:])) {
		var entry [entrySize]byte
		at := int64(order.Uint64(header[tableAt:])) + i*int64(order.Uint16(header[entrySizeAt:]))
		if _, err := file.ReadAt(entry[:], at); err != nil {
			break
		}
		if order.Uint32(entry[:]) == interpreter {
			var text [512]byte
			n, _ := file.ReadAt(text[:], int64(order.Uint64(entry[offsetAt:])))
			path, _, _ := bytes.Cut(text[:n], []byte{0})
			// A file in the project must not be able to name any program here.
			if name := filepath.Base(string(path)); strings.HasPrefix(name, "ld") && strings.Contains(name, ".so") {
				return string(path)
			}
		}
	}
	return ""
}
