package agent

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// rule is one of a client's own rules about shell commands.
type rule struct {
	action schema.Action
	// text is the rule as the user wrote it, and origin a file or a flag.
	text, origin string
	// rank orders the rules that match; among equals the strictest wins.
	rank    int
	matches func(*subject) bool
}

type ruleSet []rule

type loadedRules struct {
	set ruleSet
	err error
}

// subject is one command of a line.
type subject struct {
	*shparse.Command
	words []string
	// spellings are the texts by which a rule may know the command.
	spellings []string
}

func newSubject(command *shparse.Command) *subject {
	s := &subject{Command: command}
	for _, word := range command.Words {
		if !word.Appended {
			s.words = append(s.words, word.Text)
		}
	}
	if len(s.words) > 0 {
		joined := strings.Join(s.words, " ")
		byName := path.Base(s.words[0]) + joined[len(s.words[0]):]
		s.spellings = slices.Compact([]string{command.Source, joined, byName})
	}
	return s
}

// plainSubject is a command made of words that need no quotes.
func plainSubject(words ...string) *subject {
	return &subject{Command: &shparse.Command{}, words: words, spellings: []string{strings.Join(words, " ")}}
}

// winner returns the rule that decides a command, or the zero rule.
func (set ruleSet) winner(s *subject) rule {
	var best rule
	for _, r := range set {
		beats := best.action == 0 || r.rank > best.rank || r.rank == best.rank && r.action > best.action
		if beats && r.matches(s) {
			best = r
		}
	}
	return best
}

// strictest returns the strictest winner among commands and all that they run.
func (set ruleSet) strictest(commands []*shparse.Command) rule {
	var worst rule
	for _, command := range commands {
		for _, r := range []rule{set.winner(newSubject(command)), set.strictest(command.Inner)} {
			if r.action > worst.action {
				worst = r
			}
		}
	}
	return worst
}

func (r *Request) rules() (ruleSet, error) {
	if r.loaded == nil {
		r.loaded = &loadedRules{}
		r.loaded.set, r.loaded.err = r.Client.rules(r)
	}
	return r.loaded.set, r.loaded.err
}

// AllowOverridesRules reports whether the client skips its own rules after the
// hook's allow. Every client skips them for a line that is rewritten.
func (r *Request) AllowOverridesRules() bool { return r.Client.allowOverrides }

// ForBash reports whether a shell tool's line is one that runok can read and rewrite.
func (r *Request) ForBash() bool { return !r.powerShell }

// MayAllowTool reports whether an allow for a tool other than the shell would
// only spare a prompt, and lift no rule or mode of the client's own.
func (r *Request) MayAllowTool() bool {
	mayLiftRule := r.Client.allowOverrides && (r.Client.limitsTools == nil || r.Client.limitsTools(r))
	return !mayLiftRule && r.Mode() == Working
}

// LeavesSandboxForTicket reports whether the client runs in a sandbox of its own
// all but a rewrite to [Rewrite.Allowed], also after a prompt.
func (r *Request) LeavesSandboxForTicket() bool {
	return r.Client.leavesSandboxForTicket != nil && r.Client.leavesSandboxForTicket(r)
}

// Objection returns what the client's own rules have against a line: deny or
// ask with a reason, or the zero Reply. Rules that can't be read give ask.
func (r *Request) Objection(commands []*shparse.Command, line string) Reply {
	set, err := r.rules()
	var found rule
	if slices.ContainsFunc(set, func(r rule) bool { return r.action > schema.Allow }) {
		found = set.strictest(commands)
		// A rule may name a whole pipeline.
		whole := &subject{Command: &shparse.Command{}, spellings: []string{strings.TrimSpace(line)}}
		if r := set.winner(whole); r.action > found.action {
			found = r
		}
	}
	reason := r.describe(found)
	switch {
	case found.action == schema.Deny:
		return Reply{Action: schema.Deny, Reason: "denied by " + reason}
	case found.action == schema.Ask:
		return Reply{Action: schema.Ask, Reason: reason + " asks first"}
	case r.powerShell:
		return Reply{Action: schema.Ask, Reason: "the line is for PowerShell, which runok can neither read nor confine"}
	case err != nil:
		return Reply{Action: schema.Ask, Reason: fmt.Sprintf("runok can't read %s's own rules: %v", r.Client.Title, err)}
	}
	return Reply{}
}

