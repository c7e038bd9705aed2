package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/doctor"
	"github.com/runok/runok/internal/terminal"
)

func init() { register((*app).doctorCommand) }

func (a *app) doctorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "doctor",
		Short: "Check that your agents are protected, and say how to fix what is not",
		Long: `Checks, for an agent started in this folder, each client's hook, the configs in
force and their trust, and what this system can enforce, by trying it. It
changes nothing, and exits 1 if any finding leaves you unprotected.`,
		Example: "  runok doctor",
		Args:    cobra.NoArgs,
		RunE:    func(*cobra.Command, []string) error { return a.doctor() },
	}
}

func (a *app) doctor() error {
	site, err := a.userSite()
	if err != nil {
		return err
	}
	findings := doctor.Examine(site)
	a.printf("%s", findings.Text(terminal.StyleOf(a.stdout)))
	if findings.Failed() {
		return errors.New("you are not protected; see the lines marked FAIL")
	}
	a.printf("\nYour agents' commands go through runok.\n")
	return nil
}
