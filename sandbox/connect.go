package sandbox

import (
	"path"

	"github.com/runok/runok/internal/hosts"
)

// Connect lists what stays in reach although a [Network] closes its kind.
type Connect struct {
	// Ports are TCP ports on this machine's loopback; 0 is all of them.
	Ports []int
	// Sockets are absolute paths of unix sockets, or of folders that hold them.
	Sockets []string
	// Hosts are entries as in [Network.Hosts], which still limits them.
	Hosts []string
}

// Add files a target under its kind: an absolute path, a loopback name or
// address with an optional port, or any other entry of a host list.
func (c *Connect) Add(target string) error {
	if path.IsAbs(target) {
		c.Sockets = append(c.Sockets, path.Clean(target))
		return nil
	}
	entry, err := hosts.Parse(target)
	if err != nil {
		return err
	}
	if port, local := entry.LocalPort(); local {
		c.Ports = append(c.Ports, port)
	} else {
		c.Hosts = append(c.Hosts, entry.String())
	}
	return nil
}

// Registries says when the user's package registries are in reach.
type Registries int

// The values, from the strictest on.
const (
	NoRegistries Registries = iota
	// RegistriesWithoutSecrets are in reach in a project whose env files hold no secret.
	RegistriesWithoutSecrets
	AllRegistries
)
