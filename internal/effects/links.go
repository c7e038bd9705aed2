package effects

import (
	"cmp"

	"github.com/runok/runok/internal/fspath"
)

// Real returns the path with the links that exist now resolved.
func (p Path) Real() string { return fspath.Real(cmp.Or(p.Climbs, p.Name)) }

// PerProcess is [fspath.PerProcess].
func PerProcess(name string) bool { return fspath.PerProcess(name) }

// Links is [fspath.Links].
type Links = fspath.Links
