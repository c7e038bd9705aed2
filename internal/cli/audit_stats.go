package cli

import (
	"encoding/json"
	"fmt"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/runok/runok/internal/audit"
)

const (
	maxNameColumns = 24
	maxBarColumns  = 40
)

func (a *app) showStats(log audit.Log, query audit.Query, f auditFlags) error {
	stats, err := log.Stats(query, time.Local)
	if err != nil {
		return err
	}
	hidden := max(len(stats.Programs)-f.limit, 0)
	stats.Programs = stats.Programs[:len(stats.Programs)-hidden]
	for i := range stats.Programs {
		stats.Programs[i].Name = printable(stats.Programs[i].Name)
	}
	total, width := stats.Total, terminalWidth(a.stdout)
	switch {
	case f.json:
		return json.NewEncoder(a.stdout).Encode(stats)
	case total.Total() == 0:
		a.notef("no matching records in %s", printable(log.Dir))
		return nil
	}
	c := chart{style: styleOf(a.stdout), width: width}
	share := func(count int) string {
		return fmt.Sprintf("%d (%.0f%%)", count, 100*float64(count)/float64(total.Total()))
	}
	a.printf("%s: %s %s, %s %s, %s %s\n", countOf(total.Total(), "line"),
		c.style.green("█ allow"), share(total.Allow), c.style.yellow("▒ ask"), share(total.Ask), c.style.red("░ deny"), share(total.Deny))
	a.printf("\n%s\n%s", c.draw("DAY", stats.Days), c.draw("PROGRAM", stats.Programs))
	if hidden > 0 {
		a.printf("and %s; raise --limit to see them\n", countOf(hidden, "more program"))
	}
	return nil
}

func countOf(count int, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return fmt.Sprint(count, " ", noun)
}

// chart draws counts as a table with bars. A width of 0 is no limit.
type chart struct {
	style style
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
	text.WriteString(c.style.bold(headings) + "\n")
	for _, row := range rows {
		fmt.Fprintf(&text, "%-*s  %*d  %*d  %*d  %s%s%s\n",
			nameColumns, clip(row.Name, maxNameColumns), digits, row.Allow, digits, row.Ask, digits, row.Deny,
			c.style.green(bar("█", row.Allow)), c.style.yellow(bar("▒", row.Ask)), c.style.red(bar("░", row.Deny)))
	}
	return text.String()
}
