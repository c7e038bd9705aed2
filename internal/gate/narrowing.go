package gate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/sandbox"
)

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
