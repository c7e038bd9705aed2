package suggest

import (
	"cmp"
	"slices"
	"strings"

	"github.com/runok/runok/internal/audit"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/grants"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/schema"
)

// Wanted is a grant that would have spared several lines a refusal.
type Wanted struct {
	grants.Grant
	Lines int
}

// Grants returns those that were proposed to at least two lines of the gate's
// project and are not in force, the most wanted first.
func Grants(log audit.Log, query audit.Query, g *gate.Gate, least int) (wanted []Wanted, err error) {
	set := g.Config()
	trees, counts := fspath.Dirs(places.Worktrees(set.Root)), map[string]int{}
	// The pass for prompts has reported what is wrong with the log.
	query.Action, query.Warn = schema.Deny, nil
	err = log.Each(query, func(e *audit.Entry) {
		r, _ := e.Refusal()
		if r.Grant != "" && (counts[r.Grant] > 0 || len(counts) < maxPrompts) && trees.Hold(fspath.Real(e.Cwd())) {
			counts[r.Grant]++
		}
	})
	for text, lines := range counts {
		kind, target, _ := strings.Cut(text, " ")
		grant := grants.Grant{Kind: grants.Kind(kind), Target: target}
		now, err := grants.Parse(grant.Kind, target, grants.Place{})
		// A link may have taken the path's place since.
		unchanged := err == nil && now[0].Is(grant)
		if lines >= max(least, 2) && unchanged && !slices.ContainsFunc(g.Grants(), grant.Is) && g.CheckGrant(grant) == nil {
			wanted = append(wanted, Wanted{grant, lines})
		}
	}
	slices.SortFunc(wanted, func(a, b Wanted) int { return cmp.Or(b.Lines-a.Lines, strings.Compare(a.Target, b.Target)) })
	return wanted, err
}
