package gate

import (
	"os"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// protectGate makes each command ask that could switch the gate off, whatever
// the rules say. confined says that the line has a sandbox, which protects the
// same files from programs whose words we can't read.
func (g *Gate) protectGate(verdicts []*rules.Verdict, dir string, confined bool) (strictest schema.Action) {
	for _, v := range verdicts {
		v.Action = max(v.Action, g.protectGate(v.Inner, dir, confined))
		if reason := g.tampering(v, dir, confined); reason != "" {
			if v.Own < schema.Ask || (v.Own == schema.Ask && v.ByDefault) {
				v.Own, v.Action, v.Rule, v.ByDefault, v.Reason = schema.Ask, max(v.Action, schema.Ask), nil, false, reason
			}
			// Every sandbox protects these files, so after a yes it could not work in one.
			perCommand := func(name string) bool { return choice{layer: g.layers[0], name: name}.scope() != schema.LineScope }
			v.Presets, v.Usual = slices.DeleteFunc(slices.Clone(v.Presets), perCommand), nil
		}
		strictest = max(strictest, v.Action)
	}
	return strictest
}

func (g *Gate) tampering(v *rules.Verdict, dir string, confined bool) string {
	cmd := v.Command
	scan := effects.Scan(cmd.Words)
	if len(cmd.Words) > 0 && isRunok(cmd.Words[0].Text) {
		if reason := administers(cmd); reason != "" {
			return reason
		}
	}
	does := effects.Of(cmd, scan)
	place := effects.Place{Dir: dir, Root: g.set.Root, Home: g.set.Home}
	for i := range does.Uses {
		use := &does.Uses[i]
		// A tool that we don't know may write any file that it is given.
		unguarded := !confined && v.Own != 0
		mayWrite := use.Access == effects.Mention || does.Runs != ""
		suspect := unguarded && mayWrite && hintsAtGate(use.Word.Text)
		if use.Access != effects.Write && !suspect {
			continue
		}
		paths, known := does.Locate(use, cmd, place)
		if (!known && use.Access == effects.Write && hintsAtGate(use.Word.Text)) ||
			slices.ContainsFunc(paths, func(target effects.Path) bool { return g.isProtected(target, use) }) {
			return keepsGateOn(use.Word.Text)
		}
	}
	return ""
}

func keepsGateOn(file string) string {
	return "it may change " + file + ", which keeps this gate on; only a person can allow that"
}

// isRunok reports whether a command's name may be this program, which users
// also install as runok-dev, or under a name of their own.
func isRunok(name string) bool {
	name = path.Base(name)
	return strings.HasPrefix(name, "runok") || slices.Contains(ownNames(), name)
}

var ownNames = sync.OnceValue(func() []string {
	binary := fspath.Real(os.Args[0])
	if !path.IsAbs(binary) {
		binary, _ = os.Executable()
	}
	return []string{path.Base(binary), path.Base(os.Args[0])}
})

// administers says why a call of runok itself needs a person.
func administers(cmd *shparse.Command) string {
	scan := effects.Scan(append([]shparse.Word{{Text: "runok"}}, cmd.Words[1:]...))
	subcommand, ownConfig, writes := "", false, false
	var flags []string
	for _, item := range scan.Items {
		word := &cmd.Words[item.Arg+1]
		switch {
		case item.Role == toolspec.Subcommand && effects.Uncertain(word):
			return "can't tell which subcommand of runok this is"
		case item.Role == toolspec.Subcommand:
			subcommand = item.Text
		case effects.MayBeFlag(item, word):
			ownConfig, writes = true, true
		case item.Kind == toolspec.Flag:
			flags = append(flags, item.Text)
			ownConfig, writes = ownConfig || item.Text == "-c", writes || item.Text == "--write"
		}
	}
	switch subcommand {
	case "trust", "init", "migrate", "update-presets":
		return "'runok " + subcommand + "' changes what is allowed; only a person can run it"
	case "approve", "away":
		if !onlyShows(subcommand, cmd.Words) {
			return "'runok " + subcommand + "' answers for a person; only a person can run it"
		}
	case "undo":
		if !onlyListsUndo(cmd.Words) {
			return "'runok undo' overwrites files, or forgets how to; only a person can allow that"
		}
	case "unconfined":
		return leavesSandbox
	case "grant":
		if !onlyLooksOrRevokes(cmd, flags) {
			return "'runok grant' widens this project's sandbox for good; only a person can allow that"
		}
	case "suggest":
		if writes {
			return "'runok suggest --write' changes what is allowed; only a person can run it"
		}
	case "exec", "sandbox":
		if ownConfig {
			return "with -c, 'runok " + subcommand + "' would run under other rules"
		}
	}
	return ""
}

// onlyShows reports whether the words are one of the forms that change nothing.
func onlyShows(subcommand string, words []shparse.Word) bool {
	var rest []string
	for i := range words[1:] {
		if effects.Uncertain(&words[i+1]) {
			return false
		}
		rest = append(rest, words[i+1].Text)
	}
	return slices.Contains([]string{"away", "approve --list", subcommand + " --help"}, strings.Join(rest, " "))
}

// onlyListsUndo reports whether the words are sure to set --list or --help.
func onlyListsUndo(words []shparse.Word) (lists bool) {
	for i, word := range words {
		if effects.Uncertain(&words[i]) || word.Text == "--" || word.Text == "--clear" || strings.Contains(word.Text, "=") {
			return false
		}
		isValue := i > 0 && (words[i-1].Text == "--config" || strings.HasPrefix(words[i-1].Text, "-") && strings.HasSuffix(words[i-1].Text, "c"))
		lists = lists || !isValue && (word.Text == "--list" || word.Text == "--help")
	}
	return lists
}

// hintsAtGate is a quick test of whether text may name a protected file.
func hintsAtGate(text string) bool {
	for _, hint := range [...]string{"runok", ".claude", ".codex", ".gemini", "copilot", "opencode", ".cursor", ".github/hooks", "settings.", "hooks.json"} {
		if strings.Contains(text, hint) {
			return true
		}
	}
	return false
}

func isConfigName(name string) bool {
	switch strings.ToLower(path.Base(name)) {
	case "runok.yml", "runok.yaml", "runok.local.yml", "runok.local.yaml":
		return true
	}
	return false
}

func (g *Gate) isProtected(target effects.Path, use *effects.Use) bool {
	if target.IsStream() {
		return false
	}
	if target.Glob {
		return slices.ContainsFunc(g.protection(), func(p effects.Pattern) bool { return p.Meets(target.Name) && fspath.Exists(p.Base) })
	}
	for _, name := range [...]string{target.Name, target.Real()} {
		// Moving or removing a folder takes the files in it along.
		holds := use.Access == effects.Write && !use.Into && !fspath.Dir(name).Holds(g.set.Root) && !fspath.Dir(name).Holds(g.set.Home)
		if isConfigName(name) || slices.ContainsFunc(g.protection(), func(p effects.Pattern) bool {
			return p.Covers(name) || (holds && fspath.Dir(name).Holds(p.Base) && (fspath.Exists(p.Base) || hintsAtGate(path.Base(name))))
		}) {
			return true
		}
	}
	return false
}
