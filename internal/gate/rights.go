package gate

import (
	"slices"

	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// The presets that a line's bash gets where none of its commands names one.
const (
	readPreset  = "read"
	buildPreset = "build"
)

// parts are the rights that a line asks for.
type parts struct {
	list []*part
	// index finds a part by where it stands, or by its command if that is not known.
	index map[partKey]*part
	// everywhere are the administrator's presets and those of --sandbox.
	everywhere choices
	// hides says that only the sandbox keeps a command from files that a rule denies.
	hides bool
}

type partKey struct {
	at  int
	cmd *shparse.Command
}

// collect adds what one layer says of the commands.
func (ps *parts) collect(l *layer, verdicts []*rules.Verdict) {
	for _, v := range verdicts {
		if v.Command.Kind == shparse.Call {
			ps.collect(l, v.Inner)
			continue
		}
		p := ps.partOf(v.Command)
		p.asked = p.asked || v.Action == schema.Ask
		rules.Walk([]*rules.Verdict{v}, func(v *rules.Verdict) {
			chosen := l.choicesFor(v)
			if l.Name == "" && v.Own != 0 && !chosen.has(schema.ReaderScope) {
				p.kinds[chosen.key()] = true
			}
			for _, c := range chosen {
				if l.Name == config.AdminLayer && c.scope() == schema.LineScope {
					ps.everywhere.add(c)
					continue
				}
				p.chosen.add(c)
				p.cleared = p.cleared && v.Cleared && c.scope() != schema.LineScope
			}
		})
	}
}

func (ps *parts) partOf(cmd *shparse.Command) *part {
	key := partKey{at: cmd.NameAt}
	if key.at == 0 {
		key.cmd = cmd
	}
	if ps.index == nil {
		ps.index = map[partKey]*part{}
	}
	if ps.index[key] == nil {
		ps.index[key] = &part{cmd: cmd, cleared: true, kinds: map[string]bool{}}
		ps.list = append(ps.list, ps.index[key])
	}
	p := ps.index[key]
	if !slices.Contains(p.uses, cmd) {
		p.uses = append(p.uses, cmd)
	}
	return p
}

// choicesFor returns the presets of one command, and the paths that it asks for.
func (l *layer) choicesFor(v *rules.Verdict) (chosen choices) {
	names := v.Presets
	if fallback := l.Config.Defaults.Sandbox.Value; v.WantsDefault && fallback != "" {
		names = []string{fallback}
	}
	perCommand := func(name string) bool { return choice{layer: l, name: name}.scope() != schema.LineScope }
	if len(names) == 0 && v.Own == schema.Ask && !slices.ContainsFunc(v.Usual, not(perCommand)) {
		names = v.Usual
	}
	for _, name := range names {
		chosen = append(chosen, choice{layer: l, name: name, by: v.Command})
	}
	// A layer that only tightens opens nothing.
	if l.Name == "" && slices.ContainsFunc(names, perCommand) {
		mayWrite := func(c choice) bool { return c.scope() != schema.ReaderScope }
		chosen = append(chosen, openings(v.Opens, !slices.ContainsFunc(chosen, mayWrite))...)
	}
	return chosen
}

func not[T any](test func(T) bool) func(T) bool { return func(value T) bool { return !test(value) } }

func (ps *parts) some(test func(*part) bool) bool { return slices.ContainsFunc(ps.list, test) }

func (ps *parts) confined() bool {
	return len(ps.everywhere) > 0 || ps.some(func(p *part) bool { return len(p.chosen) > 0 })
}

// asOne returns the merge of the whole line. Its readers add no preset to another.
func (ps *parts) asOne() (merged choices) {
	setsTheSandbox := func(p *part) bool { return !p.cleared && p.chosen.hasOwnSandbox() }
	yield := ps.some(setsTheSandbox)
	for _, p := range ps.list {
		if !yield || !p.cleared {
			merged.add(p.chosen...)
		}
	}
	return merged.withoutIdleReaders()
}

// takesOneSandbox reports whether a preset or a flag is about the line as a whole.
func (ps *parts) takesOneSandbox(l *Limits) bool {
	wholeLine := func(c choice) bool { return !c.isException() && c.scope() == schema.LineScope }
	// A list of programs would not hold the one that asks the relay.
	listsPrograms := func(c choice) bool {
		preset, _ := c.preset()
		return preset.Exec.Allow.Set
	}
	byFlags := l.Untrusted || l.NoSubprocess || l.NoShell || l.Programs != nil
	return byFlags || slices.ContainsFunc(ps.everywhere, listsPrograms) ||
		ps.some(func(p *part) bool { return slices.ContainsFunc(p.chosen, wholeLine) })
}

// divide returns the rights of the line's bash, and the parts that have others.
func (g *Gate) divide(ps *parts, dir string) (shell choices, relayed []*part) {
	for _, p := range ps.list {
		p.chosen = p.chosen.withoutIdleReaders()
	}
	working := slices.DeleteFunc(slices.Clone(ps.list), (*part).idle)
	if len(working) == 0 {
		return ps.asOne(), nil
	}
	differs := func(p *part) bool {
		needsShell := p.isMixedScript() || p.writesFile() && p.chosen.has(schema.CommandScope, schema.LoginScope)
		return needsShell || !p.chosen.same(working[0].chosen)
	}
	if !slices.ContainsFunc(working, differs) && !g.mayLendLogin(working[0].chosen) {
		return working[0].chosen, nil
	}
	shell, defined := g.shellRights(working, dir)
	if !defined {
		return ps.asOne(), nil
	}
	// A reader runs with the shell's rights, unless those are some command's special ones.
	plainShell := len(shell) > 0 && !slices.ContainsFunc(shell, choice.isOpening) && !shell.has(schema.CommandScope, schema.LoginScope)
	for _, p := range working {
		staysAsReader := plainShell && p.isReader()
		if p.isMixedScript() || p.relayable() && !p.chosen.same(shell) && !staysAsReader {
			relayed = append(relayed, p)
		}
	}
	return shell, relayed
}

// shellRights covers what bash does itself, which takes in every redirect, and
// the commands that are meant to run beside it.
func (g *Gate) shellRights(working []*part, dir string) (shell choices, defined bool) {
	reachesOut := func(cmd *shparse.Command) bool { return !g.redirectsStayInside(cmd, dir) }
	var leaves, approvedToLeave, runsCode, writes bool
	for _, p := range working {
		inShell := !p.relayable()
		writes = writes || p.writesFile()
		switch {
		case len(p.chosen) == 0 && (inShell || slices.ContainsFunc(p.uses, reachesOut)):
			leaves, approvedToLeave = true, approvedToLeave || p.asked
		case inShell:
			shell.add(p.chosen...)
			runsCode = runsCode || !p.isReader()
		case p.chosen.has(schema.ShellScope) && !p.chosen.has(schema.CommandScope, schema.LoginScope):
			shell.add(slices.DeleteFunc(slices.Clone(p.chosen), choice.isException)...)
		}
		if p.opensFile() {
			shell.add(slices.DeleteFunc(slices.Clone(p.chosen), not(choice.isOpening))...)
		}
	}
	// Nobody has looked at an allowed line, so the code that it sources stays confined.
	if approvedToLeave || leaves && !runsCode {
		return nil, true
	}
	if !shell.hasOwnSandbox() {
		usual := choice{layer: g.layers[0], name: readPreset}
		if writes {
			usual.name = buildPreset
		}
		if usual.scope() == schema.LineScope {
			return nil, false
		}
		shell = append(choices{usual}, slices.DeleteFunc(shell, func(c choice) bool { return c.layer == usual.layer })...)
	}
	return shell.withoutIdleReaders(), true
}

// redirectsStayInside reports whether a confined bash could open a command's
// redirects: whether they would be allowed if they stood alone.
func (g *Gate) redirectsStayInside(cmd *shparse.Command, dir string) bool {
	if !slices.ContainsFunc(cmd.Redirects, namesFile) {
		return true
	}
	alone := &shparse.Command{Kind: shparse.Bare, Source: cmd.Source, Redirects: cmd.Redirects, Moves: cmd.Moves}
	verdicts := g.layers[0].rules.Judge([]*shparse.Command{alone}, rules.Context{Dir: dir})
	g.protectGate(verdicts, dir, true)
	return verdicts[0].Action == schema.Allow && len(verdicts[0].Presets) > 0
}
