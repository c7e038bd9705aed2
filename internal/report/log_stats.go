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

// A page is where the counts of the log go. A width of 0 is no limit.
type page struct {
	out   io.Writer
	style terminal.Style
	width int
}

func (p page) totals(total audit.Counts) {
	share := func(count int) string {
		return fmt.Sprintf("%d (%.0f%%)", count, 100*float64(count)/float64(max(total.Total(), 1)))
	}
	printf(p.out, "%s: %s %s, %s %s, %s %s\n", terminal.Count(total.Total(), "line"),
		p.style.Green("█ allow"), share(total.Allow), p.style.Yellow("▒ ask"), share(total.Ask), p.style.Red("░ deny"), share(total.Deny))
}

// chart draws counts as a table with bars.
func (p page) chart(heading string, rows []audit.Counts) string {
	nameColumns, largest := len(time.DateOnly), 1
	for _, row := range rows {
		nameColumns = max(nameColumns, min(utf8.RuneCountInString(row.Name), maxNameColumns))
		largest = max(largest, row.Total())
	}
	digits := max(len("ALLOW"), len(fmt.Sprint(largest)))
	headings := fmt.Sprintf("%-*s  %*s  %*s  %*s", nameColumns, heading, digits, "ALLOW", digits, "ASK", digits, "DENY")
	barColumns := maxBarColumns
	if p.width > 0 {
		// Rounding up may add a cell for each action.
		barColumns = max(min(barColumns, p.width-len(headings)-5), 5)
	}
	bar := func(cell string, count int) string {
		return strings.Repeat(cell, (count*barColumns+largest-1)/largest)
	}
	var text strings.Builder
	text.WriteString(p.style.Bold(headings) + "\n")
	for _, row := range rows {
		fmt.Fprintf(&text, "%-*s  %*d  %*d  %*d  %s%s%s\n",
			nameColumns, terminal.Clip(row.Name, maxNameColumns), digits, row.Allow, digits, row.Ask, digits, row.Deny,
			p.style.Green(bar("█", row.Allow)), p.style.Yellow(bar("▒", row.Ask)), p.style.Red(bar("░", row.Deny)))
	}
	return text.String()
}
