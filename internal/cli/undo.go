package cli

import (
	"errors"
	"os"
	"sync"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/internal/undo"
	"github.com/runok/runok/schema"
)

func init() { register((*app).undoCommand) }

func (a *app) undoCommand() *cobra.Command {
	var list, clearAll, yes bool
	c := undo.Command{Out: a.stdout, Console: a.console()}
	cmd := &cobra.Command{
		Use:   "undo [ID]",
		Short: "Bring back what a command changed or removed",
		Long: `Show what the newest command changed in this project, ask, and revert it. Run it
again for the command before. A file that has changed since is kept unless you
force it, and what an undo replaces is saved too.`,
		Example: `  runok undo
  runok undo --list
  runok undo -y ID`,
		Args: cobra.MaximumNArgs(1),
		ValidArgsFunction: func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
			dir, _ := os.Getwd()
			return undo.IDs(dir), cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveKeepOrder
		},
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			id := append(args, "")[0]
			if len(args) > 0 && (clearAll || id == "") {
				return usageError(cmd, errors.New("an ID is not empty, and does not go with --clear"))
			}
			if !yes && (!clearAll || terminal.Is(a.stdin)) {
				c.Confirm = a.confirm
			}
			if clearAll {
				return c.Clear()
			}
			if c.Dir, err = os.Getwd(); err != nil {
				// The command to undo may have removed this very folder.
				c.Dir = os.Getenv("PWD")
			}
			if list {
				return c.List(id)
			}
			c.Secret = a.secretFiles(c.Dir)
			return c.Undo(id)
		},
	}
	flags := cmd.Flags()
	flags.BoolVarP(&yes, "yes", "y", false, "do it without asking")
	flags.BoolVar(&c.Force, "force", false, "also overwrite files that have changed since")
	flags.BoolVar(&list, "list", false, "list the commands whose changes are kept")
	flags.BoolVar(&c.JSON, "json", false, "print JSON; without -y or --list, only a preview")
	flags.BoolVar(&clearAll, "clear", false, "forget what is kept, for every project")
	cmd.MarkFlagsMutuallyExclusive("list", "clear", "force")
	return cmd
}

// secretFiles takes every file for a secret where the policy can't be loaded.
func (a *app) secretFiles(dir string) func(path string) bool {
	open := sync.OnceValues(func() (*gate.Gate, error) {
		return gate.Open(gate.Request{File: a.configFile, Dir: dir, Unattended: true})
	})
	return func(path string) bool {
		g, err := open()
		return err != nil || g.File(path, schema.ReadTool).Action() > schema.Allow
	}
}
