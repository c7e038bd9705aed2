package report

import (
	"fmt"
	"strings"
	"time"

	"github.com/runok/runok/internal/approval"
	"github.com/runok/runok/internal/mask"
	"github.com/runok/runok/internal/terminal"
)

const toTheMinute = "2006-01-02 15:04"

// Question shows all that a person would approve.
func Question(q approval.Question, s terminal.Style) string {
	indented := func(text string) string { return strings.ReplaceAll(terminal.PrintableLines(text), "\n", "\n    ") }
	verb, details := "run", "sandbox: "+s.Yellow("none")
	switch {
	case q.Input != "":
		verb, details = "use a tool of its own", "input:   "+indented(q.Input)
	case len(q.Presets) > 0:
		details = "sandbox: " + terminal.Printable(strings.Join(q.Presets, ", "))
	}
	return fmt.Sprintf("%s wants to %s, in %s:\n\n    %s\n\nreason:  %s\n%s\n",
		terminal.Printable(q.Client), verb, terminal.Printable(q.Dir), s.Bold(indented(q.Line)), terminal.Printable(q.Reason), details)
}

// Queue lists the questions that wait. An agent may read it, so it shows no secret.
func Queue(questions []approval.Question, s terminal.Style) string {
	if len(questions) == 0 {
		return "No line is waiting.\n"
	}
	var out strings.Builder
	for _, q := range questions {
		shown := func(text string) string {
			return terminal.OneLine(terminal.Shorten(mask.Find("", q.Dir).Text(text), 400))
		}
		fmt.Fprintf(&out, "%s  %s\n%s\n", q.Code(), s.Bold(shown(q.Line)), s.Dim(fmt.Sprintf("          %s, %s, in %s\n          %s",
			q.Asked.Local().Format(toTheMinute), terminal.Printable(q.Client), terminal.Printable(q.Dir), shown(q.Reason))))
	}
	return out.String()
}

// Away says whether asks are queued, and how many wait.
func Away(until time.Time, away bool, waiting int) string {
	text := "You are not away: an ask prompts.\n"
	if away {
		text = "Away until " + until.Local().Format(toTheMinute) + ": an ask is queued, and the agent is told to go on. `runok away off` ends it.\n"
	}
	if waiting > 0 {
		text += "`runok approve` goes through " + terminal.Count(waiting, "waiting request") + ".\n"
	}
	return text
}
