package report

import (
	"fmt"
	"io"
	"strings"

	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/terminal"
)

// Review writes what trusting a project would add to the user's policy.
func Review(w io.Writer, review *config.Review) {
	paint, shorten := terminal.StyleOf(w), pathShortener(review.Folder, review.Set.Home)
	printf(w, "%s %s\n", paint.Bold("The config of"), paint.Bold(terminal.Printable(review.Folder)))
	for _, file := range review.Files {
		printf(w, "  %s\n", terminal.Printable(shorten.Replace(file)))
	}
	printf(w, "\n%s\n", paint.Bold("Trusting it merges this over your own policy:"))
	for _, pack := range review.Packs {
		printf(w, "  extends: %s\n", terminal.Printable(pack))
	}
	view, before := viewConfig(review.Project), viewConfig(review.Before)
	for _, defs := range [][]policyDefinition{view.Presets, view.Definitions} {
		for i, def := range defs {
			if _, exists := before.definition(def); exists && def.Section == "paths" {
				defs[i].remark = paint.Yellow(" (adds to yours)")
			} else if exists && def.Name != "" {
				defs[i].remark = paint.Red(" (REPLACES yours)")
			}
		}
	}
	view.writeText(w, shorten)
	if review.DropsBuiltin {
		printf(w, "\n%s\n", paint.Yellow("You have no config of your own and this one does not extend builtin:recommended,\nso the built-in policy will no longer apply here."))
	}
	if review.Changes != "" {
		printf(w, "\n%s\n", paint.Bold("Changed since you last trusted it:"))
		Diff(w, review.Changes)
	}
	printf(w, "\n")
}

// Diff writes a unified diff, in colour on a terminal.
func Diff(w io.Writer, diff string) {
	paint := terminal.StyleOf(w)
	for line := range strings.Lines(diff) {
		line = terminal.PrintableLines(strings.TrimSuffix(strings.TrimSuffix(line, "\n"), "\r"))
		switch {
		case strings.HasPrefix(line, "+"):
			line = paint.Green(line)
		case strings.HasPrefix(line, "-"):
			line = paint.Red(line)
		case strings.HasPrefix(line, "@"):
			line = paint.Dim(line)
		}
		_, _ = fmt.Fprintln(w, line)
	}
}
