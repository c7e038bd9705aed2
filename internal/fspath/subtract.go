package fspath

import (
	"os"
	"path"
	"slices"
	"strings"
)

// Subtract returns patterns, which hold no braces, less target and all below it.
// A pattern can't say "but not this", so each folder on the way to target that
// is matched whole or by a wildcard gives way to the entries that it has now.
func Subtract(patterns []string, target string) (rest []string) {
	state, dir := New(patterns, false), "/"
	for name := range strings.SplitSeq(strings.Trim(target, "/"), "/") {
		if name == "" || !state.Live() {
			break
		}
		for _, sibling := range state.entries(dir) {
			if sibling == name {
				continue
			}
			for _, tail := range state.Step(sibling).Rests() {
				rest = append(rest, Escape(path.Join(dir, sibling))+tail)
			}
		}
		state, dir = state.Step(name), path.Join(dir, name)
	}
	return rest
}

// entries returns the names in dir, whose state is s, that could lead to a match.
func (s State) entries(dir string) []string {
	names, all := s.Names()
	if all && !s.matched {
		return names
	}
	found, _ := os.ReadDir(dir) // what can't be listed here can't be in a sandbox either
	for _, entry := range found {
		leadsOn := !entry.Type().IsRegular() || s.Step(entry.Name()).matched
		if leadsOn && !slices.Contains(names, entry.Name()) {
			names = append(names, entry.Name())
		}
	}
	return names
}
