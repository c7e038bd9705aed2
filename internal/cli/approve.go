package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/approval"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/report"
	"github.com/runok/runok/internal/terminal"
)

func init() { register((*app).approveCommand) }

func (a *app) approveCommand() *cobra.Command {
	var list bool
	cmd := &cobra.Command{
		Use:   "approve [CODE]",
		Short: "Answer the requests that no prompt could put to you",
		Long: `Where a client can't show a prompt, or while you are away, the hook refuses a
request and gives a code. This shows it and asks. After a yes the agent can send
that same request again, from the same folder, once, within an hour. A line still
runs in its sandbox.

It needs a terminal, and no config lets an agent run it unasked, but for --list.`,
		Example: `  runok approve 3fa41c09   # the request that the agent named
  runok approve            # all that wait, the oldest first
  runok approve --list     # only show them`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(_ *cobra.Command, codes []string) error {
			store := approval.In(places.Home())
			questions := slices.DeleteFunc(store.Waiting(), func(q approval.Question) bool {
				return len(codes) > 0 && q.Code() != codes[0]
			})
			switch {
			case !list && !terminal.Is(a.stdin):
				return errors.New("only a person can approve: run `runok approve` in a terminal")
			case len(questions) == 0 && len(codes) > 0:
				return fmt.Errorf("no line is waiting under %s; it was answered or has expired, so have the agent send it again", codes[0])
			case list || len(questions) == 0:
				a.printf("%s", report.Queue(questions, terminal.StyleOf(a.stdout)))
				return nil
			}
			return a.approve(store, questions)
		},
	}
	cmd.Flags().BoolVar(&list, "list", false, "show what waits, and answer nothing")
	return cmd
}

func (a *app) approve(store approval.Store, questions []approval.Question) error {
	for _, q := range questions {
		a.printf("%s", report.Question(q, terminal.StyleOf(a.stdout)))
		answer, ok := a.prompt("Allow it once? [y]es, [n]o, or Enter to keep it waiting:")
		yes := slices.Contains([]string{"y", "yes"}, strings.ToLower(answer))
		if !ok {
			return nil
		}
		if yes || slices.Contains([]string{"n", "no"}, strings.ToLower(answer)) {
			if err := store.Answer(q, yes); err != nil {
				return err
			}
		}
		if yes {
			a.printf("Approved. Tell the agent to send the command again.\n")
		}
	}
	return nil
}
