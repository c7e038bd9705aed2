package suggest

import (
	"cmp"
	"slices"

	"github.com/runok/runok/internal/audit"
	"github.com/runok/runok/schema"
)

// The bounds on what is kept of a log.
const (
	maxPrompts   = 5000
	maxLineBytes = 32 << 10
)

// Collect returns the distinct lines that asked, most frequent first. From a
// log with too many, it keeps those that repeat and the newest.
func Collect(log audit.Log, query audit.Query) ([]Prompt, error) {
	type place struct{ line, dir string }
	type tally struct{ count, last int }
	seen, serial := map[place]tally{}, 0
	ranked := func() []place {
		places := make([]place, 0, len(seen))
		for p := range seen {
			places = append(places, p)
		}
		slices.SortFunc(places, func(a, b place) int { return cmp.Or(seen[b].count-seen[a].count, seen[b].last-seen[a].last) })
		for _, p := range places[min(len(places), maxPrompts):] {
			delete(seen, p)
		}
		return places[:len(seen)]
	}
	query.Action = schema.Ask
	err := log.Each(query, func(e *audit.Entry) {
		if p := (place{e.Command(), e.Cwd()}); len(p.line) <= maxLineBytes && e.Call() == nil {
			serial++
			seen[p] = tally{seen[p].count + 1, serial}
		}
		if len(seen) >= 2*maxPrompts {
			ranked()
		}
	})
	var prompts []Prompt
	for _, p := range ranked() {
		prompts = append(prompts, Prompt{Line: p.line, Dir: p.dir, Count: seen[p].count})
	}
	return prompts, err
}
