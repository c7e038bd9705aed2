package undo

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"syscall"
	"time"
	"unicode/utf8"

	"github.com/runok/runok/internal/fileedit"
	"github.com/runok/runok/internal/mask"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/internal/undo/store"
)

// How much a preview shows.
const (
	maxListed    = 30
	maxDiffs     = 10
	maxDiffLines = 40
	maxDiffBytes = 1 << 20
)

func (c *Command) printf(format string, args ...any) { _, _ = fmt.Fprintf(c.Out, format, args...) }

func (c *Command) printHeading(s Summary) {
	style, line := terminal.StyleOf(c.Out), terminal.Shorten(terminal.Printable(s.Command), 200)
	if s.Undone {
		line += style.Dim("  (undone)")
	}
	c.printf("%s  %s  %s\n", style.Bold(s.ID), s.Time.Format(time.DateTime), line)
}

func (c *Command) printSummary(s Summary) {
	c.printHeading(s)
	for i, paths := range [][]string{s.Created, s.Changed, s.Removed, s.Unsaved} {
		if len(paths) > 0 {
			c.printf("  %-9s  %s\n", [...]string{"created", "changed", "removed", "not saved"}[i], someOf(outline(paths), 5))
		}
	}
}

// actionOf says what an undo does about a step.
func (c *Command) actionOf(s *store.Step) string {
	switch {
	case s.Status == store.Reverted:
		return ""
	case s.Status == store.Lost:
		return "not saved"
	case s.Status == store.Later && !c.Force:
		return "keep"
	case s.Status == store.Later:
		return "overwrite"
	case s.Before.Kind == store.Absent:
		return "remove"
	case s.Now.Kind == store.Absent:
		return "restore"
	}
	return "revert"
}

func (c *Command) printPlan(p *store.Plan) {
	byAction := map[string][]string{}
	for _, step := range p.Steps {
		action := c.actionOf(step)
		byAction[action] = append(byAction[action], pathOf(p.Entry, step.Change))
	}
	for _, action := range [...]string{"restore", "revert", "remove", "overwrite", "keep", "not saved"} {
		remark := ""
		if action == "keep" || action == "overwrite" {
			remark = ": changed since"
		}
		paths := outline(byAction[action])
		for _, file := range paths[:min(len(paths), maxListed)] {
			c.printf("  %-9s  %s%s\n", action, terminal.Printable(file), remark)
		}
		if len(paths) > maxListed {
			c.printf("  %-9s  %d more\n", action, len(paths)-maxListed)
		}
	}
}

// printDiffs shows how the text of the files that are put back would change.
func (c *Command) printDiffs(p *store.Plan) {
	style, shown := terminal.StyleOf(c.Out), 0
	for _, step := range p.Steps {
		acts := step.Status == store.Ready || step.Status == store.Later && c.Force
		if !acts || p.Content(step.Change) == "" || strings.Contains(step.Path, "/.git/") {
			continue
		}
		if shown++; shown > maxDiffs {
			c.printf("\nThe other files' changes are not shown.\n")
			return
		}
		lines := slices.Collect(strings.Lines(c.diff(p, step)))
		if len(lines) > maxDiffLines {
			lines = append(lines[:maxDiffLines], fmt.Sprintf("(%d more lines)", len(lines)-maxDiffLines))
		}
		for i, line := range lines {
			line = terminal.Printable(strings.ReplaceAll(strings.TrimRight(line, "\r\n"), "\t", "    "))
			switch {
			case i == 0:
				line = "\n" + line
			case i > 1 && strings.HasPrefix(line, "+"):
				line = style.Green(line)
			case i > 1 && strings.HasPrefix(line, "-"):
				line = style.Red(line)
			}
			c.printf("%s\n", line)
		}
	}
}

func (c *Command) diff(p *store.Plan, step *store.Step) string {
	name := pathOf(p.Entry, step.Change)
	if mask.IsSecretFile(step.Path) || c.Secret(step.Path) {
		return name + ": not shown, as it may hold secrets"
	}
	before, isText := readText(p.Content(step.Change))
	now := ""
	if isText && step.Now.Kind == store.File {
		now, isText = readText(step.Path)
	}
	if !isText {
		return fmt.Sprintf("%s: not shown, as it is large or not text (%d bytes)", name, step.Before.Size)
	}
	secrets := c.masker.of(p.Root)
	for _, other := range p.Changes {
		// The secrets of a file that is gone may stand in the others too.
		if saved := p.Content(other); saved != "" && mask.IsSecretFile(other.Path) {
			text, _ := readText(saved)
			former := mask.Of(strings.Split(text, "\n"))
			before, now = former.Text(before), former.Text(now)
		}
	}
	return fileedit.Diff(name, []byte(secrets.Text(now)), []byte(secrets.Text(before)))
}

func readText(name string) (text string, ok bool) {
	file, err := os.OpenFile(name, os.O_RDONLY|syscall.O_NOFOLLOW|syscall.O_NONBLOCK, 0)
	if err != nil {
		return "", false
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxDiffBytes+1))
	whole := err == nil && len(data) <= maxDiffBytes
	data, _ = fileedit.DecodeText(data)
	return string(data), whole && utf8.Valid(data) && bytes.IndexByte(data, 0) < 0
}
