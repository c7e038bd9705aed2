package sandbox

import (
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/runok/runok/internal/hosts"
	"github.com/runok/runok/internal/proxy"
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

// hasGateway says whether a proxy serves the exceptions to a closed network.
// It also learns the name of a refused host, so it is there for registries that
// the caller has withheld.
func (n Network) hasGateway() bool {
	return n.Off && (len(n.Connect.Hosts) > 0 || n.Registries != NoRegistries)
}

// ports returns those of Connect that no denied host covers.
func (n Network) ports() []int {
	return slices.DeleteFunc(slices.Clone(n.Connect.Ports), func(port int) bool {
		return slices.ContainsFunc(n.Hosts.Deny, func(text string) bool {
			entry, _ := hosts.Parse(text)
			denied, local := entry.LocalPort()
			return local && (denied == port || denied == 0 || port == 0)
		})
	})
}

// proxyConfig returns the rules of p's proxy.
func (p Policy) proxyConfig(env []string) proxy.Config {
	n := p.Network
	config := proxy.Config{Allow: n.Hosts.Allow, Deny: n.Hosts.Deny, MaxDownload: p.Limits.Download, Env: env}
	if !n.Off {
		return config
	}
	config.Only = append([]string{}, n.Connect.Hosts...)
	// These are for a program that ignores NO_PROXY.
	for _, port := range n.ports() {
		for _, host := range []string{"localhost", "127.0.0.1", "[::1]"} {
			config.Only = append(config.Only, strings.TrimSuffix(host+":"+strconv.Itoa(port), ":0"))
		}
	}
	return config
}

// withJavaProxy tells Java's build tools of the proxy, as they ignore the usual variables.
func withJavaProxy(env []string, port int) []string {
	options := "-Daether.connector.http.useSystemProperties=true"
	for _, scheme := range []string{"http", "https"} {
		options += " -D" + scheme + ".proxyHost=127.0.0.1 -D" + scheme + ".proxyPort=" + strconv.Itoa(port)
	}
	for _, name := range []string{"MAVEN_OPTS", "GRADLE_OPTS"} {
		env = setenv(env, name+"="+strings.TrimSpace(getenv(env, name)+" "+options))
	}
	return env
}
