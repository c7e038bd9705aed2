package main

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/runok/runok/internal/testenv"
)

// Every confined command waits for the initialisers that run before the keeper's.
// Go orders them by import path once their imports are ready, so one new import
// can move many ahead. What they allocate is a measure that no load disturbs.
func TestTheKeeperTakesOverBeforeTheCostlyInitialisers(t *testing.T) {
	const budget = 72 << 10
	cmd := exec.Command(testenv.Binary(t), "--version")
	cmd.Env = []string{"GODEBUG=inittrace=1"}
	trace, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, trace)
	}
	before, _, found := strings.Cut(string(trace), "/internal/keeper @")
	if !found {
		t.Fatalf("the keeper has no initialiser:\n%s", trace)
	}
	allocated := 0
	for line := range strings.Lines(before) {
		var bytes int
		_, rest, _ := strings.Cut(line, "clock, ")
		_, _ = fmt.Sscan(rest, &bytes)
		allocated += bytes
	}
	if allocated == 0 || allocated > budget {
		t.Errorf("initialisers allocate %d bytes before the keeper's, and may take %d:\n%s", allocated, budget, before)
	}
}
