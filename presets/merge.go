package presets

import (
	"slices"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/sandbox"
)

// Merge returns the strictest policy that its inputs give together: allow
// lists intersect, deny lists unite, switches take the stricter value and
// limits the smaller. A policy with no write roots of its own leaves the choice
// to the others.
//
// Merge is pure, commutative, associative and idempotent. Its result is sorted
// and free of repeats, so merged policies can be compared directly.
func Merge(policies ...sandbox.Policy) sandbox.Policy {
	var merged sandbox.Policy
	outside, project := len(policies) > 0, len(policies) > 0
	networks := make([]sandbox.Network, len(policies))
	for i, p := range policies {
		merged.Read = mergeFiles(merged.Read, p.Read)
		merged.Write = mergeFiles(merged.Write, p.Write)
		merged.PassEnv = sortedSet(slices.DeleteFunc(slices.Concat(merged.PassEnv, p.PassEnv), func(name string) bool {
			return merged.HidesVariable(name) || p.HidesVariable(name)
		}))
		merged.Env = mergeNames(merged.Env, p.Env)
		networks[i] = p.Network
		merged.Exec.Programs = mergeNames(merged.Exec.Programs, p.Exec.Programs)
		merged.Exec.Check = merged.Exec.Check || p.Exec.Check
		merged.Exec.NoInstallScripts = merged.Exec.NoInstallScripts || p.Exec.NoInstallScripts
		merged.Limits = mergeLimits(merged.Limits, p.Limits)
		merged.MakeRoots = append(merged.MakeRoots, inside(p.MakeRoots, p.Write.Roots)...)
		outside = outside && p.SignalOutside
		project = project && (p.SignalProject || p.SignalOutside)
	}
	merged.Network = mergeNetworks(networks)
	merged.SignalOutside, merged.SignalProject = outside, project && !outside
	merged.MakeRoots = sortedSet(inside(merged.MakeRoots, merged.Write.Roots))
	merged.OwnFolders = mergeOwnFolders(policies, merged.Write.Roots)
	return merged
}

func mergeFiles(a, b sandbox.Files) sandbox.Files {
	merged := sandbox.Files{Limited: a.Limited || b.Limited, Deny: sortedSet(slices.Concat(a.Deny, b.Deny))}
	switch {
	case a.Limited && b.Limited:
		merged.Roots = outermost(intersect(a.Roots, b.Roots))
	case a.Limited:
		merged.Roots = outermost(a.Roots)
	case b.Limited:
		merged.Roots = outermost(b.Roots)
	}
	return merged
}

func mergeNames(a, b sandbox.Names) sandbox.Names {
	merged := sandbox.Names{Deny: sortedSet(slices.Concat(a.Deny, b.Deny))}
	for _, list := range slices.Concat(a.Allow, b.Allow) {
		if len(list) == 0 {
			merged.Allow = [][]string{{}}
			return merged
		}
		merged.Allow = append(merged.Allow, sortedSet(slices.Clone(list)))
	}
	slices.SortFunc(merged.Allow, slices.Compare)
	merged.Allow = slices.CompactFunc(merged.Allow, slices.Equal)
	return merged
}

func mergeLimits(a, b sandbox.Limits) sandbox.Limits {
	return sandbox.Limits{
		Runtime:   smaller(a.Runtime, b.Runtime),
		Memory:    smaller(a.Memory, b.Memory),
		Processes: smaller(a.Processes, b.Processes),
		FileSize:  smaller(a.FileSize, b.FileSize),
		Download:  smaller(a.Download, b.Download),
	}
}

// smaller picks the tighter of two limits, of which zero is none.
func smaller[T ~int64](a, b T) T {
	if a == 0 || b == 0 {
		return a + b
	}
	return min(a, b)
}

// intersect returns the trees that lie both in a and in b.
func intersect(a, b []string) []string {
	return append(inside(a, b), inside(b, a)...)
}

// inside returns the paths that lie in one of the roots.
func inside(paths, roots []string) []string {
	return slices.DeleteFunc(slices.Clone(paths), func(path string) bool { return !fspath.Dirs(roots).Hold(path) })
}

// outermost returns the roots that lie inside no other, sorted.
func outermost(roots []string) []string {
	var kept []string
	for _, root := range sortedSet(slices.Clone(roots)) {
		if !fspath.Dirs(kept).Hold(root) {
			kept = append(kept, root)
		}
	}
	return kept
}

// sortedSet sorts in place and drops repeats. An empty set is nil.
func sortedSet(list []string) []string {
	if len(list) == 0 {
		return nil
	}
	slices.Sort(list)
	return slices.Compact(list)
}
