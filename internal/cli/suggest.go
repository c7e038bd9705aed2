package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/audit"
	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/configedit"
	"github.com/runok/runok/internal/fileedit"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/report"
	"github.com/runok/runok/internal/suggest"
	"github.com/runok/runok/internal/terminal"
)

func init() { register((*app).suggestCommand) }

type suggestFlags struct {
	logFilter
	scope, sandbox   string
	limit, minimum   int
	write, yes, json bool
}

func (a *app) suggestCommand() *cobra.Command {
	var f suggestFlags
	cmd := &cobra.Command{
		Use:   "suggest [NUMBER...]",
		Short: "Propose rules for the lines that asked",
		Long: `Reads the audit log and proposes narrow allow rules, those that would have
saved the most prompts first. It proposes nothing that destroys, publishes or
installs, and no interpreter without a sandbox.

It also names each grant that would have spared several lines a refusal.

With --write it asks about each rule, or takes those that you number. It never
makes a grant.`,
		Example: `  runok suggest --since 7d
  runok suggest --write       # choose one by one
  runok suggest --write 1 3   # add the first and the third`,
		RunE: func(cmd *cobra.Command, numbers []string) error {
			switch {
			case !f.write && (f.yes || len(numbers) > 0):
				return usageError(cmd, errors.New("--yes and the numbers of rules need --write"))
			case f.limit < 0:
				return usageError(cmd, errors.New("--limit can't be negative"))
			case f.scope != "" && (a.configFile != "" || (f.scope != string(config.UserScope) && f.scope != string(config.ProjectScope))):
				return usageError(cmd, errors.New("--scope takes user or project, and can't go with --config"))
			}
			return a.suggest(f, numbers)
		},
	}
	f.addFlags(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.scope, "scope", "", "whose config the rules are for: `user` or project")
	flags.StringVar(&f.sandbox, "sandbox", "", "put every rule in this `preset`")
	flags.IntVar(&f.limit, "limit", 20, "propose at most `n` rules")
	flags.IntVar(&f.minimum, "min", 1, "only rules that save at least `n` prompts")
	flags.BoolVar(&f.write, "write", false, "add the chosen rules to the config")
	flags.BoolVarP(&f.yes, "yes", "y", false, "with --write, choose every rule")
	flags.BoolVar(&f.json, "json", false, "print one JSON object for each rule")
	cmd.MarkFlagsMutuallyExclusive("json", "write")
	return cmd
}

func (a *app) suggest(f suggestFlags, numbers []string) error {
	query, err := a.logQuery(f.logFilter)
	if err != nil {
		return err
	}
	log, err := a.openLog()
	if err != nil {
		return err
	}
	target, err := suggest.FindTarget(a.configFile, config.Scope(f.scope))
	if err != nil {
		return configError(err)
	}
	prompts, err := suggest.Collect(log, query)
	if err != nil {
		return err
	}
	report, err := target.Propose(prompts, f.sandbox)
	if err != nil {
		return configError(err)
	}
	proposals := report.Best(f.limit, f.minimum)
	if f.write && len(proposals)+len(numbers) > 0 {
		return a.writeSuggestions(target, proposals, numbers, f.yes)
	}
	if err := a.suggestGrants(log, query, f); err != nil {
		return err
	}
	if f.json {
		encoder := json.NewEncoder(a.stdout)
		for _, p := range proposals {
			err = errors.Join(err, encoder.Encode(p))
		}
		return err
	}
	if len(proposals) > 0 {
		a.printf("rules:\n")
	}
	for i, p := range proposals {
		a.printProposal(i+1, p)
	}
	for _, line := range leftOut(report) {
		a.notef("%s", line)
	}
	if len(proposals) == 0 {
		a.notef("no rule to propose from %s", terminal.Printable(log.Dir))
	} else {
		a.notef("add them to %s with --write", terminal.Printable(target.File))
	}
	return nil
}

