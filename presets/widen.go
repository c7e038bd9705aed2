package presets

import (
	"os"
	"path"
	"slices"
	"strings"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

// Widening is what a person has opened beyond a preset. Paths are absolute.
type Widening struct {
	// Read may be read, with all below it.
	Read []string
	// Write may be read and written. A path that leads through a link opens
	// nothing, as confined code may have put the link there. A missing folder is
	// made if it ends in a slash.
	Write []string
	// Whole also opens what the preset denies below a path in Write. Without it a
	// folder's hooks and such stay read-only, as the project's are.
	Whole bool
	// Connect holds hosts, local ports and sockets, and Env names of variables.
	Connect, Env []string
}

// Widen opens w in the policy that preset p was resolved to. It lifts only the
// denies that are built in: those that any config file wrote still hold.
func (r *Resolver) Widen(policy *sandbox.Policy, p schema.Preset, w Widening) error {
	if len(w.Read)+len(w.Write)+len(w.Connect)+len(w.Env) == 0 {
		return nil
	}
	for _, target := range w.Read {
		policy.Read.Deny = r.lift(policy.Read.Deny, target, true)
		if at := r.locate(target); policy.Read.Limited && at.exists && at.path == target {
			policy.Read.Roots = append(policy.Read.Roots, target)
		}
	}
	for _, target := range w.Write {
		if err := r.openForWriting(policy, p, target, w.Whole); err != nil {
			return err
		}
	}
	if len(w.Connect) > 0 {
		// The merge has dropped the host lists of a network that was closed.
		var err error
		if policy.Network, err = r.network(p.Network); err != nil {
			return err
		}
	}
	for _, target := range w.Connect {
		if err := policy.Network.Connect.Add(target); err != nil {
			return err
		}
		if path.IsAbs(target) {
			policy.Read.Deny = r.lift(policy.Read.Deny, target, false)
		}
	}
	var configured sandbox.Policy
	configured.Env.Deny, _ = asWritten(r.configured(p.Env.Deny))
	policy.PassEnv = append(policy.PassEnv, slices.DeleteFunc(slices.Clone(w.Env), configured.HidesVariable)...)
	for _, access := range [...]struct {
		files *sandbox.Files
		deny  []schema.Text
	}{
		{&policy.Read, r.without(r.configured(p.Read.Deny), p.Folders.ReadExcept)},
		{&policy.Write, r.without(r.configured(p.Write.Deny), p.Folders.WriteExcept)},
	} {
		kept, _, err := r.patterns(access.deny)
		if err != nil {
			return err
		}
		access.files.Deny = append(access.files.Deny, r.followLinks(kept)...)
	}
	*policy = Merge(*policy)
	return nil
}

func (r *Resolver) openForWriting(policy *sandbox.Policy, p schema.Preset, target string, whole bool) error {
	create := strings.HasSuffix(target, "/")
	target = path.Clean(target)
	at := r.locate(target)
	if at.path != target {
		return nil
	}
	policy.Read.Deny = r.lift(policy.Read.Deny, target, whole)
	policy.Write.Deny = r.lift(policy.Write.Deny, target, whole)
	if !at.exists && !create {
		return nil
	}
	policy.Write.Limited, policy.Write.Roots = true, append(policy.Write.Roots, target)
	if policy.Read.Limited {
		policy.Read.Roots = append(policy.Read.Roots, target)
	}
	if create {
		policy.MakeRoots = append(policy.MakeRoots, target)
	}
	inProject := r.at.Root != "" && fspath.Dirs(r.project().Trees).Hold(target)
	if info, err := os.Stat(target); whole || inProject || err == nil && !info.IsDir() {
		return nil
	}
	// The folder may be another project, in which the same files run later.
	there := NewResolver(r.defs, Place{Root: target, Home: r.at.Home})
	there.links = r.links
	denies, _, err := there.patterns(r.without(p.Write.Deny, p.Folders.WriteExcept))
	if p.Folders.ProtectRepositories.Or(false) {
		denies = append(denies, there.repositoryFiles()...)
	}
	inside := fspath.Escape(target) + "/"
	for _, pattern := range denies {
		if strings.HasPrefix(pattern, inside) {
			policy.Write.Deny = append(policy.Write.Deny, pattern)
		}
	}
	return err
}

// configured returns the entries of a list that are not built in.
func (r *Resolver) configured(list []schema.Text) (own []schema.Text) {
	for _, item := range list {
		if isBuiltin(item) {
			own = append(own, slices.DeleteFunc(slices.Clone(r.listed(item)), isBuiltin)...)
		} else {
			own = append(own, item)
		}
	}
	return own
}

func isBuiltin(entry schema.Text) bool { return strings.HasPrefix(entry.Pos.File, "builtin:") }

// lift takes target out of the patterns that cover it, and with whole also out
// of those that match only below it.
func (r *Resolver) lift(patterns []string, target string, whole bool) (kept []string) {
	inTheWay := func(pattern string) bool {
		at := fspath.New([]string{pattern}, false).At(target)
		return at.Matched() || whole && at.Live()
	}
	var lifted []string
	for _, pattern := range patterns {
		alternatives, ok := fspath.ExpandBraces(pattern)
		before := len(lifted)
		alternatives = slices.DeleteFunc(alternatives, func(alternative string) bool {
			if !inTheWay(alternative) {
				// A deny also covers where its links lead.
				fixed, glob := splitFixed(alternative)
				if alternative = below(fspath.Escape(r.links.Real(fixed)), glob); !inTheWay(alternative) {
					return false
				}
			}
			lifted = append(lifted, alternative)
			return true
		})
		if !ok || len(lifted) == before {
			alternatives = []string{pattern}
		}
		kept = append(kept, alternatives...)
	}
	return append(kept, fspath.Subtract(lifted, target)...)
}
