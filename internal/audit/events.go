package audit

import (
	"cmp"
	"maps"
	"slices"
	"time"
)

const (
	// maxEvents bounds the memory of a list of events. Past it, the older half goes.
	maxEvents     = 2000
	maxEventBytes = 1000
)

// An Event is something that happened once or more, as it last did.
type Event struct {
	Time  time.Time `json:"time"`
	Count int       `json:"count"`
	// Command is the start of the line.
	Command string `json:"command"`
	Cwd     string `json:"cwd"`
	// ExitStatus is that of a failure. Mended says that the line has passed since.
	ExitStatus int  `json:"exit_status,omitzero"`
	Mended     bool `json:"passed_since,omitzero"`
	// Access and Target are what a sandbox refused, and Grant what would allow it.
	Access string `json:"access,omitzero"`
	Target string `json:"target,omitzero"`
	Grant  string `json:"grant,omitzero"`
}

// events has each event by what makes it the same one.
type events map[[2]string]*Event

func lineKey(e *Entry) [2]string {
	command := e.Command()
	return [2]string{command[:min(len(command), maxEventBytes)], e.Cwd()}
}

// add counts an event, and returns it for the caller to fill in.
func (list events) add(key [2]string, e *Entry) *Event {
	if list[key] == nil && len(list) >= maxEvents {
		oldestKept := list.newestFirst()[maxEvents/2].Time
		maps.DeleteFunc(list, func(_ [2]string, old *Event) bool { return !old.Time.After(oldestKept) })
	}
	if list[key] == nil {
		list[key] = &Event{}
	}
	event := list[key]
	event.Time, event.Count, event.Command, event.Cwd = e.Time, event.Count+1, lineKey(e)[0], e.Cwd()
	return event
}

func (list events) newestFirst() []Event {
	sorted := make([]Event, 0, len(list))
	for _, event := range list {
		sorted = append(sorted, *event)
	}
	slices.SortFunc(sorted, func(a, b Event) int {
		return cmp.Or(b.Time.Compare(a.Time), cmp.Compare(a.Command, b.Command), cmp.Compare(a.Target, b.Target))
	})
	return sorted
}
