package audit

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/runok/runok/schema"
)

// maxNames bounds the memory of a tally. Later names are counted as otherNames.
const (
	maxNames     = 10_000
	maxNameBytes = 256
	otherNames   = "(other)"
)

// Counts is how often each action was the answer, for one day or program.
type Counts struct {
	Name  string `json:"name,omitempty"`
	Allow int    `json:"allow"`
	Ask   int    `json:"ask"`
	Deny  int    `json:"deny"`
}

// Total returns the number of answers.
func (c Counts) Total() int { return c.Allow + c.Ask + c.Deny }

func (c *Counts) add(action schema.Action) {
	switch action {
	case schema.Allow:
		c.Allow++
	case schema.Ask:
		c.Ask++
	case schema.Deny:
		c.Deny++
	}
}

// Stats sums up decisions.
type Stats struct {
	Total Counts `json:"total"`
	// Days counts lines, oldest day first.
	Days []Counts `json:"days"`
	// Programs counts the commands of those lines, each with its own action,
	// busiest program first.
	Programs []Counts `json:"programs"`
}

// Stats sums up the decisions that the query takes, by the days of zone.
func (l Log) Stats(q Query, zone *time.Location) (Stats, error) {
	var stats Stats
	days, programs := tally{}, tally{}
	err := l.Each(q, func(e *Entry) {
		if e.Kind != Decision {
			return
		}
		stats.Total.add(e.Action)
		if !e.Time.IsZero() {
			days.add(e.Time.In(zone).Format(time.DateOnly), e.Action)
		}
		e.eachProgram(func(name string, action schema.Action) {
			if base := name[strings.LastIndexByte(name, '/')+1:]; name[0] == '/' && len(base) > 0 {
				name = base
			}
			programs.add(name, action)
		})
	})
	stats.Days, stats.Programs = days.sorted(), programs.sorted()
	slices.SortStableFunc(stats.Programs, func(a, b Counts) int { return b.Total() - a.Total() })
	return stats, err
}

type tally map[string]*Counts

func (t tally) add(name string, action schema.Action) {
	counts := t[name]
	if counts == nil && (len(t) >= maxNames || len(name) > maxNameBytes) {
		name = otherNames
		counts = t[otherNames]
	}
	if counts == nil {
		counts = &Counts{Name: name}
		t[counts.Name] = counts
	}
	counts.add(action)
}

func (t tally) sorted() []Counts {
	list := make([]Counts, 0, len(t))
	for _, counts := range t {
		list = append(list, *counts)
	}
	slices.SortFunc(list, func(a, b Counts) int { return cmp.Compare(a.Name, b.Name) })
	return list
}
