package gate

import (
	"path"
	"slices"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/toolrules"
	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/presets"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// PathRuler is a client with denies and asks of its own about files.
type PathRuler interface {
	// PathRules returns them for an agent in that project, with absolute patterns.
	PathRules(root string) []schema.Rule
}

func (g *Gate) compileClientPaths() *toolrules.Set {
	config := &schema.Config{}
	if g.request.ClientRules != nil {
		config.Rules = g.request.ClientRules.PathRules(g.set.Root)
	}
	set := g.toolRules(config)
	// A client keeps its own searches out of what it denies, and asks about none.
	set.NamedOnly = true
	return set
}

func (g *Gate) toolRules(config *schema.Config) *toolrules.Set {
	return toolrules.New(config, func(entries []schema.Text) ([]string, error) {
		return presets.Paths(entries, &config.Definitions, g.place())
	})
}

// pathRules returns the sets that have a rule about files.
func (g *Gate) pathRules() (sets []*toolrules.Set) {
	for _, l := range g.layers {
		if l.tools.HasPaths() {
			sets = append(sets, l.tools)
		}
	}
	if g.clientPaths().HasPaths() {
		sets = append(sets, g.clientPaths())
	}
	return sets
}

// applyPathRules holds the rules about files against each command's words and
// redirects. confined says that the line has a sandbox.
func (g *Gate) applyPathRules(verdicts []*rules.Verdict, dir string, confined bool) (strictest schema.Action) {
	sets := g.pathRules()
	if sets == nil {
		return 0
	}
	at := effects.Place{Dir: dir, Root: g.set.Root, Home: g.set.Home}
	for _, v := range verdicts {
		v.Action = max(v.Action, g.applyPathRules(v.Inner, dir, confined))
		ownSandbox := len(v.Presets) > 0 || v.WantsDefault && g.set.Base.Config.Defaults.Sandbox.Value != ""
		for _, set := range sets {
			// What a mere wrapper runs has a verdict of its own.
			object(v, set.Command(v.Command, at, confined && ownSandbox || v.Own == 0))
			if read, write, _ := set.Denied(); appliesPatch(v) && len(read)+len(write) > 0 {
				object(v, toolrules.Match{Doubt: "a patch may change files that a rule denies, and git's sandbox leaves those open"})
			}
		}
		strictest = max(strictest, v.Action)
	}
	return strictest
}

// liftByPathRules allows each command that asks only for files on which an
// allow rule overrides the built-in guard. It gets the sandbox that a yes would give.
func (l *layer) liftByPathRules(verdicts []*rules.Verdict) (strictest schema.Action) {
	if !l.tools.HasPaths() {
		return 0
	}
	for _, v := range verdicts {
		var lifting *schema.Rule
		lifts := func(paths []string, tool schema.Tool) bool {
			return !slices.ContainsFunc(paths, func(name string) bool {
				match := l.tools.File(name, tool)
				lifting = match.Rule
				return match.Action() != schema.Allow || !lifting.OverridesBuiltin
			})
		}
		if asksOnlyForPaths(v) && lifts(v.Opens.Read, schema.ReadTool) && lifts(v.Opens.Write, schema.WriteTool) && lifting != nil {
			v.Own, v.Rule, v.Reason, v.Presets, v.WantsDefault = schema.Allow, lifting, "", v.Usual, false
		}
		v.Action = max(v.Own, l.liftByPathRules(v.Inner))
		strictest = max(strictest, v.Action)
	}
	return strictest
}

func asksOnlyForPaths(v *rules.Verdict) bool {
	byGuard := v.Own == schema.Ask && v.Rule == nil && len(v.Usual) > 0
	understood := v.Command.Kind != shparse.Opaque && v.Command.Tampering == ""
	return byGuard && understood && !slices.ContainsFunc(v.Matches, func(m rules.Match) bool { return m.Rule.Action != schema.Allow })
}

// searchesPastDenies reports whether a command reads whole folders while a rule
// denies reading some file.
func (g *Gate) searchesPastDenies(verdicts []*rules.Verdict) (searches bool) {
	for _, set := range g.pathRules() {
		if read, _, _ := set.Denied(); len(read) > 0 {
			rules.Walk(verdicts, func(v *rules.Verdict) {
				uses := effects.Of(v.Command, effects.Scan(v.Command.Words)).Uses
				searches = searches || slices.ContainsFunc(uses, func(use effects.Use) bool { return use.Recursive && use.Access == effects.Read })
			})
		}
	}
	return searches
}

func appliesPatch(v *rules.Verdict) bool {
	words := v.Command.Words
	if len(words) < 2 || path.Base(words[0].Text) != "git" {
		return false
	}
	return slices.ContainsFunc(effects.Scan(words).Items, func(item toolspec.Item) bool {
		return item.Role == toolspec.Subcommand && (item.Text == "apply" || item.Text == "am")
	})
}

// denyPaths closes in a sandbox what the rules deny. Git itself is left its
// files: without them it would commit their removal, or switch a branch by half.
func (g *Gate) denyPaths(policy *sandbox.Policy, chosen choices) error {
	if !slices.ContainsFunc(chosen, func(c choice) bool { return c.layer != nil && !c.byFlag && !c.isGit() }) &&
		slices.ContainsFunc(chosen, choice.isGit) {
		return nil
	}
	for _, set := range g.pathRules() {
		read, write, err := set.Denied()
		if err != nil {
			return err
		}
		policy.Read.Deny = slices.Concat(policy.Read.Deny, read)
		policy.Write.Deny = slices.Concat(policy.Write.Deny, read, write)
	}
	return nil
}

// spellPathDenies is for the digest. The client's own come with the rewrite.
func (g *Gate) spellPathDenies() (text string) {
	for _, l := range g.layers {
		for i := range l.Config.Rules {
			if rule := &l.Config.Rules[i]; rule.Tool.TakesPaths() && rule.Action == schema.Deny {
				text += "\x00" + rule.Tool.String() + " " + rule.Pattern.Value
			}
		}
	}
	return text
}
