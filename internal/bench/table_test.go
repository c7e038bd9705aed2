package main

import (
	"errors"
	"testing"
)

func TestRowsSayWhetherTheTargetIsMet(t *testing.T) {
	quick, slow := &job{seconds: []float64{0.9, 0.001, 0.002}}, &job{seconds: []float64{0.03, 0.05}}
	for _, c := range []struct {
		row  row
		want string
	}{
		{timeRow("w", "b", quick, slow, fasterBy(15)), "| w | b | 2.00 ms | 40.0 ms | 3 | 20.0× faster | ≥ 15× faster | met |"},
		{timeRow("w", "b", quick, slow, fasterBy(25)), "| w | b | 2.00 ms | 40.0 ms | 3 | 20.0× faster | ≥ 25× faster | **missed** |"},
		{timeRow("w", "b", slow, quick, atMost(3.5)), "| w | b | 40.0 ms | 2.00 ms | 2 | 20.0× | ≤ 3.5× | **missed** |"},
		{timeRow("w", "b", quick, slow, atMost(3.5)), "| w | b | 2.00 ms | 40.0 ms | 3 | 0.05× | ≤ 3.5× | met |"},
		{timeRow("w", "b", slow, quick, atMost(0)), "| w | b | 40.0 ms | 2.00 ms | 2 | 20.0× | – |  |"},
		{timeRow("w", "b", quick, optional(&job{}, "no-such-peer"), atMost(2)), "| w | b | – | – | – | – | ≤ 2× | SKIPPED: no-such-peer is not on PATH |"},
		{timeRow("w", "b", &job{problem: errors.New("refused")}, quick, atMost(2)), "| w | b | – | – | – | – | ≤ 2× | FAILED |"},
	} {
		if got := c.row.String(); got != c.want {
			t.Errorf("got  %s\nwant %s", got, c.want)
		}
	}
}

func TestAJobThatDoesNotDoItsWorkHasNoTime(t *testing.T) {
	b := &bench{top: t.TempDir()}
	good := &job{args: []string{"echo", "done"}, check: prints("done")}
	wrong := &job{args: []string{"echo", "refused"}, check: prints("done")}
	failing := &job{args: []string{"false"}}
	b.interleave(2, good, wrong, failing)
	if good.problem != nil || len(good.seconds) != 2 {
		t.Errorf("the good job has %d times and the problem %v", len(good.seconds), good.problem)
	}
	for _, j := range []*job{wrong, failing} {
		if j.problem == nil || len(j.seconds) > 0 {
			t.Errorf("%v was timed", j.args)
		}
	}
}
