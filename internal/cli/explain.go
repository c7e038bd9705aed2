package cli

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/report"
	"github.com/runok/runok/internal/terminal"
)

func init() { register((*app).explainCommand) }

func (a *app) explainCommand() *cobra.Command {
	var client clientFlag
	var tool toolFlag
	cmd := &cobra.Command{
		Use:   "explain [flags] [--] COMMAND...",
		Short: "Show why a line gets its decision and its sandbox",
		Long: `Draw a line as a tree: each command, the rule that decided it, the rules that
nearly matched, and the sandbox. Nothing is run. One argument is a line for
bash; several are the words of one command.

The exit status is 0 for any decision, and 2 for an error.`,
		Example: `  runok explain 'go test ./... && git push'
  runok explain -- git -C web checkout main.go
  runok explain --agent claude-code 'make wipe'
  runok explain --tool fetch https://docs.example.com/a`,
		Args: cobra.ArbitraryArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return usageError(cmd, errors.New("no command to explain"))
			}
			in, err := tool.input(args)
			if err != nil {
				return usageError(cmd, err)
			}
			g, err := a.loadGate(client.request())
			if err != nil {
				return exitWith(exitCheckError, err)
			}
			if in, err = client.adapt(g, in); err != nil {
				return exitWith(exitCheckError, err)
			}
			in.Explain = true
			d := g.Decide(in)
			_, err = io.WriteString(a.stdout, report.Explain(g, d, terminal.StyleOf(a.stdout)))
			a.noteHookDiffers(g, in, d)
			return exitWith(exitCheckError, err)
		},
	}
	client.add(cmd.Flags())
	tool.add(cmd.Flags())
	cmd.Flags().SetInterspersed(false)
	return cmd
}
