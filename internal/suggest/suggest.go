// Package suggest turns the lines that asked into narrow allow rules, and adds
// them to a config file.
package suggest

import (
	"cmp"
	"slices"
	"strings"

	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/configedit"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

const (
	maxTests     = 2
	maxTestBytes = 160
)

// Prompt is a line that asked, Count times.
type Prompt struct {
	Line, Dir string
	Count     int
}

// Proposal is a rule, and what it would have done.
type Proposal struct {
	configedit.Rule
	// Saves counts the prompts that the rule ends on its own, and
	// SavesWithOthers those that also need other proposals.
	Saves           int `json:"saves"`
	SavesWithOthers int `json:"saves_with_others"`
	// Unconfined says that it runs a project's code with no sandbox.
	Unconfined bool `json:"unconfined"`
}

// Obstacle is why no rule is proposed for a line.
type Obstacle uint8

// The obstacles. A line with several has the last of them.
const (
	// Settled lines no longer ask.
	Settled Obstacle = iota + 1
	// Elsewhere lines ran where the target file has no say.
	Elsewhere
	// NeedsSandbox lines run a script, and no preset is at hand.
	NeedsSandbox
	// InlineCode lines give an interpreter its code.
	InlineCode
	// Risky lines destroy, publish, install or touch secrets.
	Risky
	// Unreadable lines have a part that no pattern can match.
	Unreadable
	// Overruled lines would ask whatever allow rule is added.
	Overruled
)

// Report is the proposals, and how many prompts none of them ends.
type Report struct {
	Proposals []Proposal
	Left      map[Obstacle]int
}

func (p Proposal) helps() int { return p.Saves + p.SavesWithOthers }

// Best returns the proposals that help to end the most prompts, and at least
// minimum of them, ranked by what each saves on its own.
func (r Report) Best(limit, minimum int) []Proposal {
	best := slices.DeleteFunc(slices.Clone(r.Proposals), func(p Proposal) bool { return p.helps() < minimum })
	slices.SortFunc(best, func(a, b Proposal) int { return cmp.Or(b.helps()-a.helps(), cmp.Compare(a.Pattern, b.Pattern)) })
	best = best[:min(len(best), limit)]
	slices.SortStableFunc(best, func(a, b Proposal) int { return b.Saves - a.Saves })
	return best
}

// candidate is a family, and the prompts that have a member of it.
type candidate struct {
	family
	Proposal
	prompts []*pending
}

// pending is a prompt that only default asks cause.
type pending struct {
	Prompt
	set   *config.Set
	needs []*candidate
}

// propose judges each line again with its rules added, so what it reports as
// saved is what the gate would allow.
func (p *proposer) propose(prompts []Prompt, setFor func(dir string) *config.Set) (Report, error) {
	p.gates, p.byKey = map[gateKey]*gate.Gate{}, map[string]*candidate{}
	report := Report{Left: map[Obstacle]int{}}
	var waiting []*pending
	for _, prompt := range prompts {
		line := &pending{Prompt: prompt, set: setFor(prompt.Dir)}
		if line.set == nil {
			report.Left[Elsewhere] += prompt.Count
			continue
		}
		g, err := p.gate(line.set)
		if err != nil {
			return report, err
		}
		if obstacle := p.enter(g, line); obstacle != 0 {
			report.Left[obstacle] += prompt.Count
		} else {
			waiting = append(waiting, line)
		}
	}
	for _, c := range p.candidates {
		p.draft(c)
	}
	for _, line := range waiting {
		if !p.credit(line) {
			report.Left[Overruled] += line.Count
		}
	}
	for _, c := range p.candidates {
		if c.helps() > 0 {
			report.Proposals = append(report.Proposals, c.Proposal)
		}
	}
	return report, nil
}

type proposer struct {
	// sandbox goes on every rule, else codeSandbox on those that run code.
	sandbox, codeSandbox string
	// confined says that such rules get a sandbox, if only the default one.
	confined bool

	gates      map[gateKey]*gate.Gate
	byKey      map[string]*candidate
	candidates []*candidate
}

type gateKey struct {
	set      *config.Set
	patterns string
}

// maxGates bounds the memory of compiled configs.
const maxGates = 32

// gate returns the gate of a config with the candidates' rules added.
func (p *proposer) gate(set *config.Set, added ...*candidate) (*gate.Gate, error) {
	key := gateKey{set: set}
	var extra []schema.Rule
	for _, c := range added {
		key.patterns += c.Pattern + "\n"
		extra = append(extra, schema.Rule{Action: schema.Allow, Pattern: schema.Text{Value: c.Pattern}, Sandbox: schema.Text{Value: c.Sandbox}})
	}
	if g := p.gates[key]; g != nil {
		return g, nil
	}
	g, err := gate.Open(gate.Request{Set: withRules(set, extra)})
	if len(p.gates) >= maxGates {
		clear(p.gates)
	}
	p.gates[key] = g
	return g, err
}

// withRules returns the set with more rules. The limits that are not silent are
// merged over the user's config, so they get them too.
func withRules(set *config.Set, extra []schema.Rule) *config.Set {
	extend := func(layer *config.Layer) *config.Layer {
		extended, settings := *layer, *layer.Config
		settings.Rules = slices.Concat(settings.Rules, extra)
		extended.Config = &settings
		return &extended
	}
	extended := *set
	extended.Base, extended.Ceilings = extend(set.Base), slices.Clone(set.Ceilings)
	for i, layer := range set.Ceilings {
		if !layer.Silent {
			extended.Ceilings[i] = extend(layer)
		}
	}
	return &extended
}

// enter puts the commands that make a line ask into their families, if every
// one of them may have a rule.
func (p *proposer) enter(g *gate.Gate, line *pending) Obstacle {
	decision := g.Line(gate.Input{Line: line.Line, Dir: line.Dir})
	if decision.Action() != schema.Ask {
		return Settled
	}
	commands, obstacle := unmatched(decision.Verdicts())
	if len(commands) == 0 && obstacle == 0 {
		obstacle = Overruled
	}
	families := make([]family, len(commands))
	for i, command := range commands {
		var found Obstacle
		families[i], found = p.place(g, command, line.Dir)
		obstacle = max(obstacle, found)
	}
	if obstacle != 0 {
		return obstacle
	}
	for i, command := range commands {
		key := families[i].key(command)
		c := p.byKey[key]
		if c == nil {
			c = &candidate{family: families[i]}
			p.byKey[key], p.candidates = c, append(p.candidates, c)
		}
		c.members = append(c.members, command)
		if !slices.Contains(line.needs, c) {
			line.needs, c.prompts = append(line.needs, c), append(c.prompts, line)
		}
	}
	return 0
}

func (p *proposer) place(g *gate.Gate, command *shparse.Command, dir string) (family, Obstacle) {
	f, obstacle := familyOf(command)
	if obstacle != 0 {
		return f, obstacle
	}
	if f.needsSandbox && !p.confined {
		return f, NeedsSandbox
	}
	// Where the config allows some forms already, it left the others out on
	// purpose, and a "*" would undo that.
	if f.open && g.Line(gate.Input{Words: f.fixed, Dir: dir}).Action() == schema.Allow {
		f.open = false
	}
	if f.key(command) == "" {
		return f, Unreadable
	}
	return f, 0
}

// unmatched returns the commands that ask only because no rule matches them.
func unmatched(verdicts []*rules.Verdict) (commands []*shparse.Command, obstacle Obstacle) {
	for _, v := range verdicts {
		if v.Action == schema.Allow {
			continue
		}
		inner, found := unmatched(v.Inner)
		commands, obstacle = append(commands, inner...), max(obstacle, found)
		switch c := v.Command; {
		case c.Kind == shparse.Opaque:
			obstacle = max(obstacle, Unreadable)
		case c.Kind == shparse.Privileged:
			obstacle = max(obstacle, Risky)
		case v.Own <= schema.Allow && len(v.Inner) > 0:
		case v.ByDefault && c.Kind == shparse.Simple && len(v.Inner) == 0 && c.Tampering == "" && len(c.Words) > 0:
			commands = append(commands, c)
		default:
			obstacle = Overruled
		}
	}
	return commands, obstacle
}

// draft writes a candidate's rule. Its tests are the shortest of its members
// that pass; with none, it is left without a pattern.
func (p *proposer) draft(c *candidate) {
	c.Rule = configedit.Rule{Action: schema.Allow, Pattern: c.pattern(), Sandbox: p.sandbox}
	if c.runsCode {
		c.Sandbox = cmp.Or(p.sandbox, p.codeSandbox)
		c.Unconfined = !p.confined
	}
	var examples []string
	for _, member := range c.members {
		examples = append(examples, example(member))
	}
	slices.SortFunc(examples, func(a, b string) int { return cmp.Or(len(a)-len(b), cmp.Compare(a, b)) })
	first := c.prompts[0]
	g, err := p.gate(first.set, c)
	for _, line := range slices.Compact(examples) {
		if err == nil && len(c.Tests) < maxTests && g.Line(gate.Input{Line: line, Dir: first.Dir}).Action() == schema.Allow {
			c.Tests = append(c.Tests, line)
		}
	}
}

// example returns a command as a line of its own. Assignments are left out, as
// they may hold secrets, and so is text that is unfit to show.
func example(c *shparse.Command) string {
	var words []string
	size := 0
	for _, word := range c.Words {
		text := word.Text
		if word.Appended {
			continue
		}
		if size += len(text); len(words) > 0 && !isLiteral(word) && (word.Unknown || !isText(text) || size > maxTestBytes) {
			text = "example"
		}
		words = append(words, shparse.Quote(text))
	}
	return strings.Join(words, " ")
}

// credit counts a prompt as saved if its line is allowed with the rules it needs.
func (p *proposer) credit(line *pending) bool {
	if slices.ContainsFunc(line.needs, func(c *candidate) bool { return len(c.Tests) == 0 }) {
		return false
	}
	g, err := p.gate(line.set, line.needs...)
	if err != nil || g.Line(gate.Input{Line: line.Line, Dir: line.Dir}).Action() != schema.Allow {
		return false
	}
	for _, c := range line.needs {
		if len(line.needs) == 1 {
			c.Saves += line.Count
		} else {
			c.SavesWithOthers += line.Count
		}
	}
	return true
}
