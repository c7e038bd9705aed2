package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/report"
	"github.com/runok/runok/internal/terminal"
)

func init() { register((*app).updatePresetsCommand) }

func (a *app) updatePresetsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "update-presets",
		Short: "Fetch the remote configs that yours extends",
		Long: `Fetch each github: and git entry of extends again, and show what changed.

A branch moves to its tip, and a commit stays. A version tag is rewritten in the
config: v1 to the newest major version, v1.2 and v1.2.3 to the newest of that
shape in the same major version. A project's config counts once it is trusted.`,
		Example: `  runok update-presets
  runok update-presets -c team.yml`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return a.updatePresets() },
	}
}

func (a *app) updatePresets() error {
	counts := map[config.Outcome]int{}
	err := config.UpdatePresets(config.Request{File: a.configFile}, config.Progress{
		Start: func(reference string, number, total int) {
			_, _ = fmt.Fprintln(a.stderr, terminal.StyleOf(a.stderr).Dim(fmt.Sprintf("[%d/%d] checking %s", number, total, terminal.Printable(reference))))
		},
		Done: func(update config.Update) {
			counts[update.Outcome]++
			a.showPresetUpdate(update)
		},
	})
	if err != nil {
		return configError(err)
	}
	if len(counts) == 0 {
		_, _ = fmt.Fprintln(a.stderr, "No remote presets found in the config.")
		return nil
	}
	_, _ = fmt.Fprintf(a.stderr, "%d updated, %d upgraded, %d already up to date, %d skipped, %d failed\n",
		counts[config.Refetched], counts[config.Upgraded], counts[config.UpToDate], counts[config.Skipped], counts[config.Failed])
	if counts[config.Failed] > 0 {
		return exit(exitError)
	}
	// A new version may have dropped a definition that the user's rules need.
	if _, err := gate.Open(gate.Request{File: a.configFile, Unattended: true}); err != nil {
		return configError(err)
	}
	a.remindOfTrust()
	return nil
}

func (a *app) showPresetUpdate(update config.Update) {
	paint := terminal.StyleOf(a.stderr)
	line, detail := terminal.Printable(update.Reference), terminal.PrintableLines(update.Detail)
	switch update.Outcome {
	case config.UpToDate:
		line = "Already up to date: " + line
	case config.Refetched:
		line = paint.Green("Updated: ") + line + " (" + detail + ")"
	case config.Upgraded:
		line = paint.Green("Upgraded: ") + line + " -> " + detail
	case config.Skipped:
		line = "Skipped: " + line + " (" + detail + ")"
	case config.Failed:
		line = paint.Red("Failed: ") + line + ": " + detail
	}
	_, _ = fmt.Fprintln(a.stderr, line)
	for _, why := range update.PassedOver {
		_, _ = fmt.Fprintf(a.stderr, "  passed over %s\n", terminal.Printable(why))
	}
	report.Diff(a.stderr, update.Diff)
}
