package cli

import (
	"github.com/spf13/cobra"

	"github.com/runok/runok/schema"
)

func init() { register((*app).configSchemaCommand) }

func (a *app) configSchemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "config-schema",
		Short:   "Print the JSON Schema of runok.yml",
		Long:    "Print the JSON Schema of runok.yml, with which an editor completes and checks it.",
		Example: "  runok config-schema > ~/.config/runok/runok.schema.json",
		Args:    cobra.NoArgs,
		Run:     func(*cobra.Command, []string) { a.printf("%s", schema.JSONSchema()) },
	}
}
