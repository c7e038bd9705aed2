package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/audit"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/report"
	"github.com/runok/runok/internal/run"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

func init() { register((*app).unconfinedCommand) }

func (a *app) unconfinedCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "unconfined [--] COMMAND...",
		Short: "Run one line with no built-in sandbox",
		Long: `Run a line with all your rights, this once. From an agent it always asks. Deny
rules still judge the line, and the presets that you or the administrator set
still confine it. One argument is a line for bash; several are the words of one
command. Where a grant will do, prefer 'runok grant'.

The exit status is the command's own, 3 if it was denied, and 1 for an error.`,
		Example: `  runok unconfined -- 'make install'`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return usageError(cmd, errors.New("no command was given"))
			}
			return a.unconfined(args)
		},
	}
	cmd.Flags().SetInterspersed(false)
	return cmd
}

func (a *app) unconfined(args []string) error {
	g, err := a.loadGate(gate.Request{Unattended: true})
	if err != nil {
		return err
	}
	in := commandInput(args)
	in.Unconfined = true
	d := g.Line(in)
	if d.Action() != schema.Ask {
		report.Log{Gate: g, Console: a.console()}.Decision(in.Text(), d, audit.Metadata{EndpointType: "exec", Cwd: in.Dir})
		a.notef("%s", report.Denial(d))
		return exit(exitRefused)
	}
	if _, inside := sandbox.Enclosing(); inside && d.Sandbox() == nil {
		a.warnf("this is already in a sandbox, which nothing inside can lift; `runok unconfined` must stand in the agent's own line")
	}
	runner := run.Runner{Gate: g, Console: a.console(), MayExec: true}
	status, err := runner.Run(run.Job{Line: in.Line, Words: in.Words, Sandboxes: d.Sandboxes()})
	if err != nil {
		return err
	}
	return exit(status)
}
