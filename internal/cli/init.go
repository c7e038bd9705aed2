package cli

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/agent/install"
	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/doctor"
	"github.com/runok/runok/internal/fileedit"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/hook"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/report"
	"github.com/runok/runok/internal/terminal"
)

func init() { register((*app).initCommand) }

type initOptions struct {
	scope          string
	agents         []string
	yes, uninstall bool
}

// errNoAnswer ends a wizard that has nobody to ask.
var errNoAnswer = errors.New("no answer, so nothing was changed; run this in a terminal, or give -y")

func (a *app) initCommand() *cobra.Command {
	var opts initOptions
	cmd := &cobra.Command{
		Use:   "init",
		Short: "Write a config and put runok in front of your coding agents",
		Long: `Writes a runok.yml that extends the built-in policy, installs the hook in each
coding agent that it finds, and turns Claude Code's Bash(...) permissions into
rules. It shows a diff first, keeps a backup of each file and every other
setting in it, and is safe to run again.`,
		Example: `  runok init                   # ask before each step
  runok init -y                # for this user, with no questions
  runok init --scope project   # for this folder alone
  runok init --uninstall       # give the agents their settings back`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if opts.scope != "" && opts.scope != "user" && opts.scope != "project" {
				return usageError(cmd, fmt.Errorf("unknown scope %q; use user or project", opts.scope))
			}
			var named []*install.Client
			for _, name := range opts.agents {
				client, err := install.Lookup(name)
				if err != nil {
					return usageError(cmd, err)
				}
				named = append(named, client)
			}
			site, err := a.chooseSite(opts)
			if err != nil {
				return err
			}
			if opts.uninstall {
				return a.uninstall(opts, site, named)
			}
			return a.install(opts, site, named)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&opts.scope, "scope", "", "`user` (the default) or project")
	flags.StringSliceVar(&opts.agents, "agent", nil, "only this `client`, found or not: "+strings.Join(agent.Names(), ", "))
	flags.BoolVarP(&opts.yes, "yes", "y", false, "answer yes to every question")
	flags.BoolVar(&opts.uninstall, "uninstall", false, "remove the hooks and put the permissions back; runok.yml stays")
	return cmd
}

// userSite describes this user, this folder and this binary.
func (a *app) userSite() (site install.Site, err error) {
	if site.Home = places.Home(); site.Home == "" {
		return site, places.ErrNoHome
	}
	if site.Here, err = os.Getwd(); err != nil {
		return site, err
	}
	site.Here = fspath.Real(site.Here)
	if site.Config, err = hook.NamedConfig(a.configFile); err != nil {
		return site, err
	}
	running, err := hook.OwnPath()
	site.SetBinary(running)
	return site, err
}

func (a *app) chooseSite(opts initOptions) (install.Site, error) {
	site, err := a.userSite()
	for scope := opts.scope; err == nil; {
		switch {
		case scope == "project" || scope == "p":
			if site.Project = site.Here; site.Here == "/" || fspath.SameFile(site.Here, site.Home) {
				err = fmt.Errorf("%s is not a project; go to one, or use --scope user", site.Here)
			}
			return site, err
		case scope == "user" || scope == "u" || opts.yes || opts.uninstall:
			return site, nil
		}
		answer, ok := a.prompt("Set runok up for this user, or for this project alone? [User/project]")
		if scope = strings.ToLower(answer); !ok {
			err = errNoAnswer
		} else if scope == "" || scope == "y" || scope == "yes" {
			scope = "user"
		}
	}
	return site, err
}

// agree asks a question whose answer, if the person gives none, is usual.
func (a *app) agree(opts initOptions, question string, usual bool) (bool, error) {
	choices := " [y/N]"
	if usual {
		choices = " [Y/n]"
	}
	for !opts.yes {
		answer, ok := a.prompt(question + choices)
		switch answer = strings.ToLower(answer); {
		case !ok:
			return false, errNoAnswer
		case answer == "":
			return usual, nil
		case slices.Contains([]string{"y", "yes", "n", "no"}, answer):
			return answer[0] == 'y', nil
		}
	}
	return true, nil
}

