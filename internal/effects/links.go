package effects

import (
	"cmp"

	"github.com/runok/runok/internal/fspath"
)

// Real returns the path with the links that exist now resolved.
func (p Path) Real() string { return fspath.Real(cmp.Or(p.Climbs, p.Name)) }