// PromptsFor reports whether the client's own rules will put a rewritten
// command to a person, whatever the hook replies.
func (r *Request) PromptsFor(w Rewrite) bool {
	set, err := r.rules()
	return err == nil && r.Client.promptsForRewrite && set.winner(plainSubject(w.String())).action == schema.Ask
}

// SkipsPromptForTicket reports whether the client has runok's rule that runs a rewrite to
// [Rewrite.Allowed] with no prompt.
func (r *Request) SkipsPromptForTicket() bool {
	return r.Client.hasTicketRule != nil && r.Client.hasTicketRule(r)
}

// spelled makes a matcher from a test of a command's text.
func spelled(test func(string) bool) func(*subject) bool {
	return func(s *subject) bool { return slices.ContainsFunc(s.spellings, test) }
}

// startsWith matches the commands whose first words are prefix.
func startsWith(prefix string) func(*subject) bool {
	return spelled(func(text string) bool {
		rest, ok := strings.CutPrefix(text, prefix)
		return ok && (rest == "" || prefix == "" || rest[0] == ' ')
	})
}

// wildcard matches as Claude Code and OpenCode do: * is any text, \* a star,
// and a closing " *" may be nothing. With anyOne, ? is any one byte.
func wildcard(pattern string, anyOne bool) func(*subject) bool {
	bare := strings.TrimSuffix(pattern, " *")
	return spelled(func(text string) bool {
		return matchWildcard(pattern, text, anyOne) || bare != pattern && matchWildcard(bare, text, anyOne)
	})
}

func matchWildcard(pattern, text string, anyOne bool) bool {
	p, t, afterStar, starEnd := 0, 0, -1, 0
	for t < len(text) {
		switch {
		case pattern[p:] == "*":
			return true
		case p < len(pattern) && pattern[p] == '*':
			p++
			afterStar, starEnd = p, t
		case strings.HasPrefix(pattern[p:], `\*`) && text[t] == '*':
			p, t = p+2, t+1
		case p < len(pattern) && (pattern[p] == text[t] || anyOne && pattern[p] == '?'):
			p, t = p+1, t+1
		case afterStar >= 0:
			starEnd++
			p, t = afterStar, starEnd
		default:
			return false
		}
	}
	return strings.Trim(pattern[p:], "*") == ""
}

// ToolRule splits a rule of the form Tool(argument), or Tool alone.
func ToolRule(entry string) (tool, argument string) {
	tool, rest, found := strings.Cut(strings.TrimSpace(entry), "(")
	if argument, closed := strings.CutSuffix(rest, ")"); closed || !found {
		return tool, argument
	}
	return "", ""
}

// toolList splits the values of a flag at blanks and commas outside parentheses.
func toolList(values []string) []string {
	depth := 0
	return strings.FieldsFunc(strings.Join(values, ","), func(r rune) bool {
		switch r {
		case '(':
			depth++
		case ')':
			depth--
		}
		return depth <= 0 && (r == ',' || r == ' ')
	})
}

// PathRules returns the client's own denies and asks about files, as rules of
// runok with absolute patterns.
func (r *Request) PathRules(string) []schema.Rule {
	if r.Client.pathRules == nil {
		return nil
	}
	return r.Client.pathRules(r)
}

// addPathRule leaves out a pattern that is no glob, which matches nothing in the client.
func (r *Request) addPathRule(rules []schema.Rule, found rule, tool schema.Tool, pattern string) []schema.Rule {
	if !doublestar.ValidatePattern(pattern) {
		return rules
	}
	return append(rules, schema.Rule{
		Action: found.action, Tool: tool, Message: r.describe(found),
		Pattern: schema.Text{Value: pattern, Pos: schema.Pos{File: found.origin}},
	})
}

func (r *Request) describe(found rule) string {
	return fmt.Sprintf("%s's own rule %s in %s", r.Client.Title, found.text, found.origin)
}

// anchored makes a pattern absolute.
func anchored(dir, pattern string) string {
	if rest, inHome := strings.CutPrefix(pattern, "~/"); inHome {
		dir, pattern = places.Home(), rest
	}
	return fspath.Dir(fspath.Escape(dir)).Join(pattern)
}
