package sandbox

import (
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/runok/runok/internal/keeper"
	"github.com/runok/runok/internal/proxy"
)

// seatbeltTrust lets a process have the system verify a certificate, and use the
// keychain. Both services fetch addresses that the caller names.
const seatbeltTrust = `(allow mach-lookup
  (global-name "com.apple.trustd" "com.apple.trustd.agent" "com.apple.ocspd" "com.apple.SecurityServer"
    "com.apple.securityd.xpc"))
`

const seatbeltOpenNetwork = `(allow network* system-socket)
(allow mach-lookup
  (global-name "com.apple.dnssd.service" "com.apple.networkd" "com.apple.SystemConfiguration.DNSConfiguration"))
`

const seatbeltUnixSockets = `(allow network-bind network-inbound (local unix-socket))
(allow network-outbound (remote unix-socket))
`

// seatbeltResolver is a way out, as is any query.
const seatbeltResolver = `(remote unix-socket (path-literal "/private/var/run/mDNSResponder"))`

const seatbeltLoopback = `(allow network-bind network-inbound (local ip "localhost:*"))
(allow network-outbound (remote ip "localhost:*"))
`

// seatbeltClosedPorts stands in for the ports of other programs, since macOS
// can't tell whose a port is.
var seatbeltClosedPorts = []int{
	22, 2222, 3389, 5900, // logins
	2375, 2376, 6443, 8001, 8200, // Docker, Kubernetes, Vault
	2345, 5005, 5037, 5678, 9222, 9229, // debuggers, adb, browsers
	1433, 1521, 3306, 5432, 6379, 27017, // databases, or tunnels to them
	1080, 3128, 7890, 8118, 9050, // proxies
}

// seatbeltServiceSockets does so for the sockets that services put in temp folders.
const seatbeltServiceSockets = `(remote unix-socket (regex #"/(\.s\.PGSQL\.[0-9]+|mysqlx?\.sock|mongodb-[0-9]+\.sock|redis\.sock|vscode-[^/]*\.sock)$"))
  (remote unix-socket (regex #"^/private/(tmp|var/folders/[^/]+/[^/]+/T)/(com\.apple\.launchd\.|ssh-|tmux-|nvim\.|emacs)"))`

func (s *seatbeltProfile) network(plan seatbeltPlan) {
	n := plan.policy.Network
	proxied := plan.policy.needsProxy() || n.hasGateway()
	open := !n.Off && !proxied
	if open {
		s.text.WriteString(seatbeltOpenNetwork + seatbeltTrust)
	} else {
		s.text.WriteString(seatbeltUnixSockets + "(deny network-outbound " + seatbeltResolver + ")\n")
	}
	if n.NoServices {
		s.closeServiceSockets(plan, open)
	}
	if n.Off {
		s.loopback(n)
	}
	if proxied {
		fmt.Fprintf(&s.text, "(allow network-outbound (remote tcp \"localhost:%d\"))\n", plan.proxyPort)
	}
	// Go and cargo verify no certificate without it, and a registry is a way out as it is.
	if proxied && n.Registries == AllRegistries {
		s.text.WriteString(seatbeltTrust)
	}
}

// closeServiceSockets leaves the sockets that the command could have made itself.
func (s *seatbeltProfile) closeServiceSockets(plan seatbeltPlan, resolves bool) {
	s.text.WriteString("(deny network-outbound (remote unix-socket))\n")
	s.rule("allow network-outbound", asSockets(s.trees(plan.writable)))
	s.rule("deny network-outbound", []string{seatbeltServiceSockets})
	open := asSockets(s.trees(plan.policy.Network.Connect.Sockets))
	if resolves {
		open = append(open, seatbeltResolver)
	}
	s.rule("allow network-outbound", open)
}

func (s *seatbeltProfile) loopback(n Network) {
	if n.Loopback || n.ProjectServers {
		s.text.WriteString(seatbeltLoopback)
	}
	if n.NoServices {
		s.rule("deny network-outbound", seatbeltPorts(seatbeltClosedPorts))
	}
	s.rule("allow network-outbound", seatbeltPorts(n.ports()))
}

func seatbeltPorts(ports []int) (filters []string) {
	for _, port := range ports {
		name := strconv.Itoa(port)
		if port == 0 {
			name = "*"
		}
		filters = append(filters, `(remote ip "localhost:`+name+`")`)
	}
	return filters
}

// A seatbeltProxy is the proxy, on the machine's own loopback.
type seatbeltProxy struct {
	server *proxy.Server
	port   int

	lock     sync.Mutex
	refusals keeper.Refusals
	limitHit bool
}

func startSeatbeltProxy(p Policy, env []string, o Options) (*seatbeltProxy, error) {
	listener, err := net.ListenTCP("tcp4", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return nil, err
	}
	defer listener.Close()
	file, err := listener.File()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	s := &seatbeltProxy{port: listener.Addr().(*net.TCPAddr).Port}
	config := p.proxyConfig(env)
	config.More = o.Registries
	config.Grant = o.GrantHost
	config.LimitHit = func() {
		s.lock.Lock()
		defer s.lock.Unlock()
		s.limitHit = true
	}
	config.Refused = func(hostPort, reason string) {
		s.lock.Lock()
		s.refusals.Add(keeper.Refusal{Kind: keeper.RefusedConnect, Target: hostPort})
		s.lock.Unlock()
		if o.Refused != nil {
			o.Refused(hostPort, reason)
		}
	}
	s.server, err = proxy.Start(file, config)
	return s, err
}

// stop ends the proxy, and adds what it saw to result.
func (s *seatbeltProxy) stop(result *Result) {
	s.server.Close()
	s.lock.Lock()
	defer s.lock.Unlock()
	result.Refusals = refusalsOf(s.refusals)
	if s.limitHit && result.LimitHit == "" {
		result.LimitHit = LimitDownload
	}
}

// withIPv4Java keeps a JVM from reaching loopback as ::ffff:127.0.0.1, which
// Seatbelt takes for another machine.
func withIPv4Java(env []string, p Policy) []string {
	const name, option = "JAVA_TOOL_OPTIONS", "-Djava.net.preferIPv4Stack=true"
	onlyLoopback := p.needsProxy() || p.Network.hasGateway() || p.Network.Off && p.Network.Loopback
	if options := getenv(env, name); onlyLoopback && !slices.Contains(strings.Fields(options), option) {
		return setenv(env, name+"="+strings.TrimSpace(option+" "+options))
	}
	return env
}
