package grants

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/sandbox"
)

// Unseen returns the refusals that a failed line's text or its stderr points
// to, for where the kernel tells runok of none: a path that the policy hides,
// and one that it can't write, named beside the system's words for that.
func Unseen(p sandbox.Policy, text string, at Place) (refusals []sandbox.Refusal) {
	const mostWords = 2000
	links, seen := fspath.Links{}, map[sandbox.Refusal]bool{}
	hidden := set(p.Read.Deny, false)
	for line := range strings.Lines(text) {
		kind := sandbox.RefusedRead
		if lower := strings.ToLower(line); strings.Contains(lower, "read-only file system") || strings.Contains(lower, "operation not permitted") {
			kind = sandbox.RefusedWrite
		}
		for _, word := range pathWords(line) {
			name, err := at.absolute(word)
			if err != nil || seen[sandbox.Refusal{Kind: kind, Target: name}] || len(seen) == mostWords {
				continue
			}
			seen[sandbox.Refusal{Kind: kind, Target: name}] = true
			resolved, exists := links.Resolve(name)
			refusal := sandbox.Refusal{Kind: kind, Target: resolved}
			// A program names itself at the start of its message.
			written := kind == sandbox.RefusedWrite && strings.Contains(word, "/") && !strings.HasPrefix(line, word) && !fspath.PerProcess(name)
			if exists && (hidden.At(resolved).Matched() || hidden.At(filepath.Clean(name)).Matched()) {
				refusal.Kind = sandbox.RefusedRead
			} else if !written || Permits(p, refusal) || !fspath.Exists(filepath.Dir(resolved)) {
				continue
			}
			if !slices.Contains(refusals, refusal) {
				refusals = append(refusals, refusal)
			}
		}
	}
	return refusals
}

// pathWords returns what may be a path in a message or a shell line: each word,
// and each quoted text, which may hold blanks.
func pathWords(line string) []string {
	const quotes = "'\"`‘’“”"
	line = strings.NewReplacer("${HOME}/", "~/", "$HOME/", "~/").Replace(strings.TrimSpace(line))
	split := func(separators string) []string {
		return strings.FieldsFunc(line, func(c rune) bool { return strings.ContainsRune(separators, c) })
	}
	return slices.DeleteFunc(append(split(quotes+" \t:=,;()[]<>|&"), split(quotes)...), func(word string) bool {
		return !strings.ContainsAny(word, "/.") || strings.Contains(word, ": ")
	})
}
