package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/doctor"
	"github.com/runok/runok/internal/terminal"
)

func init() { register((*app).doctorCommand) }

func (a *app) doctorCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "doctor",
		Short: "Check that your agents are protected, and say how to fix what is not",
		Long: `Checks, for an agent started in this folder, each client's hook, the configs in
force and their trust, and what this system can enforce, by trying it. It
changes nothing, and exits 1 if any finding leaves you unprotected.`,
		Example: "  runok doctor\n  runok doctor --json | jq '.findings[] | select(.level != \"ok\")'",
		Args:    cobra.NoArgs,
		RunE:    func(*cobra.Command, []string) error { return a.doctor(asJSON) },
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the findings as one JSON object")
	return cmd
}

func (a *app) doctor(asJSON bool) error {
	site, err := a.userSite()
	if err != nil {
		return err
	}
	findings := doctor.Examine(site)
	if !asJSON {
		a.printf("%s", findings.Text(terminal.StyleOf(a.stdout)))
	} else if err := findings.WriteJSON(a.stdout); err != nil {
		return err
	}
	if findings.Failed() {
		return errors.New("you are not protected; see the lines marked FAIL")
	}
	if !asJSON {
		a.printf("\nYour agents' commands go through runok.\n")
	}
	return nil
}
