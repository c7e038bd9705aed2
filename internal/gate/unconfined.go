package gate

import (
	"slices"

	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

const leavesSandbox = "it would run outside the sandbox, with all your rights; only a person can allow that"

// unconfine takes the built-in presets from what `runok unconfined` runs, or
// with all from every command, and makes that ask. The presets that the user
// defined stay, as do all of the administrator's.
func (l *layer) unconfine(verdicts []*rules.Verdict, all bool) (asks bool) {
	isBuiltin := func(name string) bool { return l.Name != config.AdminLayer && choice{layer: l, name: name}.builtin() }
	for _, v := range verdicts {
		leaves := all || isUnconfinedCall(v.Command)
		if leaves {
			v.Presets = slices.DeleteFunc(slices.Clone(v.Presets), isBuiltin)
			v.Usual = slices.DeleteFunc(slices.Clone(v.Usual), isBuiltin)
			v.WantsDefault = v.WantsDefault && !isBuiltin(l.Config.Defaults.Sandbox.Value)
		}
		asks = l.unconfine(v.Inner, leaves) || leaves || asks
	}
	return asks
}

func isUnconfinedCall(cmd *shparse.Command) bool {
	if len(cmd.Words) < 2 || !isRunok(cmd.Words[0].Text) {
		return false
	}
	scan := effects.Scan(append([]shparse.Word{{Text: "runok"}}, cmd.Words[1:]...))
	return slices.ContainsFunc(scan.Items, func(item toolspec.Item) bool {
		return item.Role == toolspec.Subcommand && item.Text == "unconfined"
	})
}

// askToLeave makes sure that the person reads it, whatever else the line asks for.
func (d *Decision) askToLeave() {
	if d.message != leavesSandbox {
		d.raise(schema.Ask, leavesSandbox)
	}
}
