package toolrules

import (
	"errors"
	"net/url"
	"strings"

	"github.com/runok/runok/internal/hosts"
	"github.com/runok/runok/schema"
)

// Address matches the host of a URL. If that can't be told for sure, any deny
// or ask may apply.
func (s *Set) Address(address string) (found Match) {
	target, err := hostOf(address)
	for _, rule := range s.others {
		if rule.Tool != schema.FetchTool {
			continue
		}
		for _, entry := range s.hostEntries(rule.Pattern.Value) {
			switch objects := rule.Action != schema.Allow; {
			case err == nil && matchesHost(entry, target, objects), objects && entry.String() == "*":
				found = found.Or(Match{Rule: rule})
			case err != nil && objects:
				found = found.Or(Match{rule, "can't tell which host this address names, and a rule is against " + rule.Pattern.Value})
			}
		}
	}
	return found
}

func (s *Set) hostEntries(pattern string) (entries []hosts.Entry) {
	values := []schema.VarValue{{Text: schema.Text{Value: pattern}}}
	if name, refers := strings.CutPrefix(pattern, "<var:"); refers {
		values = s.vars[strings.TrimSuffix(name, ">")].Values
	}
	for _, value := range values {
		if entry, err := hosts.Parse(value.Value); err == nil {
			entries = append(entries, entry)
		}
	}
	return entries
}

// matchesHost lets the "*." of a rule that objects stand for several labels.
func matchesHost(entry hosts.Entry, target hosts.Target, objects bool) bool {
	for deeper := true; deeper; _, target.Name, deeper = strings.Cut(target.Name, ".") {
		if entry.Matches(target) {
			return true
		}
		if !objects || !strings.HasPrefix(entry.String(), "*.") {
			break
		}
	}
	return false
}

// hostOf reads an address as browsers and the clients do, which net/url does
// not. It refuses a host that they would first convert: one with a letter
// beyond ASCII, or a number for an address.
func hostOf(address string) (hosts.Target, error) {
	address = strings.NewReplacer("\t", "", "\n", "", "\r", "", `\`, "/").Replace(strings.TrimSpace(address))
	rest, port := address, uint16(443)
	switch scheme, after, _ := strings.Cut(address, ":"); {
	case strings.EqualFold(scheme, "http"):
		rest, port = after, 80
	case strings.EqualFold(scheme, "https"):
		rest = after
	case strings.HasPrefix(after, "//") && !strings.ContainsAny(scheme, "/?#"):
		return hosts.Target{}, errors.New("not a web address")
	}
	authority := strings.TrimLeft(rest, "/")
	if end := strings.IndexAny(authority, "/?#"); end >= 0 {
		authority = authority[:end]
	}
	host, err := url.PathUnescape(authority[strings.LastIndexByte(authority, '@')+1:])
	if err != nil {
		return hosts.Target{}, err
	}
	return hosts.ParseTarget(strings.TrimSuffix(host, ":"), port)
}
