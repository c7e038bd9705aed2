package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/grants"
	"github.com/runok/runok/internal/report"
)

func init() { register((*app).policyCommand) }

func (a *app) policyCommand() *cobra.Command {
	var format string
	var asJSON, hook bool
	cmd := &cobra.Command{
		Use:   "policy",
		Short: "Print the rules and presets in force, each with its source",
		Long: `Print the config files in force here, the grants, and the rules, sandbox presets
and definitions that the files add up to, each with its file and line. A layer that can
only tighten is shown by what it adds.`,
		Example: `  runok policy
  runok policy --hook      # as an agent's hook sees it
  runok policy --json | jq '.layers[].rules[] | select(.action == "deny")'`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if format != "text" && format != "json" {
				return usageError(cmd, fmt.Errorf("--output-format must be text or json, not %q", format))
			}
			g, err := a.loadGate(gate.Request{Unattended: hook, Client: grants.Claude})
			if err != nil {
				return exitWith(exitUsage, err)
			}
			if asJSON || format == "json" {
				return report.LayersJSON(a.stdout, g)
			}
			report.Layers(a.stdout, g)
			return nil
		},
	}
	cmd.Flags().StringVar(&format, "output-format", "text", "`format` of the output: text or json")
	cmd.Flags().BoolVar(&asJSON, "json", false, "short for --output-format json")
	cmd.Flags().BoolVar(&hook, "hook", false, "show the policy that the hook applies")
	return cmd
}
