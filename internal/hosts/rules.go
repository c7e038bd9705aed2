package hosts

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
)

// Why a target is refused. An address that no entry names is an [*AddressError].
var (
	ErrUnlisted = errors.New("it is not among the allowed hosts")
	ErrDenied   = errors.New("it is among the denied hosts")
)

// AddressError refuses an address that is not public.
type AddressError struct {
	Addr netip.Addr
}

func (e *AddressError) Error() string {
	return fmt.Sprintf("its address %s is %s, and the allowed hosts don't name that address or its range", e.Addr, Classify(e.Addr))
}

// Rules admits what every allow list matches and no deny entry does.
type Rules struct {
	allow [][]Entry
	deny  []Entry
	// only, unless nil, holds the exceptions to a closed network.
	only []Entry
}

// Only returns rules that admit no more than the entries name. Somebody chose
// each of these on purpose, so a name among them may lead to a private address,
// and one with a port to loopback.
func (r Rules) Only(entries []string) (_ Rules, err error) {
	r.only, err = parseAll(entries)
	return r, err
}

// MayReach reports whether a name is admitted on any port.
func (r Rules) MayReach(name string) bool {
	return slices.ContainsFunc(slices.Concat(slices.Concat(r.allow...), r.only), func(e Entry) bool {
		return r.admit(Target{Name: name, Port: e.port}, netip.Addr{}) == nil
	})
}

// Compile parses the lists of a policy.
func Compile(allow [][]string, deny []string) (Rules, error) {
	var rules Rules
	for _, list := range allow {
		entries, err := parseAll(list)
		if err != nil {
			return Rules{}, err
		}
		rules.allow = append(rules.allow, entries)
	}
	var err error
	rules.deny, err = parseAll(deny)
	return rules, err
}

func parseAll(list []string) ([]Entry, error) {
	entries := make([]Entry, len(list))
	for i, text := range list {
		var err error
		if entries[i], err = Parse(text); err != nil {
			return nil, err
		}
	}
	return entries, nil
}

// Granting returns rules in which every allow list also names t.
func (r Rules) Granting(t Target) Rules {
	entry := Entry{name: t.Name, port: t.Port}
	if t.Name == "" {
		entry.addresses = netip.PrefixFrom(t.Addr, t.Addr.BitLen())
	}
	granted := Rules{deny: r.deny, only: r.only}
	for _, list := range r.allow {
		granted.allow = append(granted.allow, append(slices.Clip(list), entry))
	}
	return granted
}

// Admit judges a target before any name is looked up, so that a refused name
// never reaches DNS. It returns the addresses to dial when it knows them. When
// it returns none, the caller resolves the name and calls [Rules.AdmitAddress].
func (r Rules) Admit(t Target) ([]netip.Addr, error) {
	candidates := []netip.Addr{t.Addr}
	if isLocalhost(t.Name) {
		candidates = []netip.Addr{netip.AddrFrom4([4]byte{127, 0, 0, 1}), netip.IPv6Loopback()}
	}
	var admitted []netip.Addr
	var refusal error
	for _, addr := range candidates {
		err := r.admit(t, addr)
		switch {
		case errors.Is(err, ErrDenied):
			return nil, err
		case err == nil && addr.IsValid():
			admitted = append(admitted, addr)
		case refusal == nil:
			refusal = err
		}
	}
	if admitted != nil {
		return admitted, nil
	}
	return nil, refusal
}

// admit takes the zero address for a name that is not resolved yet.
func (r Rules) admit(t Target, addr netip.Addr) error {
	matches := func(e Entry) bool { return e.matches(t, addr) }
	if slices.ContainsFunc(r.deny, matches) {
		return ErrDenied
	}
	for _, list := range r.allow {
		if !slices.ContainsFunc(list, matches) {
			return ErrUnlisted
		}
	}
	if r.only != nil && !slices.ContainsFunc(r.only, matches) {
		return ErrUnlisted
	}
	if !addr.IsValid() {
		return nil
	}
	return r.AdmitAddress(t, addr)
}

// AdmitAddress judges one of the addresses of an admitted target.
func (r Rules) AdmitAddress(t Target, addr netip.Addr) error {
	addr = plain(addr)
	if slices.ContainsFunc(r.deny, func(e Entry) bool { return e.matches(t, addr) }) {
		return fmt.Errorf("%w, by its address %s", ErrDenied, addr)
	}
	special := blockOf(carried(addr))
	if special.class == Public {
		return nil
	}
	// A range such as 0.0.0.0/0 holds the address, but does not name it.
	names := func(e Entry) bool {
		return e.matches(t, addr) && (e.addresses.Bits() >= special.bits || isLocalhost(e.name))
	}
	unnamed := func(list []Entry) bool { return !slices.ContainsFunc(list, names) }
	leadsThere := func(e Entry) bool {
		nearby := special.class == Private || special.class == Loopback && e.port != 0
		return names(e) || nearby && e.name != "" && e.name != "*" && e.matches(t, addr)
	}
	vouched := slices.ContainsFunc(r.only, leadsThere) || r.only == nil && len(r.allow) > 0
	if !vouched || slices.ContainsFunc(r.allow, unnamed) {
		return &AddressError{addr}
	}
	return nil
}

// Matches reports whether the entry covers t as it is written, unresolved.
func (e Entry) Matches(t Target) bool {
	return e.matches(t, t.Addr)
}

func (e Entry) matches(t Target, addr netip.Addr) bool {
	switch {
	case e.port != 0 && e.port != t.Port:
		return false
	case e.name == "":
		return e.addresses.Contains(addr) || e.addresses.Contains(carried(addr))
	case e.name == "*":
		return true
	}
	if domain, wildcard := strings.CutPrefix(e.name, "*."); wildcard {
		_, parent, _ := strings.Cut(t.Name, ".")
		return parent == domain
	}
	return e.name == t.Name
}

// isLocalhost reports whether a name means loopback by definition (RFC 6761).
func isLocalhost(name string) bool {
	return name == "localhost" || strings.HasSuffix(name, ".localhost")
}

// IsLocalhost reports whether t's name means loopback by definition.
func (t Target) IsLocalhost() bool { return isLocalhost(t.Name) }
