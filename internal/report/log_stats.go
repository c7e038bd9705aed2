package report

import (
	"fmt"
	"io"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/runok/runok/internal/audit"
	"github.com/runok/runok/internal/terminal"
)

const (
	maxNameColumns = 24
	maxBarColumns  = 40
)

// Stats writes the counts of the log as charts. hidden is how many programs were left out.
func Stats(w io.Writer, stats audit.Stats, hidden int) {
	total := stats.Total
	c := chart{style: terminal.StyleOf(w), width: terminal.Width(w)}
	share := func(count int) string {
		return fmt.Sprintf("%d (%.0f%%)", count, 100*float64(count)/float64(total.Total()))
	}
	printf(w, "%s: %s %s, %s %s, %s %s\n", terminal.Count(total.Total(), "line"),
		c.style.Green("█ allow"), share(total.Allow), c.style.Yellow("▒ ask"), share(total.Ask), c.style.Red("░ deny"), share(total.Deny))
	printf(w, "\n%s\n%s", c.draw("DAY", stats.Days), c.draw("PROGRAM", stats.Programs))
	if hidden > 0 {
		printf(w, "and %s; raise --limit to see them\n", terminal.Count(hidden, "more program"))
	}
}

// chart draws counts as a table with bars. A width of 0 is no limit.
type chart struct {
	style terminal.Style
	width int
}

func (c chart) draw(heading string, rows []audit.Counts) string {
	nameColumns, largest := len(time.DateOnly), 1
	for _, row := range rows {
		nameColumns = max(nameColumns, min(utf8.RuneCountInString(row.Name), maxNameColumns))
		largest = max(largest, row.Total())
	}
	digits := max(len("ALLOW"), len(fmt.Sprint(largest)))
	headings := fmt.Sprintf("%-*s  %*s  %*s  %*s", nameColumns, heading, digits, "ALLOW", digits, "ASK", digits, "DENY")
	barColumns := maxBarColumns
	if c.width > 0 {
		// Rounding up may add a cell for each action.
		barColumns = max(min(barColumns, c.width-len(headings)-5), 5)
	}
	bar := func(cell string, count int) string {
		return strings.Repeat(cell, (count*barColumns+largest-1)/largest)
	}
	var text strings.Builder
	text.WriteString(c.style.Bold(headings) + "\n")
	for _, row := range rows {
		fmt.Fprintf(&text, "%-*s  %*d  %*d  %*d  %s%s%s\n",
			nameColumns, terminal.Clip(row.Name, maxNameColumns), digits, row.Allow, digits, row.Ask, digits, row.Deny,
			c.style.Green(bar("█", row.Allow)), c.style.Yellow(bar("▒", row.Ask)), c.style.Red(bar("░", row.Deny)))
	}
	return text.String()
}
