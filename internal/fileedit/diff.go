package fileedit

import (
	"fmt"
	"slices"
	"strings"
)

// edit is one line of a diff: kept (' '), removed ('-') or added ('+').
type edit struct {
	mark byte
	line string
}

// Diff returns the unified diff from before to after, or "" if they are equal.
// It holds the files' own text, so escape it for a terminal.
func Diff(name string, before, after []byte) string {
	if string(before) == string(after) {
		return ""
	}
	const context = 3
	edits := compare(slices.Collect(strings.Lines(string(before))), slices.Collect(strings.Lines(string(after))))
	var out strings.Builder
	fmt.Fprintf(&out, "--- %s\n+++ %s\n", name, name)
	oldLine, newLine, done := 0, 0, 0
	for i := 0; i < len(edits); i++ {
		if edits[i].mark == ' ' {
			continue
		}
		start, lastChange := max(i-context, done), i
		for ; i < len(edits) && i <= lastChange+2*context+1; i++ {
			if edits[i].mark != ' ' {
				lastChange = i
			}
		}
		hunk := edits[start:min(lastChange+context+1, len(edits))]
		oldLine, newLine = oldLine+start-done, newLine+start-done
		oldCount, newCount := linesWithout(hunk, '+'), linesWithout(hunk, '-')
		fmt.Fprintf(&out, "@@ -%s +%s @@\n", lineRange(oldLine, oldCount), lineRange(newLine, newCount))
		for _, e := range hunk {
			out.WriteByte(e.mark)
			out.WriteString(e.line)
			if !strings.HasSuffix(e.line, "\n") {
				out.WriteString("\n\\ No newline at end of file\n")
			}
		}
		oldLine, newLine, done = oldLine+oldCount, newLine+newCount, start+len(hunk)
		i = done - 1
	}
	return out.String()
}

func linesWithout(hunk []edit, mark byte) int {
	count := 0
	for _, e := range hunk {
		if e.mark != mark {
			count++
		}
	}
	return count
}

func lineRange(linesBefore, count int) string {
	return fmt.Sprintf("%d,%d", linesBefore+min(count, 1), count)
}

func compare(a, b []string) []edit {
	head, tail := 0, 0
	for head < min(len(a), len(b)) && a[head] == b[head] {
		head++
	}
	for tail < min(len(a), len(b))-head && a[len(a)-1-tail] == b[len(b)-1-tail] {
		tail++
	}
	return slices.Concat(marked(' ', a[:head]), shortest(a[head:len(a)-tail], b[head:len(b)-tail]), marked(' ', a[len(a)-tail:]))
}

func marked(mark byte, lines []string) []edit {
	edits := make([]edit, len(lines))
	for i, line := range lines {
		edits[i] = edit{mark, line}
	}
	return edits
}

// shortest is Myers' algorithm. Its memory grows with the square of the number
// of changes, so past a limit it replaces all of a with all of b.
func shortest(a, b []string) []edit {
	const maxChanges = 3000
	// reach[d][i] is how far into a one gets with d changes, i of them removals.
	var reach [][]int
	for d := 0; d <= maxChanges; d++ {
		row := make([]int, d+1)
		for i := range row {
			x := 0
			if d > 0 {
				if adds(reach[d-1], i) {
					x = reach[d-1][i]
				} else {
					x = reach[d-1][i-1] + 1
				}
			}
			y := x + d - 2*i
			for x < len(a) && y < len(b) && a[x] == b[y] {
				x, y = x+1, y+1
			}
			row[i] = x
			if x == len(a) && y == len(b) {
				return retrace(a, b, reach, i)
			}
		}
		reach = append(reach, row)
	}
	return append(marked('-', a), marked('+', b)...)
}

// adds reports whether the best last change after row is an added line.
func adds(row []int, removals int) bool {
	return removals == 0 || removals < len(row) && row[removals-1] < row[removals]
}

func retrace(a, b []string, reach [][]int, removals int) []edit {
	var edits []edit
	x, y := len(a), len(b)
	keepUntil := func(start int) {
		for ; x > start; x, y = x-1, y-1 {
			edits = append(edits, edit{' ', a[x-1]})
		}
	}
	for _, row := range slices.Backward(reach) {
		if adds(row, removals) {
			keepUntil(row[removals])
			y--
			edits = append(edits, edit{'+', b[y]})
		} else {
			removals--
			keepUntil(row[removals] + 1)
			x--
			edits = append(edits, edit{'-', a[x]})
		}
	}
	keepUntil(0)
	slices.Reverse(edits)
	return edits
}
