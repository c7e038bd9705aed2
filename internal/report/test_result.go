package report

import (
	"fmt"
	"io"

	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/schema"
)

// Test writes upstream's line on a test, and under a failure its cause.
func Test(out io.Writer, s terminal.Style, c schema.TestCase, d gate.Decision) (passed bool) {
	line := terminal.OneLine(c.Line.Value)
	if d.Err() == nil && d.Action() == c.Want {
		_, _ = fmt.Fprintf(out, "%s: %s => %s\n", s.Green("PASS"), line, d.Action())
		return true
	}
	outcome := fmt.Sprintf("expected %s, got %s", c.Want, d.Action())
	if d.Err() != nil {
		outcome = "evaluation error: " + terminal.OneLine(d.Err().Error())
	}
	_, _ = fmt.Fprintf(out, "%s: %s => %s\n  at %s\n", s.Red("FAIL"), line, outcome, terminal.Printable(fileAndLine(c.Line.Pos)))
	if d.Err() == nil {
		_, _ = fmt.Fprintf(out, "  %s\n", terminal.OneLine(decidedBy(d)))
	}
	return false
}

// decidedBy names the command that decided a line, and its rule.
func decidedBy(d gate.Decision) string {
	v := d.Deciding()
	if v == nil || v.Action != d.Action() {
		return d.Reason()
	}
	return v.Command.Source + ": " + grounds(v)
}
