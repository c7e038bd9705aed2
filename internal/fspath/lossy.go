package fspath

import (
	"os"
	"path"
	"slices"
	"strings"
)

const replacement = "\uFFFD"

// Restore returns the path on disk for an absolute one that has passed through
// JSON, which replaces what is not UTF-8, as in a folder named in Latin-1. A
// name stays as it is unless exactly one entry of its folder fits it.
func Restore(name string) string {
	if !strings.Contains(name, replacement) || !path.IsAbs(name) {
		return name
	}
	dir, base := path.Split(strings.TrimRight(name, "/"))
	dir = Restore(dir)
	if _, err := os.Lstat(dir + base); err != nil {
		entries, _ := os.ReadDir(dir) // then nothing fits
		entries = slices.DeleteFunc(entries, func(entry os.DirEntry) bool { return lossy(entry.Name()) != lossy(base) })
		if len(entries) == 1 {
			base = entries[0].Name()
		}
	}
	return dir + base + name[len(strings.TrimRight(name, "/")):]
}

// lossy gives one mark to each run of replaced bytes, as decoders count them differently.
func lossy(name string) string {
	return strings.ToValidUTF8(strings.ReplaceAll(name, replacement, "\xff"), replacement)
}
