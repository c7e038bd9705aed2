package toolrules

import (
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/runok/runok/schema"
)

// MCP matches one call by the readings of its name, each SERVER/TOOL, with no
// server where the client does not tell it. A deny or an ask holds for any
// reading, and an allow only for the first.
func (s *Set) MCP(readings []string) (found Match) {
	for _, rule := range s.others {
		if rule.Tool != schema.MCPTool {
			continue
		}
		wantServer, wantTool, _ := strings.Cut(rule.Pattern.Value, "/")
		for i, reading := range readings {
			server, tool, _ := strings.Cut(reading, "/")
			switch objects := rule.Action != schema.Allow; {
			case !objects && i > 0, !matchesName(wantTool, tool):
			case matchesName(wantServer, server):
				found = found.Or(Match{Rule: rule})
			case server == "" && objects:
				found = found.Or(Match{rule, "the client does not say whose tool " + tool + " is, and a rule is against " + rule.Pattern.Value})
			}
		}
	}
	return found
}

// matchesName ignores what clients change when they make a name into a word.
func matchesName(pattern, name string) bool {
	fold := func(r rune) rune {
		if strings.ContainsRune("-.: /", r) {
			return '_'
		}
		return r
	}
	return doublestar.MatchUnvalidated(pattern, name) ||
		doublestar.MatchUnvalidated(strings.ToLower(strings.Map(fold, pattern)), strings.ToLower(strings.Map(fold, name)))
}