func (a *app) install(opts initOptions, site install.Site, clients []*install.Client) error {
	if strings.Contains(site.Binary, "/go-build") {
		return errors.New("this binary is one that `go run` will delete, and the hooks would call it; use `go install` or `go build` first")
	}
	if clients == nil {
		clients = slices.DeleteFunc(install.Clients(), func(c *install.Client) bool { return !c.Found(site) })
	}
	var conversions []install.Conversion
	if slices.ContainsFunc(clients, (*install.Client).ConvertsPermissions) {
		var err error
		if conversions, err = a.chooseConversions(opts, site); err != nil {
			return err
		}
		if !install.TracksApprovals(site) {
			if site.TrackApprovals, err = a.agree(opts, "Log the asks that you approve in Claude Code, for `runok suggest`?", true); err != nil {
				return err
			}
		}
	}
	gaps, err := a.chooseGaps(opts, site)
	if err != nil {
		return err
	}
	// The rules are written before the permissions that they replace are removed.
	plan := install.NewPlan(site.Home)
	target := newConfigTarget(site)
	target.plan(plan, conversions, gaps)
	for _, client := range clients {
		plan.Install(client, site)
	}
	plan.MovePermissions(conversions)
	if applied, err := a.applyPlan(opts, plan); err != nil || !applied {
		return err
	}
	if err := site.KeepBinary(); err != nil {
		return fmt.Errorf("the hooks have no runok to call: %w", err)
	}
	if err := errors.Join(target.trust(), config.RememberUserDir()); err != nil {
		a.warnf("%v", err)
	}
	a.reportInstall(site, append(target.findings(), doctor.Permissions(site, clients, conversions)...), clients)
	return nil
}

func (a *app) reportInstall(site install.Site, configs []install.Finding, clients []*install.Client) {
	var found doctor.Report
	found.Add("Config", configs...)
	for _, client := range clients {
		found.Add(client.Title, client.Inspect(site)...)
	}
	if len(clients) == 0 {
		found.Add("Agents", install.Finding{Level: install.Warn, Text: "no coding agent was found, so no hook was installed",
			Fix: "run `runok init` again once you have one, or name it with --agent"})
	} else if site.Project != "" {
		found.Add("Agents", install.Finding{Level: install.Warn, Text: "the hooks name this machine's runok, and block every command where it is missing",
			Fix: "keep them out of version control, and have each person run `runok init`"})
	}
	a.printf("%s", found.Text(terminal.StyleOf(a.stdout)))
	if found.Failed() {
		a.warnf("you are not protected yet; see the lines marked FAIL")
	} else if len(clients) > 0 {
		a.printf("\nRestart any agent that is running. `runok doctor` checks the sandbox too.\n")
	}
}

func (a *app) uninstall(opts initOptions, site install.Site, clients []*install.Client) error {
	if clients == nil {
		clients = install.Clients()
	}
	plan := install.NewPlan(site.Home)
	for _, client := range clients {
		plan.Uninstall(client, site)
	}
	applied, err := a.applyPlan(opts, plan)
	if applied {
		a.printf("No hook of runok is left in this scope for those agents. Your runok.yml was kept.\n")
	}
	return err
}

// applyPlan shows the diff, asks, and writes. It is false if the person declined.
func (a *app) applyPlan(opts initOptions, plan *install.Plan) (bool, error) {
	changes, err := plan.Changes()
	if err != nil {
		return false, fmt.Errorf("%w\nnothing was changed; repair that file, or choose other agents with --agent", err)
	}
	if len(changes) == 0 {
		a.printf("Nothing to change.\n")
		return true, nil
	}
	for _, change := range changes {
		report.Diff(a.stdout, fileedit.Diff(change.Path, change.Before, change.After))
		a.printf("\n")
	}
	if agreed, err := a.agree(opts, "Apply these changes?", true); !agreed {
		if err == nil {
			a.printf("Nothing was changed.\n")
		}
		return false, err
	}
	backups, err := plan.Apply()
	for _, backup := range backups {
		a.printf("Backup: %s\n", terminal.Printable(backup))
	}
	return err == nil, err
}
