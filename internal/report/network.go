package report

import (
	"slices"
	"strconv"
	"strings"

	"github.com/runok/runok/sandbox"
)

// closedNetwork says what a network that is off still reaches.
func closedNetwork(n sandbox.Network, list func([]string) string) string {
	var open []string
	if n.ProjectServers {
		open = append(open, "the project's servers")
	}
	switch n.Registries {
	case sandbox.AllRegistries:
		open = append(open, "your registries")
	case sandbox.RegistriesWithoutSecrets:
		open = append(open, "your registries unless an env file holds a secret")
	}
	if targets := connectTargets(n.Connect); targets != nil {
		open = append(open, list(targets))
	}
	switch {
	case open != nil:
		return "only " + strings.Join(open, ", ")
	case n.Loopback:
		return "loopback only"
	}
	return "off"
}

// connectTargets spells each as network.connect would.
func connectTargets(c sandbox.Connect) []string {
	var ports []string
	for _, port := range c.Ports {
		ports = append(ports, strings.TrimSuffix("localhost:"+strconv.Itoa(port), ":0"))
	}
	return slices.Concat(ports, c.Sockets, c.Hosts)
}
