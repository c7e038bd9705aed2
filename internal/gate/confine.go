package gate

import (
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/presets"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

// Confinement is the sandbox of a line.
type Confinement struct {
	// Presets are the presets' names; "layer:name" outside the base layer.
	Presets []string
	// Policy is their merge, with the gate's self-protection.
	Policy sandbox.Policy
	// Narrowed says what one part of the line takes from another.
	Narrowed []string
	// Digest changes when the presets or the root do.
	Digest string
}

// Confine returns the sandbox that [Gate.Judge] gave with these presets.
func (g *Gate) Confine(names []string) (*Confinement, error) {
	chosen := make(choices, len(names))
	for i, name := range names {
		var err error
		if chosen[i], err = g.lookUp(name); err != nil {
			return nil, err
		}
	}
	r := g.resolve(chosen)
	return r.confinement(chosen), r.err
}

// confine gives d its sandbox. A sandbox that can't be worked out denies, since
// an approved ask would have to run without it.
func (g *Gate) confine(d *Decision, chosen choices, namesOnly bool) {
	if namesOnly && len(chosen) == 1 {
		d.Sandbox = &Confinement{Presets: chosen.names(), Digest: g.digest(chosen)}
		return
	}
	r := g.confinements.Get(chosen.key(), func() *resolved { return g.resolve(chosen) })
	if r.err != nil {
		d.Err = r.err
		d.raise(schema.Deny, "the sandbox can't be set up: "+r.err.Error())
		return
	}
	d.Sandbox = r.confinement(chosen)
	if conflict := r.conflict(chosen); conflict != "" {
		d.raise(schema.Ask, conflict)
	}
}

func (g *Gate) digest(chosen choices) string {
	return g.digests.Get(chosen.key(), func() string { return chosen.digest(g.set.Root) })
}

// resolved is what a list of presets comes to.
type resolved struct {
	// parts holds a policy for each preset, and nil for each exception.
	parts  []*sandbox.Policy
	merged sandbox.Policy
	digest string
	err    error
}

func (g *Gate) resolve(chosen choices) *resolved {
	r := &resolved{parts: make([]*sandbox.Policy, len(chosen)), digest: g.digest(chosen)}
	resolvers := map[*layer]*presets.Resolver{}
	var base, limits []sandbox.Policy
	for i, c := range chosen {
		if c.layer == nil {
			continue
		}
		preset, found := c.preset()
		if !found {
			_, r.err = g.lookUp(c.String())
			return r
		}
		if resolvers[c.layer] == nil {
			resolvers[c.layer] = presets.NewResolver(&c.layer.Config.Definitions, g.place())
		}
		policy, err := resolvers[c.layer].Resolve(preset)
		if r.parts[i], r.err = &policy, err; err != nil {
			return r
		}
		// The built-in presets check programs where the system can.
		policy.Exec.Check = policy.Exec.Check && (runtime.GOOS == "linux" || !c.builtin())
		if c.layer == g.layers[0] {
			base = append(base, policy)
		} else {
			policy.MakeRoots = nil
			limits = append(limits, policy)
		}
	}
	if len(base) > 0 {
		r.merged = presets.Merge(base...)
	}
	if slices.Contains(chosen, choice{name: mayPushLocally}) && !r.merged.Network.Off && !slices.ContainsFunc(chosen, choice.usersOwn) {
		g.openLocalRemotes(&r.merged.Write)
	}
	if len(limits) > 0 {
		if len(base) > 0 {
			// Where the base grants no write, a limit must not be able to.
			r.merged.Write.Limited = true
			limits = append(limits, r.merged)
		}
		r.merged = presets.Merge(limits...)
	}
	r.merged.Write.Deny = append(r.merged.Write.Deny, g.protectionWithin(r.merged.Write.Roots, chosen)...)
	return r
}

func (r *resolved) confinement(chosen choices) *Confinement {
	if r.err != nil {
		return nil
	}
	return &Confinement{Presets: chosen.names(), Policy: r.merged, Narrowed: r.narrowed(chosen), Digest: r.digest}
}

// conflict says why the line asks when its write roots share nothing.
func (r *resolved) conflict(chosen choices) string {
	if len(r.merged.Write.Roots) > 0 {
		return ""
	}
	var writers []string
	for i, part := range r.parts {
		switch {
		case part == nil || !part.Write.Limited:
		case len(part.Write.Roots) == 0:
			return ""
		default:
			writers = append(writers, chosen[i].describe())
		}
	}
	if len(writers) < 2 {
		return ""
	}
	return fmt.Sprintf("sandbox policy conflict: writable roots are contradictory: %s share no folder; split the line",
		strings.Join(writers, " and "))
}

// narrowed names each preset that takes something from another.
func (r *resolved) narrowed(chosen choices) (sentences []string) {
	for i, part := range r.parts {
		var losses []string
		for j, other := range r.parts {
			if part == nil || other == nil || i == j {
				continue
			}
			for _, loss := range takesFrom(part, other) {
				if !slices.Contains(losses, loss) {
					losses = append(losses, loss)
				}
			}
		}
		if len(losses) > 0 {
			sentences = append(sentences, chosen[i].describe()+" "+strings.Join(losses, ", "))
		}
	}
	return sentences
}

func takesFrom(strict, other *sandbox.Policy) (losses []string) {
	adds := func(more, have []string) bool {
		return slices.ContainsFunc(more, func(entry string) bool { return !slices.Contains(have, entry) })
	}
	limits := func(strict, other sandbox.Names) bool {
		return adds(strict.Deny, other.Deny) || (len(strict.Allow) > 0 && !slices.EqualFunc(strict.Allow, other.Allow, slices.Equal))
	}
	shrinks := func(strict, other sandbox.Files) bool {
		return strict.Limited && slices.ContainsFunc(other.Roots, func(root string) bool { return !fspath.Dirs(strict.Roots).Hold(root) })
	}
	for _, loss := range [...]struct {
		taken bool
		what  string
	}{
		{strict.Network.Off && !other.Network.Off, "turns the network off"},
		{!other.Network.Off && limits(strict.Network.Hosts, other.Network.Hosts), "limits the hosts"},
		{shrinks(strict.Write, other.Write), "leaves fewer folders writable"},
		{len(other.Write.Roots) > 0 && adds(strict.Write.Deny, other.Write.Deny), "write-protects more"},
		{adds(strict.Read.Deny, other.Read.Deny) || (strict.Read.Limited && !other.Read.Limited) || shrinks(strict.Read, other.Read), "hides more files"},
		{limits(strict.Env, other.Env), "hides variables"},
		{limits(strict.Exec.Programs, other.Exec.Programs), "limits the programs"},
		{strict.Exec.NoInstallScripts && !other.Exec.NoInstallScripts, "turns install scripts off"},
		{strict.Limits != other.Limits && strict.Limits != sandbox.Limits{}, "sets limits"},
	} {
		if loss.taken {
			losses = append(losses, loss.what)
		}
	}
	return losses
}
