package gate

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/runok/runok/schema"
)

// Choice names the sandboxes of a line. It is all that the hook hands on.
type Choice struct {
	// Presets are those of the line's own sandbox; "layer:name" outside the base layer.
	Presets []string
	// Relay has an entry "PLACE:NAME" for each preset of each relayed command.
	Relay []string
}

// These stand among a relayed command's names.
const (
	// wasAsked says that a person had to approve it.
	wasAsked = "+asked"
	// isScript says that its script is run as a line of its own.
	isScript = "+script"
)

// Relayed is a command that has other rights than its line, and so is started
// by the runok process outside.
type Relayed struct {
	// at is [shparse.Command.NameAt].
	at            int
	asked, script bool
	// brief is the start of its text, where the line has been judged.
	brief   string
	sandbox *Confinement
}

// NameAt is that of the command in its line.
func (r Relayed) NameAt() int { return r.at }

// String is the start of the command's text.
func (r Relayed) String() string { return r.brief }

// IsScript reports whether each command of its script gets a sandbox of its own.
func (r Relayed) IsScript() bool { return r.script }

// Sandbox is nil if the command runs with none.
func (r Relayed) Sandbox() *Confinement { return r.sandbox }

// Sandboxes are all that a line runs in.
type Sandboxes struct {
	line    *Confinement
	relayed []Relayed
}

// Line is the sandbox of the line's bash, or nil if it has none.
func (s Sandboxes) Line() *Confinement { return s.line }

// Relayed are the commands that don't run in it.
func (s Sandboxes) Relayed() []Relayed { return s.relayed }

// All lists the sandboxes, the line's own first.
func (s Sandboxes) All() (all []*Confinement) {
	all = append(all, s.line)
	for _, r := range s.relayed {
		all = append(all, r.sandbox)
	}
	return slices.DeleteFunc(all, func(c *Confinement) bool { return c == nil })
}

// Choice returns the names from which [Gate.Sandboxes] makes s again, but for its flags.
func (s Sandboxes) Choice() (named Choice) {
	if s.line != nil {
		named.Presets = s.line.chosen.names()
	}
	for _, r := range s.relayed {
		names := []string{schema.NoSandbox}
		if r.sandbox != nil {
			names = r.sandbox.chosen.names()
		}
		if r.asked {
			names = append(names, wasAsked)
		}
		if r.script {
			names = append(names, isScript)
		}
		for _, name := range names {
			named.Relay = append(named.Relay, strconv.Itoa(r.at)+":"+name)
		}
	}
	return named
}

// Digest changes when the presets, the grants or the root do. It is empty for no sandbox.
func (s Sandboxes) Digest() string {
	var digests []string
	for _, c := range s.All() {
		digests = append(digests, c.digest)
	}
	if len(digests) > 1 {
		return shortSum(strings.Join(digests, ""))
	}
	return strings.Join(digests, "")
}

// Confine returns the line's own sandbox of a choice, or nil if it names none.
func (g *Gate) Confine(named Choice) (*Confinement, error) { return g.confineByNames(named.Presets) }

// Sandboxes returns all that [Gate.Line] gave with this choice.
func (g *Gate) Sandboxes(named Choice) (s Sandboxes, err error) {
	if s.line, err = g.confineByNames(named.Presets); err != nil {
		return Sandboxes{}, err
	}
	names := map[int][]string{}
	for _, entry := range named.Relay {
		place, name, _ := strings.Cut(entry, ":")
		at, err := strconv.Atoi(place)
		if err != nil || at <= 0 || name == "" {
			return Sandboxes{}, fmt.Errorf("--relay takes PLACE:PRESET, not %q", entry)
		}
		if names[at] == nil {
			s.relayed = append(s.relayed, Relayed{at: at})
		}
		names[at] = append(names[at], name)
	}
	for i := range s.relayed {
		r := &s.relayed[i]
		r.asked, r.script = slices.Contains(names[r.at], wasAsked), slices.Contains(names[r.at], isScript)
		presets := slices.DeleteFunc(names[r.at], func(name string) bool { return name == wasAsked || name == isScript || name == schema.NoSandbox })
		if r.sandbox, err = g.confineByNames(presets); err != nil {
			return Sandboxes{}, err
		}
	}
	return s, nil
}

func (g *Gate) confineByNames(names []string) (*Confinement, error) {
	chosen := make(choices, len(names))
	for i, name := range names {
		var err error
		if chosen[i], err = g.lookUp(name); err != nil {
			return nil, err
		}
	}
	return g.confinementOf(chosen)
}

// ofAsk tells a person where the commands that they are asked about would run.
func (s Sandboxes) ofAsk() (texts []string) {
	var described choices
	for _, r := range s.relayed {
		switch {
		case !r.asked:
		case r.script:
			texts = append(texts, "what asks in `"+r.brief+"` may run with no sandbox")
		case r.sandbox == nil:
			texts = append(texts, "`"+r.brief+"` would run with no sandbox")
		default:
			described.add(r.sandbox.chosen...)
		}
	}
	if texts == nil && described == nil && s.line != nil {
		described = s.line.chosen
	}
	return append(texts, described.descriptions()...)
}
