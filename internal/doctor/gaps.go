package doctor

import (
	"errors"
	"slices"

	"github.com/runok/runok/internal/agent/install"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/sandbox"
)

// OpenGaps returns the gaps, not yet accepted, that keep this system from
// enforcing the built-in presets, and a line about each.
func OpenGaps(site install.Site) (names, lines []string) {
	g, err := gate.Open(gate.Request{File: site.Config, Dir: site.Here, Unattended: true})
	if err != nil {
		return nil, nil
	}
	for _, preset := range [...]string{"read", "build", "install", "git"} {
		sandboxes, err := g.Sandboxes(gate.Choice{Presets: []string{preset}})
		if err != nil {
			continue
		}
		refusal, hasGaps := errors.AsType[*sandbox.GapError](sandbox.Foresee(sandboxes.Line().Policy(), g.Options()))
		if !hasGaps {
			continue
		}
		for _, gap := range refusal.Gaps {
			if !slices.Contains(names, string(gap.Gap)) {
				names, lines = append(names, string(gap.Gap)), append(lines, gap.String())
			}
		}
	}
	return names, lines
}