func (a *app) suggestGrants(log audit.Log, query audit.Query, f suggestFlags) error {
	g, err := gate.Open(gate.Request{File: a.configFile, Unattended: true})
	if err != nil {
		return configError(err)
	}
	wanted, err := suggest.Grants(log, query, g, f.minimum)
	for _, w := range wanted[:min(len(wanted), f.limit)] {
		report.WantedGrant(a.stdout, w.Grant, w.Lines, f.json)
	}
	return err
}

func (a *app) printProposal(number int, p suggest.Proposal) {
	comment := fmt.Sprintf("# %d. saves %s", number, terminal.Count(p.Saves, "prompt"))
	if p.SavesWithOthers > 0 {
		comment += fmt.Sprintf(", and %d more together with other rules", p.SavesWithOthers)
	}
	if p.Unconfined {
		comment += "; runs the project's code with no sandbox"
	}
	a.printf("  %s\n%s", terminal.StyleOf(a.stdout).Dim(comment), p.YAML("  "))
}

// leftOut says why the other prompts got no rule.
func leftOut(report suggest.Report) (lines []string) {
	for _, reason := range []struct {
		obstacle suggest.Obstacle
		why      string
	}{
		{suggest.Settled, "today's config no longer asks"},
		{suggest.Elsewhere, "from another project; try --scope user"},
		{suggest.NeedsSandbox, "a script needs a sandbox; name one with --sandbox"},
		{suggest.InlineCode, "an interpreter is given arbitrary code"},
		{suggest.Risky, "may destroy, publish, install or reveal something"},
		{suggest.Unreadable, "no narrow pattern fits, or the code can't be read"},
		{suggest.Overruled, "an ask rule or a safety check would still ask; see `runok explain`"},
	} {
		if count := report.Left[reason.obstacle]; count > 0 {
			lines = append(lines, fmt.Sprintf("left out %s: %s", terminal.Count(count, "prompt"), reason.why))
		}
	}
	return lines
}

func (a *app) writeSuggestions(target *suggest.Target, proposals []suggest.Proposal, numbers []string, all bool) error {
	if target.Trust == config.Trusted {
		a.notef("%s is trusted, and will stay so with the rules that you choose", terminal.Printable(target.File))
	}
	chosen, err := a.chooseRules(proposals, numbers, all)
	if err != nil {
		return err
	}
	if len(chosen) == 0 {
		a.notef("no rule was chosen, so nothing was written")
		return nil
	}
	before, after, err := target.Write(chosen)
	if after == nil {
		return err
	}
	a.printf("%s", terminal.PrintableLines(strings.ReplaceAll(fileedit.Diff(target.File, before, after), "\r\n", "\n")))
	a.notef("added %s to %s", terminal.Count(len(chosen), "rule"), terminal.Printable(target.File))
	if target.Trust != "" && target.Trust != config.Trusted {
		a.notef("the file is not trusted, so the hook ignores its allow rules until you run `runok trust`")
	}
	return err
}

func (a *app) chooseRules(proposals []suggest.Proposal, numbers []string, all bool) (chosen []configedit.Rule, err error) {
	numbered := map[int]bool{}
	for _, text := range numbers {
		number, err := strconv.Atoi(text)
		if err != nil || number < 1 || number > len(proposals) {
			return nil, fmt.Errorf("there is no rule %q among the %d proposed", text, len(proposals))
		}
		numbered[number] = true
	}
	for i, p := range proposals {
		take := numbered[i+1] || (all && len(numbers) == 0)
		if !all && len(numbers) == 0 {
			a.printProposal(i+1, p)
			answer, answered := a.prompt("Add it? [y]es, [N]o, [a]ll the rest, [q]uit")
			answer = strings.ToLower(answer)
			if !answered || answer == "q" || answer == "quit" {
				break
			}
			all = answer == "a" || answer == "all"
			take = all || answer == "y" || answer == "yes"
		}
		if take {
			chosen = append(chosen, p.Rule)
		}
	}
	return chosen, nil
}
