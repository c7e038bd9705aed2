// Package hosts decides which hosts and addresses a policy's lists admit. It
// is pure: it neither resolves names nor connects.
package hosts

import (
	"fmt"
	"net/netip"
	"strconv"
	"strings"
)

// Forms tells people what an entry may look like.
const Forms = "write example.com, *.example.com, example.com:443, 192.0.2.1, [2001:db8::1]:443 or 192.0.2.0/24"

// Entry is one item of a host list.
type Entry struct {
	name      string       // a name, "*.name" or "*"; empty for addresses
	addresses netip.Prefix // a single address is a prefix of full length
	port      uint16       // 0 is any
}

// Parse reads an entry: a host, "*.domain" (one label), "*", an address or a
// CIDR range, each with an optional port.
func Parse(text string) (Entry, error) {
	host, port, ok := splitPort(text)
	if !ok {
		return Entry{}, fmt.Errorf("%q is not a host with a valid port", text)
	}
	if prefix, err := netip.ParsePrefix(host); err == nil {
		if addr := prefix.Addr(); addr.Is4In6() && prefix.Bits() >= 96 {
			prefix = netip.PrefixFrom(addr.Unmap(), prefix.Bits()-96)
		}
		return Entry{addresses: prefix.Masked(), port: port}, nil
	}
	if addr, err := netip.ParseAddr(host); err == nil {
		addr = plain(addr)
		return Entry{addresses: netip.PrefixFrom(addr, addr.BitLen()), port: port}, nil
	}
	name := foldName(host)
	if name != "*" && !validName(strings.TrimPrefix(name, "*.")) {
		return Entry{}, fmt.Errorf("%q is not a host name, an address or a range", text)
	}
	return Entry{name: name, port: port}, nil
}

// String returns the entry in its usual spelling, which [Parse] accepts.
func (e Entry) String() string {
	switch {
	case e.name != "":
		return joinPort(e.name, e.port)
	case e.addresses.IsSingleIP():
		return joinPort(e.addresses.Addr().String(), e.port)
	}
	return joinPort(e.addresses.String(), e.port)
}

// Target is where a client wants to connect.
type Target struct {
	Name string     // in lower case; empty when Addr is set
	Addr netip.Addr // set when the client gave an address
	Port uint16
}

// ParseTarget reads "host:port". A defaultPort other than 0 makes the port optional.
func ParseTarget(text string, defaultPort uint16) (Target, error) {
	host, port, ok := splitPort(text)
	if port == 0 {
		port = defaultPort
	}
	if !ok || port == 0 {
		return Target{}, fmt.Errorf("%q is not a host with a valid port", text)
	}
	return NewTarget(host, port)
}

// NewTarget checks that host is a name or an address.
func NewTarget(host string, port uint16) (Target, error) {
	if addr, err := netip.ParseAddr(host); err == nil && addr.Zone() == "" {
		return Target{Addr: plain(addr), Port: port}, nil
	}
	name := foldName(host)
	if !validName(name) {
		return Target{}, fmt.Errorf("%q is not a host name or an address", host)
	}
	return Target{Name: name, Port: port}, nil
}

// String returns "host:port".
func (t Target) String() string {
	if t.Name != "" {
		return joinPort(t.Name, t.Port)
	}
	return joinPort(t.Addr.String(), t.Port)
}

// plain removes what would let one address pass for another.
func plain(addr netip.Addr) netip.Addr {
	return addr.Unmap().WithZone("")
}

func foldName(name string) string {
	return strings.Map(func(c rune) rune {
		if 'A' <= c && c <= 'Z' {
			return c + 'a' - 'A'
		}
		return c
	}, strings.TrimSuffix(name, "."))
}

// validName refuses a name that ends in a number, as some resolvers read
// "127.1" and "0x7f000001" as addresses.
func validName(name string) bool {
	var last string
	for last = range strings.SplitSeq(name, ".") {
		if last == "" || len(last) > 63 || strings.Trim(last, "abcdefghijklmnopqrstuvwxyz0123456789-_") != "" {
			return false
		}
	}
	digits, hex := strings.CutPrefix(last, "0x")
	if hex {
		return strings.Trim(digits, "0123456789abcdef") != "" && len(name) <= 253
	}
	return strings.Trim(digits, "0123456789") != "" && len(name) <= 253
}

// splitPort returns port 0 when text has none.
func splitPort(text string) (host string, port uint16, ok bool) {
	var digits string
	if inner, bracketed := strings.CutPrefix(text, "["); bracketed {
		host, rest, closed := strings.Cut(inner, "]")
		if !closed || rest == "" {
			return host, 0, closed
		}
		if digits, ok = strings.CutPrefix(rest, ":"); !ok {
			return "", 0, false
		}
		text = host
	} else if strings.Count(text, ":") == 1 {
		text, digits, _ = strings.Cut(text, ":")
	} else {
		return text, 0, true
	}
	number, err := strconv.ParseUint(digits, 10, 16)
	return text, uint16(number), err == nil && number != 0
}

func joinPort(host string, port uint16) string {
	switch {
	case port == 0:
		return host
	case strings.Contains(host, ":"):
		host = "[" + host + "]"
	}
	return host + ":" + strconv.Itoa(int(port))
}

// LocalPort returns the port of an entry that means this machine's loopback, or
// 0 for all its ports.
func (e Entry) LocalPort() (port int, local bool) {
	addr := e.addresses.Addr()
	return int(e.port), isLocalhost(e.name) || e.addresses.IsSingleIP() && (addr.IsLoopback() || addr.IsUnspecified())
}
