package cli

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/approval"
	"github.com/runok/runok/internal/terminal"
)

func init() { register((*app).approveCommand) }

func (a *app) approveCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "approve [CODE]",
		Short: "Let an agent run, once, a line that its client can't ask about",
		Long: `Where a client can't show a prompt, the hook refuses the line and gives a code.
This shows the line and asks. After a yes the agent can send that same line
again, from the same folder, once, within an hour. It still runs in its sandbox.

It needs a terminal, and no config lets an agent run it unasked.`,
		Example: `  runok approve 3fa41c09   # the line that the agent named
  runok approve            # every line that is waiting`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(_ *cobra.Command, args []string) error { return a.approve(args) },
	}
}

func (a *app) approve(codes []string) error {
	if !terminal.Is(a.stdin) {
		return errors.New("only a person can approve: run `runok approve` in a terminal")
	}
	approvals := approval.In(os.Getenv("HOME"))
	questions := slices.DeleteFunc(approvals.Waiting(), func(q approval.Question) bool {
		return len(codes) > 0 && q.Code() != codes[0]
	})
	switch {
	case len(questions) == 0 && len(codes) > 0:
		return fmt.Errorf("no line is waiting under %s; it was answered or has expired, so have the agent send it again", codes[0])
	case len(questions) == 0:
		a.printf("No line is waiting.\n")
	}
	s := terminal.StyleOf(a.stdout)
	for _, q := range questions {
		confinement := s.Yellow("none")
		if len(q.Presets) > 0 {
			confinement = terminal.Printable(strings.Join(q.Presets, ", "))
		}
		a.printf("%s wants to run, in %s:\n\n    %s\n\nreason:  %s\nsandbox: %s\n", terminal.Printable(q.Client), terminal.Printable(q.Dir),
			s.Bold(strings.ReplaceAll(terminal.PrintableLines(q.Line), "\n", "\n    ")), terminal.Printable(q.Reason), confinement)
		yes := a.confirm("Allow it once?")
		if err := approvals.Answer(q, yes); err != nil {
			return err
		}
		if yes {
			a.printf("Approved. Tell the agent to send the command again.\n")
		}
	}
	return nil
}
