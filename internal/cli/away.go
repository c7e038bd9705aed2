package cli

import (
	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/approval"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/report"
)

func init() { register((*app).awayCommand) }

func (a *app) awayCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "away [TIME|off]",
		Short: "Queue what would prompt, so that agents go on while nobody is there",
		Long: `Until the time is over, an ask from any agent of yours becomes a deny which tells
it that its request is queued, and to go on with other work. Nothing more is
allowed. 'runok approve' goes through the queue. With no argument this shows the state.`,
		Example: `  runok away 8h
  runok away off`,
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: []string{"off", "1h", "8h"},
		RunE: func(_ *cobra.Command, args []string) (err error) {
			home := places.Home()
			switch {
			case len(args) == 0:
			case args[0] == "off":
				err = approval.Return(home)
			default:
				err = approval.Leave(home, args[0])
			}
			if err == nil {
				until, away := approval.AwayUntil(home)
				a.printf("%s", report.Away(until, away, len(approval.In(home).Waiting())))
			}
			return err
		},
	}
}
