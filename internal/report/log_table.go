package report

import (
	"fmt"
	"strings"
	"time"

	"github.com/runok/runok/internal/audit"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/schema"
)

// LogTable lays records out for a terminal, or for a pipe if width is 0.
type LogTable struct {
	Width   int
	Style   terminal.Style
	Recheck bool
}

const actionColumn = len("ask-def")

// AppendRow adds a record, and before the first the headings.
func (t LogTable) AppendRow(out []byte, e *audit.Entry, now *audit.Recheck, first bool) []byte {
	when, action, command := "-", e.Action.String(), terminal.Printable(e.Command())
	if !e.Time.IsZero() {
		when = e.Time.Local().Format(time.DateTime)
	}
	if e.Approved {
		action += " ✓"
	}
	if refusal, ok := e.Refusal(); ok {
		command = "[" + terminal.Printable(strings.Replace(refusal.Access, "connect", "host", 1)+" "+refusal.Target) + "] " + command
	}
	cells, headings := []string{when, action}, "TIMESTAMP            ACTION   "
	if t.Recheck {
		cells, headings = append(cells, recheckCell(now)), headings+"NOW      "
	}
	if t.Width == 0 {
		return fmt.Appendf(out, "%s\t%s\n", strings.Join(cells, "\t"), command)
	}
	if first {
		out = fmt.Appendf(out, "%s\n", t.Style.Bold(headings+"COMMAND"))
	}
	out = fmt.Appendf(out, "%-*s  ", len(time.DateTime), when)
	for _, cell := range cells[1:] {
		shade, _ := schema.ParseAction(strings.TrimSuffix(strings.TrimSuffix(cell, " ✓"), "-def"))
		out = fmt.Appendf(out, "%s  ", t.Style.Action(shade, fmt.Sprintf("%-*s", actionColumn, cell)))
	}
	return fmt.Appendf(out, "%s\n", terminal.Clip(command, t.Width-len(headings)))
}

func recheckCell(now *audit.Recheck) string {
	switch {
	case now == nil:
		return "-"
	case now.Err != nil:
		return "error"
	case now.ByDefault && now.Outcome.Action == schema.Ask:
		return "ask-def"
	}
	return now.Outcome.Action.String()
}
