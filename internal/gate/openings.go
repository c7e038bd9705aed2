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
	// opensForShowing is for a reader, whose output is the point of asking.
	opensForShowing = "+show:"
)

func openings(opens guard.Opens, byReader bool) (chosen choices) {
	reading := opensForReading
	if byReader && len(opens.Write) == 0 {
		reading = opensForShowing
	}
	for _, path := range opens.Read {
		chosen.add(choice{name: reading + path})
	}
	for _, path := range opens.Write {
		chosen.add(choice{name: opensForWriting + path})
	}
	return chosen
}

func (c choice) isOpening() bool {
	return slices.ContainsFunc([]string{opensForReading, opensForWriting, opensForShowing}, c.opensFor)
}

func (c choice) opensFor(start string) bool {
	return c.isException() && strings.HasPrefix(c.name, start+"/")
}

func (cs choices) opened() presets.Widening {
	widening := presets.Widening{Whole: true}
	for _, c := range slices.DeleteFunc(slices.Clone(cs), not(choice.isOpening)) {
		if _, path, _ := strings.Cut(c.name, ":"); c.opensFor(opensForWriting) {
			widening.Write = append(widening.Write, path)
		} else {
			widening.Read = append(widening.Read, path)
		}
	}
	return widening
}

// ShowsSecret reports whether a person has let the line show a secret file.
func (s Sandboxes) ShowsSecret() bool {
	return slices.ContainsFunc(s.All(), func(c *Confinement) bool {
		return slices.ContainsFunc(c.chosen, func(c choice) bool { return c.opensFor(opensForShowing) })
	})
}

// Masks reports whether secrets are kept out of what lines and tools show.
func (g *Gate) Masks() bool { return g.set.Base.Config.Enforcement.Masking.Or(true) }
