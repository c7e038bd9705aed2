package cli

import (
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/schema"
)

// completeFlagValues tells the shell's completion what each flag takes.
func (a *app) completeFlagValues(root *cobra.Command) {
	oneOf := func(values ...string) cobra.CompletionFunc {
		return cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)
	}
	completions := map[string]cobra.CompletionFunc{
		"output-format": oneOf("text", "json"),
		"action":        oneOf("allow", "ask", "deny"),
		"scope":         oneOf("user", "project"),
		"agent":         oneOf(agent.Names()...),
		"tool":          oneOf(schema.ToolNames()...),
		"sandbox":       a.presetNames,
		"preset":        a.presetNames,
	}
	_ = root.MarkPersistentFlagFilename("config", "yml", "yaml")
	for _, cmd := range root.Commands() {
		for flag, complete := range completions {
			_ = cmd.RegisterFlagCompletionFunc(flag, complete) // fails where there is no such flag
		}
	}
}

func (a *app) presetNames(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	set, err := config.Load(config.Request{File: a.configFile, Unattended: true})
	if err != nil {
		return nil, cobra.ShellCompDirectiveError
	}
	return slices.Sorted(maps.Keys(set.Base.Config.Definitions.Sandbox)), cobra.ShellCompDirectiveNoFileComp
}
