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

// Stats sums up a log.
type Stats struct {
	Total Counts `json:"total"`
	// Days counts lines, oldest day first.
	Days []Counts `json:"days"`
	// Programs counts the commands of those lines, each with its own action,
	// busiest program first.
	Programs []Counts `json:"programs"`
	Ran      Runs     `json:"ran"`
	// Failed are the confined lines that did, those that have not passed since
	// first. Denied are lines too, and Refused what sandboxes stopped. Within
	// that, the newest come first.
	Failed  []Event `json:"failed"`
	Denied  []Event `json:"denied"`
	Refused []Event `json:"refused"`
}

// Runs sums up the confined lines that have ended.
type Runs struct {
	Count  int   `json:"count"`
	Failed int   `json:"failed"`
	Millis int64 `json:"duration_ms"`
}

func (r *Runs) add(e *Entry, failed events) {
	r.Count, r.Millis = r.Count+1, r.Millis+e.Ending.Millis
	if e.Ending.ExitStatus != 0 {
		r.Failed++
		event := failed.add(lineKey(e), e)
		event.ExitStatus, event.Mended = e.Ending.ExitStatus, false
	} else if event := failed[lineKey(e)]; event != nil {
		event.Mended = true
	}
}

// Stats sums up the records that the query takes, by the days of zone.
func (l Log) Stats(q Query, zone *time.Location) (Stats, error) {
	var stats Stats
	days, programs := tally{}, tally{}
	failed, denied, refused := events{}, events{}, events{}
	q.endings = true
	err := l.Each(q, func(e *Entry) {
		if r, ok := e.Refusal(); ok {
			event := refused.add([2]string{r.Access, r.Target}, e)
			event.Access, event.Target, event.Grant = r.Access, r.Target, cmp.Or(r.Grant, event.Grant)
		}
		if e.Kind == Ran && e.Ending != nil {
			stats.Ran.add(e, failed)
		}
		if e.Kind != Decision {
			return
		}
		if e.Action == schema.Deny {
			denied.add(lineKey(e), e)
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
	stats.Denied, stats.Refused, stats.Failed = denied.newestFirst(), refused.newestFirst(), []Event{}
	for _, mended := range []bool{false, true} {
		stats.Failed = append(stats.Failed, slices.DeleteFunc(failed.newestFirst(), func(e Event) bool { return e.Mended != mended })...)
	}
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
