package gate

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/mask"
	"github.com/runok/runok/internal/toolrules"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// Call is a call of one of an agent's own tools, which no shell runs.
type Call struct {
	Tool schema.Tool
	// Targets are paths, addresses, or the readings of an MCP tool's name.
	Targets []string
	// Searches says that a read also shows the files below its targets.
	Searches bool
	// Unmasked says that what it shows passes no filter.
	Unmasked bool
	// Text is all that the agent gave the tool.
	Text string
}

// CallInput returns the input for targets that a person typed. A read of a folder
// is taken for a search of it.
func CallInput(tool schema.Tool, targets []string, dir string) (Input, error) {
	switch {
	case len(targets) == 0 || slices.Contains(targets, ""):
		return Input{}, fmt.Errorf("give what the %s tool is to be judged with", tool)
	case tool == schema.MCPTool && (len(targets) > 1 || !strings.Contains(targets[0], "/")):
		return Input{}, errors.New("name one MCP tool, as SERVER/TOOL")
	}
	return Input{Call: &Call{Tool: tool, Targets: targets, Searches: tool == schema.ReadTool}, Dir: dir}, nil
}

// TestInput returns the input for a config's own test.
func TestInput(test schema.TestCase, dir string) Input {
	if test.Tool == schema.ShellTool {
		return Input{Line: test.Line.Value, Dir: dir, Hypothetical: true}
	}
	return Input{Call: &Call{Tool: test.Tool, Targets: []string{test.Line.Value}}, Dir: dir}
}

// String names the call, as the audit log does.
func (c *Call) String() string {
	if c.Tool == schema.MCPTool {
		return "mcp " + c.Targets[0]
	}
	return c.Tool.String() + " " + strings.Join(c.Targets, " ")
}

// Decide is [Gate.Line], or for an input with a call the decision on that.
func (g *Gate) Decide(in Input) (d Decision) {
	if in.Call == nil {
		return g.Line(in)
	}
	defer denyOnPanic(&d)
	call := *in.Call
	var verdicts []*rules.Verdict
	reveals := call.Tool.TakesPaths()
	for _, target := range call.Targets {
		if call.Tool.TakesPaths() && !strings.HasPrefix(target, "/") {
			target = g.absolute(target, in.Dir)
		}
		v, secret := g.judgeTarget(&call, target, in.Dir)
		verdicts, reveals = append(verdicts, v), reveals && secret
		if call.Tool == schema.MCPTool {
			break
		}
	}
	d = decide(verdicts)
	for _, v := range verdicts {
		d.abstains = d.abstains || d.action == schema.Allow && v.Rule == nil
	}
	if marker := mask.Marker(call.Text); marker != "" && call.Tool != schema.ReadTool {
		d.overrule(schema.Deny, marker+" stands for a secret that runok hid, and is not the real text; leave that part as it is")
	}
	d.ofCall, d.reveals = true, reveals
	return d
}

func (g *Gate) absolute(typed, dir string) string {
	if rest, inHome := strings.CutPrefix(typed, "~/"); inHome {
		dir, typed = g.set.Home, rest
	}
	return fspath.Dir(dir).Join(typed)
}

// OfCall reports whether the decision is on a [Call].
func (d Decision) OfCall() bool { return d.ofCall }

// Abstains reports whether the gate has no opinion on a call, which is then left
// to the client. The action is allow.
func (d Decision) Abstains() bool { return d.abstains }

// Reveals reports whether a call names only secret files, so that whoever lets
// it run means the agent to see them.
func (d Decision) Reveals() bool { return d.reveals }

// judgeTarget gives the strictest verdict of the layers. Only the base can allow.
func (g *Gate) judgeTarget(call *Call, target, dir string) (v *rules.Verdict, secret bool) {
	v = &rules.Verdict{
		Command: &shparse.Command{Kind: shparse.Simple, Source: call.Tool.String() + " " + target},
		Action:  schema.Allow, Own: schema.Allow, Reason: "no rule is about it, so the client decides",
	}
	for i, l := range g.layers {
		if why := l.unreadable(); why != "" {
			object(v, toolrules.Match{Doubt: why})
			continue
		}
		match := matchTarget(l.tools, call, target)
		if i == 0 && match.Action() == schema.Allow {
			v.Rule, v.Reason, v.Matches = match.Rule, "", []rules.Match{{Rule: match.Rule}}
		}
		object(v, match)
		if call.Tool.TakesPaths() {
			why, isSecret := l.guardFile(call, target)
			if lifted := match.Action() == schema.Allow && match.Rule.OverridesBuiltin; !lifted {
				object(v, toolrules.Match{Doubt: why})
			}
			secret = secret || isSecret
		}
	}
	switch {
	case call.Tool.TakesPaths():
		object(v, g.clientPaths().File(target, call.Tool))
		object(v, toolrules.Match{Doubt: g.guardOwnFile(call.Tool, target)})
		if call.Unmasked && g.Masks() && call.Tool == schema.ReadTool && !secret {
			object(v, toolrules.Match{Doubt: g.secretInFile(target, dir)})
		}
	case call.Tool == schema.FetchTool:
		g.guardAddress(v, target, dir)
	}
	return v, secret
}

func matchTarget(set *toolrules.Set, call *Call, target string) toolrules.Match {
	switch {
	case call.Tool == schema.MCPTool:
		return set.MCP(call.Targets)
	case call.Tool == schema.FetchTool:
		return set.Address(target)
	case call.Searches:
		below := set.Below(target, call.Tool)
		if below.Action() == schema.Deny {
			rule := *below.Rule
			rule.FixSuggestion = "search a folder that does not hold it, or use grep in the shell, which can't see it"
			below.Rule = &rule
		}
		return set.File(target, call.Tool).Or(below)
	}
	return set.File(target, call.Tool)
}

func (g *Gate) guardAddress(v *rules.Verdict, address, dir string) {
	plain, err := url.PathUnescape(address)
	if err != nil {
		plain = address
	}
	if scheme, name, _ := strings.Cut(plain, ":"); strings.EqualFold(scheme, "file") {
		read, _ := g.judgeTarget(&Call{Tool: schema.ReadTool, Unmasked: true}, "/"+strings.TrimLeft(name, "/"), dir)
		object(v, toolrules.Match{Rule: read.Rule, Doubt: objectionOf(read)})
	}
	if name := mask.Find(g.set.Root, dir).In(address + "\n" + plain); name != "" {
		object(v, toolrules.Match{Doubt: "the address holds the secret " + name})
	}
}

func objectionOf(v *rules.Verdict) string {
	if v.Action == schema.Allow {
		return ""
	}
	return v.Reason
}

// object makes a verdict as strict as a match. One with a doubt and no rule is
// an ask for that reason.
func object(v *rules.Verdict, m toolrules.Match) {
	action := m.Action()
	if action <= schema.Allow || action < v.Own || action == v.Own && !v.ByDefault {
		return
	}
	v.Own, v.Action, v.Rule, v.Reason, v.ByDefault = action, max(v.Action, action), m.Rule, m.Doubt, false
	if m.Rule != nil {
		v.Matches = append(v.Matches, rules.Match{Rule: m.Rule})
	}
}
