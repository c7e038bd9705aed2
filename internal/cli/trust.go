package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/report"
	"github.com/runok/runok/internal/terminal"
)

func init() { register((*app).trustCommand) }

func (a *app) trustCommand() *cobra.Command {
	var list, revoke, clearAll, yes bool
	cmd := &cobra.Command{
		Use:   "trust [DIR]",
		Short: "Let a project's runok.yml allow commands",
		Long: `Show what the project's config grants, fetch what it extends, and approve it.

Until then it can only tighten your own policy. An approval covers these exact
bytes, in every worktree of the repository. After an edit, the version that you
last approved still holds as a limit, until you approve again.`,
		Example: `  runok trust
  runok trust --yes ~/src/app   # in a script
  runok trust --list
  runok trust --revoke`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if a.configFile != "" {
				return usageError(cmd, errors.New("a file named with -c is always trusted; give the project's folder instead"))
			}
			if len(args) > 0 && (list || clearAll) {
				return usageError(cmd, errors.New("--list and --clear take no folder"))
			}
			dir := "."
			if len(args) > 0 {
				dir = args[0]
			}
			// A folder that is gone can still be revoked.
			if info, err := os.Stat(dir); err != nil && !revoke {
				return err
			} else if err == nil && !info.IsDir() {
				dir = filepath.Dir(dir)
			}
			switch {
			case list:
				return a.listTrust()
			case revoke:
				return a.revokeTrust(dir)
			case clearAll:
				return a.clearTrust()
			}
			return a.trust(dir, yes)
		},
	}
	flags := cmd.Flags()
	flags.BoolVarP(&yes, "yes", "y", false, "approve without asking")
	flags.BoolVar(&list, "list", false, "list the trusted projects")
	flags.BoolVar(&revoke, "revoke", false, "forget this project's approvals")
	flags.BoolVar(&clearAll, "clear", false, "forget every project's approvals")
	cmd.MarkFlagsMutuallyExclusive("list", "revoke", "clear")
	return cmd
}

func (a *app) trust(dir string, yes bool) error {
	review, err := config.ReviewProject(dir, func(reference string) { a.notef("fetching %s", terminal.Printable(reference)) })
	if errors.Is(err, config.ErrNoProject) {
		return fmt.Errorf("%w; `runok init --scope project` writes one", err)
	}
	if err != nil {
		return configError(err)
	}
	// Approving a bad pattern would break every command in the project.
	approved, err := gate.Open(gate.Request{Set: review.Set})
	if err != nil {
		return configError(err)
	}
	for _, warning := range approved.Warnings() {
		a.warnf("%s", warning)
	}
	folder := terminal.Printable(review.Folder)
	question, result := "Trust it?", "Trusted "+folder+"."
	switch review.Trust {
	case config.Trusted:
		// Approving again makes this the version that holds after an edit.
		yes, result = true, folder+" is already trusted."
	case config.Removed:
		a.printf("The config that you trusted in %s is gone, and still holds as a limit:\n", folder)
		report.Diff(a.stdout, review.Changes)
		question, result = "Drop it?", "Dropped the old config of "+folder+"."
	default:
		report.Review(a.stdout, review)
	}
	if !yes && !a.confirm(question) {
		return errors.New("nothing was changed; answer yes, or pass --yes")
	}
	if err := review.Approve(); err != nil {
		return err
	}
	a.printf("%s\n", result)
	return nil
}

func (a *app) listTrust() error {
	records, err := config.TrustStore().List()
	for _, record := range records {
		versions := "1 version"
		if len(record.Digests) != 1 {
			versions = fmt.Sprintf("%d versions", len(record.Digests))
		}
		a.printf("%s\t%s\t%s\n", terminal.Printable(record.Project), record.Time.Local().Format("2006-01-02 15:04"), versions)
	}
	if err != nil {
		return fmt.Errorf("%w\ntrust that project again, or run `runok trust --clear`", err)
	}
	if len(records) == 0 {
		a.notef("no project is trusted")
	}
	return nil
}

func (a *app) revokeTrust(dir string) error {
	folder, err := config.Revoke(dir)
	switch {
	case err != nil:
	case folder == "":
		a.notef("this project is not trusted")
	default:
		a.printf("Revoked %s.\n", terminal.Printable(folder))
	}
	return err
}

func (a *app) clearTrust() error {
	count, err := config.TrustStore().Clear()
	if err == nil {
		a.printf("Revoked every project (%d).\n", count)
	}
	return err
}

// remindOfTrust says so if what a subcommand changed has ended a project's trust.
func (a *app) remindOfTrust() {
	set, err := config.Load(config.Request{File: a.configFile, Unattended: true})
	if err != nil {
		return
	}
	for _, source := range set.Sources {
		if source.Trust == config.Changed {
			a.notef("%s has %s; run `runok trust`", terminal.Printable(source.File), source.Trust)
			return
		}
	}
}
