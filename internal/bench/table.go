package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
)

const tableHead = "| Work | Beside | runok | The other | Runs | Result | Target | |\n|---|---|---|---|---|---|---|---|\n"

// row is one line of the table.
type row struct {
	work, beside string
	ours, theirs string
	runs         int
	result       float64
	target       target
	// problem is why there is no result.
	problem error
}

// target is a bound on a row's result. With no limit the row only informs.
type target struct {
	limit float64
	// floor says that more is better.
	floor bool
	unit  string
}

func atMost(times float64) target   { return target{limit: times, unit: "×"} }
func fasterBy(times float64) target { return target{limit: times, floor: true, unit: "× faster"} }

// skipped is the lack of something optional, such as a peer.
type skipped string

func (s skipped) Error() string { return string(s) }

func (r row) failed() bool {
	_, isSkip := errors.AsType[skipped](r.problem)
	return r.problem != nil && !isSkip
}

// timeRow compares the wall times of two jobs that took turns.
func timeRow(work, beside string, ours, theirs *job, t target) row {
	r := row{work: work, beside: beside, target: t, problem: cmp.Or(ours.problem, theirs.problem)}
	if r.problem != nil {
		return r
	}
	a, b := median(ours.seconds), median(theirs.seconds)
	r.ours, r.theirs, r.runs, r.result = duration(a), duration(b), len(ours.seconds), a/b
	if t.floor {
		r.result = b / a
	}
	return r
}

func duration(seconds float64) string {
	if seconds >= 1 {
		return figure(seconds) + " s"
	}
	return figure(seconds*1000) + " ms"
}

// figure keeps three digits, or all before the point.
func figure(value float64) string {
	switch {
	case value >= 100:
		return fmt.Sprintf("%.0f", value)
	case value >= 10:
		return fmt.Sprintf("%.1f", value)
	}
	return fmt.Sprintf("%.2f", value)
}

func (r row) verdict() string {
	switch t := r.target; {
	case r.failed():
		return "FAILED"
	case r.problem != nil:
		return "SKIPPED: " + r.problem.Error()
	case t.limit == 0:
		return ""
	case t.floor && r.result >= t.limit, !t.floor && r.result <= t.limit:
		return "met"
	}
	return "**missed**"
}

func (r row) String() string {
	var runs, result, bound string
	if r.problem == nil {
		runs, result = fmt.Sprint(r.runs), figure(r.result)+r.target.unit
	}
	if t := r.target; t.limit > 0 && t.floor {
		bound = fmt.Sprintf("≥ %g%s", t.limit, t.unit)
	} else if t.limit > 0 {
		bound = fmt.Sprintf("≤ %g%s", t.limit, t.unit)
	}
	cells := []string{r.work, r.beside, r.ours, r.theirs, runs, result, bound}
	for i, cell := range cells {
		cells[i] = cmp.Or(cell, "–")
	}
	return "| " + strings.Join(cells, " | ") + " | " + r.verdict() + " |"
}
