package report

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/runok/runok/internal/approval"
	"github.com/runok/runok/internal/audit"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/mask"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/internal/undo"
)

// maxRows is how many entries of a section the page shows.
const maxRows = 10

// A Morning is the page for someone who was away: what ran, failed and was
// refused, what waits for them, and what can be undone.
type Morning struct {
	audit.Stats
	Waiting  []waitingLine  `json:"waiting"`
	Undoable []undo.Summary `json:"undoable"`
	// hidden is how many programs were left out.
	hidden int
}

type waitingLine struct {
	Code    string    `json:"code"`
	Time    time.Time `json:"time"`
	Client  string    `json:"client"`
	Cwd     string    `json:"cwd"`
	Command string    `json:"command"`
}

// MorningOf sums up what the query takes, with at most so many programs.
func MorningOf(log audit.Log, query audit.Query, programs int) (*Morning, error) {
	stats, err := log.Stats(query, time.Local)
	if err != nil {
		return nil, err
	}
	m := &Morning{Stats: stats, Waiting: []waitingLine{}, Undoable: []undo.Summary{}, hidden: max(len(stats.Programs)-programs, 0)}
	m.Programs = m.Programs[:len(m.Programs)-m.hidden]
	for i := range m.Programs {
		m.Programs[i].Name = terminal.Printable(m.Programs[i].Name)
	}
	wanted := func(dir, line string) bool {
		return (query.Dirs == nil || fspath.Dirs(query.Dirs).Hold(dir)) && strings.Contains(line, query.Command)
	}
	// A question waits however long ago it came.
	for _, q := range slices.Backward(approval.In(places.Home()).Waiting()) {
		if wanted(q.Dir, q.Line) {
			line := mask.InLine(q.Line, func() *mask.Secrets { return mask.Find("", q.Dir) }).Text(q.Line)
			m.Waiting = append(m.Waiting, waitingLine{q.Code(), q.Asked, q.Client, q.Dir, line})
		}
	}
	for _, command := range undo.Undoable("", query.Since) {
		if wanted(command.Project, command.Command) && (query.Until.IsZero() || !command.Time.After(query.Until)) {
			m.Undoable = append(m.Undoable, command)
		}
	}
	return m, nil
}

// Empty reports that there is nothing to show.
func (m *Morning) Empty() bool {
	return m.Total.Total()+m.Ran.Count+len(m.Refused)+len(m.Waiting)+len(m.Undoable) == 0
}

// Write lays the page out for a person. A section with nothing in it is left out.
func (m *Morning) Write(w io.Writer) {
	p := page{w, terminal.StyleOf(w), terminal.Width(w)}
	p.totals(m.Total)
	if ran := m.Ran; ran.Count > 0 {
		spent := (time.Duration(ran.Millis) * time.Millisecond).Round(100 * time.Millisecond)
		printf(w, "%d ran confined, for %s in all; %d failed\n", ran.Count, spent, ran.Failed)
	}
	section(p, "WAITING FOR APPROVAL", "runok approve", m.Waiting, func(q waitingLine) (time.Time, string) {
		return q.Time, q.Code + "  " + q.Command
	})
	section(p, "FAILED", "", m.Failed, func(e audit.Event) (time.Time, string) {
		outcome := fmt.Sprint("exit ", e.ExitStatus, times(e))
		if e.Mended {
			outcome += ", passed since"
		}
		return e.Time, outcome + "  " + e.Command
	})
	section(p, "DENIED", "runok audit --action deny", m.Denied, func(e audit.Event) (time.Time, string) {
		return e.Time, e.Command + times(e)
	})
	section(p, "REFUSED BY A SANDBOX", "runok suggest", m.Refused, func(e audit.Event) (time.Time, string) {
		return e.Time, e.Access + " " + e.Target + times(e) + "  " + e.Command
	})
	section(p, "CAN BE UNDONE", "runok undo ID, in its project", m.Undoable, func(s undo.Summary) (time.Time, string) {
		return s.Time, fmt.Sprintf("%s  %s  +%d ~%d -%d  %s", s.ID, filepath.Base(s.Project), len(s.Created), len(s.Changed), len(s.Removed), s.Command)
	})
	if m.Total.Total() > 0 {
		printf(w, "\n%s\n%s", p.chart("DAY", m.Days), p.chart("PROGRAM", m.Programs))
	}
	if m.hidden > 0 {
		printf(w, "and %s; raise --limit to see them\n", terminal.Count(m.hidden, "more program"))
	}
}

func times(e audit.Event) string {
	if e.Count == 1 {
		return ""
	}
	return fmt.Sprintf(" (%d times)", e.Count)
}

// section writes the first items under a heading, with the command that deals with them.
func section[T any](p page, heading, next string, items []T, row func(T) (time.Time, string)) {
	if len(items) == 0 {
		return
	}
	if next != "" {
		next = p.style.Dim(" (" + next + ")")
	}
	printf(p.out, "\n%s%s\n", p.style.Bold(heading), next)
	for _, item := range items[:min(len(items), maxRows)] {
		at, text := row(item)
		text = at.Local().Format(toTheMinute) + "  " + terminal.Printable(terminal.Shorten(text, 400))
		if p.width > 0 {
			text = terminal.Clip(text, p.width)
		}
		printf(p.out, "%s\n", text)
	}
	if len(items) > maxRows {
		printf(p.out, "and %d more; --json has them\n", len(items)-maxRows)
	}
}
