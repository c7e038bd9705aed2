package guard

import (
	"cmp"
	"path"

	"github.com/runok/runok/internal/effects"
)

// Standing is what a guard makes of one use of one file.
type Standing uint8

// The values of [Standing].
const (
	Ordinary Standing = iota
	// Outside is a write that leaves the project and the temp folders.
	Outside
	// Protected is a write of a file that runs later.
	Protected
	// Secret is any use of a secret file.
	Secret
	// Unjudged says that one of the guard's lists can't be resolved.
	Unjudged
)

// File judges one access to an absolute path, whose links it follows. For all
// but an [Ordinary] file it also says why.
func (g *Guard) File(name string, access effects.Access) (standing Standing, why string) {
	if err := cmp.Or(g.secrets().err, g.protected().err); err != nil {
		return Unjudged, err.Error()
	}
	file := effects.Path{Name: path.Clean(name), Climbs: name}
	resolved := file.Real()
	switch {
	case access == effects.Write:
		standing = g.writeStanding(file.Name, resolved)
	case g.isSecret(file.Name, resolved), g.isPrivate(resolved):
		standing = Secret
	}
	return standing, [...]string{
		Outside:   resolved + " lies outside the project and the temp folders",
		Protected: name + " is protected",
		Secret:    name + " is a secret",
	}[standing]
}

// isSecret takes a file's name with and without its links.
func (g *Guard) isSecret(name, resolved string) bool {
	return g.secrets().covers(outsideVenv(resolved)) || (name != resolved && g.secrets().covers(outsideVenv(name)))
}

func (g *Guard) writeStanding(name, resolved string) Standing {
	switch {
	case g.isSecret(name, resolved):
		return Secret
	case g.protected().covers(name) || g.protected().covers(resolved):
		return Protected
	case !g.inWorkspace(name) || !g.inWorkspace(resolved):
		return Outside
	}
	return Ordinary
}
