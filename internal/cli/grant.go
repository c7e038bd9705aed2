package cli

import (
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/grants"
	"github.com/runok/runok/internal/report"
)

func init() { register((*app).grantCommand) }

type grantFlags struct {
	list, revoke, all, json bool
	project                 string
}

func (a *app) grantCommand() *cobra.Command {
	var f grantFlags
	cmd := &cobra.Command{
		Use:   "grant read|write|connect|env TARGET...",
		Short: "Let this project's confined commands reach one more thing",
		Long: `Widen the built-in sandboxes for this project and its worktrees, until you revoke
it. No grant beats a deny of yours or the administrator's, or opens runok's own
files. From an agent, a grant always asks.

  read PATH             a file or folder that is hidden as a secret
  write PATH            a file or folder outside the project
  connect HOST[:PORT]   another machine, or a port of this one
  connect SOCKET        a unix socket, by its path
  env NAME              a variable that is hidden as a secret`,
		Example: `  runok grant connect localhost:5432
  runok grant write ~/shared/types
  runok grant --list
  runok grant --revoke connect localhost:5432
  runok grant --revoke --all`,
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
			words, files := grants.Complete(args, f.revoke, a.projectRoot(f.project))
			if files {
				return nil, cobra.ShellCompDirectiveDefault
			}
			return words, cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case f.all && !f.revoke, f.json && !f.list:
				return usageError(cmd, errors.New("--all goes with --revoke, and --json with --list"))
			case (f.list || f.all) && len(args) > 0:
				return usageError(cmd, errors.New("--list and --all take no grant"))
			case !f.list && !f.all && len(args) < 2:
				return usageError(cmd, errors.New("name a kind and a target, as in: connect localhost:5432"))
			}
			return a.grant(f, args)
		},
	}
	flags := cmd.Flags()
	flags.BoolVar(&f.list, "list", false, "list the grants in force")
	flags.BoolVar(&f.json, "json", false, "with --list, print one JSON object for each")
	flags.BoolVar(&f.revoke, "revoke", false, "take the named grants back")
	flags.BoolVar(&f.all, "all", false, "with --revoke, take all of this project's back")
	flags.StringVar(&f.project, "project", "", "act on the project in this `folder`")
	cmd.MarkFlagsMutuallyExclusive("list", "revoke")
	return cmd
}

func (a *app) grant(f grantFlags, args []string) error {
	// A folder that is gone can still be revoked.
	if _, err := os.Stat(f.project); err != nil && f.project != "" && !f.revoke {
		return err
	}
	g, err := gate.Open(gate.Request{File: a.configFile, Dir: f.project, Unattended: true, Client: grants.Claude})
	if err != nil {
		return configError(err)
	}
	desk := report.GrantDesk{Gate: g, Out: a.stdout, Console: a.console()}
	switch {
	case f.list:
		return desk.List(f.json)
	case f.all:
		return desk.Clear()
	case f.revoke:
		return desk.Revoke(grants.Kind(args[0]), args[1:])
	}
	return desk.Add(grants.Kind(args[0]), args[1:])
}

func (a *app) projectRoot(dir string) string {
	g, err := gate.Open(gate.Request{File: a.configFile, Dir: dir, Unattended: true})
	if err != nil {
		return ""
	}
	return g.Config().Root
}
