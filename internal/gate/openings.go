package gate

import (
	"slices"
	"strings"

	"github.com/runok/runok/internal/guard"
	"github.com/runok/runok/presets"
)

// The start of an exception that opens a path to the command that asked for it.
const (
	opensForReading = "+read:"
	opensForWriting = "+write:"
)

func openings(opens guard.Opens) (chosen choices) {
	for _, path := range opens.Read {
		chosen.add(choice{name: opensForReading + path})
	}
	for _, path := range opens.Write {
		chosen.add(choice{name: opensForWriting + path})
	}
	return chosen
}

func (c choice) isOpening() bool {
	return c.isException() && (strings.HasPrefix(c.name, opensForReading+"/") || strings.HasPrefix(c.name, opensForWriting+"/"))
}

func (cs choices) opened() presets.Widening {
	widening := presets.Widening{Whole: true}
	for _, c := range slices.DeleteFunc(slices.Clone(cs), not(choice.isOpening)) {
		if path, found := strings.CutPrefix(c.name, opensForReading); found {
			widening.Read = append(widening.Read, path)
		} else {
			widening.Write = append(widening.Write, strings.TrimPrefix(c.name, opensForWriting))
		}
	}
	return widening
}

// ShowsSecret reports whether a person has let the line read a secret file, for
// another end than to change or to copy it.
func (s Sandboxes) ShowsSecret() bool {
	return slices.ContainsFunc(s.All(), func(c *Confinement) bool {
		opened := c.chosen.opened()
		return len(opened.Read) > 0 && len(opened.Write) == 0
	})
}

// Masks reports whether secrets are kept out of what lines and tools show.
func (g *Gate) Masks() bool { return g.set.Base.Config.Enforcement.Masking.Or(true) }
