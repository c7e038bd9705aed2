package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

func init() { register((*app).explainCommand) }

func (a *app) explainCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "explain [flags] [--] COMMAND...",
		Short: "Show why a line gets its decision and its sandbox",
		Long: `Draw a line as a tree: each command, the rule that decided it, the rules that
nearly matched, and the sandbox. Nothing is run. One argument is a line for
bash; several are the words of one command.

The exit status is 0 for any decision, and 2 for an error.`,
		Example: `  runok explain 'go test ./... && git push'
  runok explain -- git -C web checkout main.go`,
		Args: cobra.ArbitraryArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return usageError(cmd, errors.New("no command to explain"))
			}
			g, err := a.loadGate(config.Request{})
			if err != nil {
				return exitWith(exitCheckError, err)
			}
			in := commandInput(args)
			in.Explain = true
			d := g.Judge(in)
			_, err = io.WriteString(a.stdout, explain(d, g.SelfProtection(), styleOf(a.stdout)))
			a.noteHookDiffers(g, in, d)
			return exitWith(exitCheckError, err)
		},
	}
	cmd.Flags().SetInterspersed(false)
	return cmd
}

// An explanation is a decision, drawn as text.
type explanation struct {
	strings.Builder
	style style
}

func explain(d gate.Decision, ownFiles []string, s style) string {
	e := &explanation{style: s}
	e.WriteString(s.bold(s.action(d.Action, d.Action.String())))
	if reason := d.Cause(); reason != "" {
		e.WriteString(": " + oneLine(reason))
	}
	e.WriteByte('\n')
	e.branches(d.Verdicts, "")
	if d.FixSuggestion != "" {
		e.line("", "suggestion: "+d.FixSuggestion)
	}
	if d.Hint != "" {
		e.line("", "hint: "+d.Hint)
	}
	if d.Action != schema.Deny {
		e.sandbox(d.Sandbox, ownFiles)
	}
	return e.String()
}

func (e *explanation) line(indent, text string) {
	e.WriteString(indent + oneLine(text) + "\n")
}

func (e *explanation) branches(verdicts []*rules.Verdict, indent string) {
	for i, v := range verdicts {
		fork, below := "├─ ", indent+"│  "
		if i == len(verdicts)-1 {
			fork, below = "└─ ", indent+"   "
		}
		source := printable(cmp.Or(gate.Abridge(v.Command, 100), "(no command)"))
		fmt.Fprintf(e, "%s%s%s %s\n", indent, fork, e.style.action(v.Action, v.Action.String()), e.style.bold(source))
		stem := "  "
		if len(v.Inner) > 0 {
			stem = "│ "
		}
		for _, note := range notesOn(v) {
			e.WriteString(below + stem + e.style.dim(oneLine(note)) + "\n")
		}
		e.branches(v.Inner, below)
	}
}

func notesOn(v *rules.Verdict) (notes []string) {
	describe := func(rule *schema.Rule) string {
		return fmt.Sprintf("%s '%s' (%s)", rule.Action, abridgePattern(rule.Pattern.Value, v.Command), rulePlace(rule))
	}
	if v.Rule != nil && v.Reason == "" {
		notes = append(notes, describe(v.Rule))
	} else if v.Own != 0 {
		notes = append(notes, grounds(v))
	}
	if cmd := v.Command; cmd.Kind == shparse.Opaque && !strings.Contains(v.Reason, cmd.Reason) {
		notes = append(notes, "opaque: "+cmd.Reason)
	}
	for _, match := range v.Matches {
		if match.Rule != v.Rule {
			notes = append(notes, "also matched: "+describe(match.Rule))
		}
	}
	for _, miss := range v.Misses {
		switch {
		case miss.Why == v.Reason:
			notes = append(notes, "turned away by the guard of "+describe(miss.Rule))
		// A rule that would have changed nothing is no news.
		case miss.Rule.Action != v.Own || v.ByDefault:
			notes = append(notes, "near miss: "+describe(miss.Rule)+": "+miss.Why)
		}
	}
	if len(v.Presets) > 0 {
		notes = append(notes, "preset: "+strings.Join(v.Presets, ", "))
	}
	return notes
}

// abridgePattern cuts each long list of alternatives down to those in cmd.
func abridgePattern(pattern string, cmd *shparse.Command) string {
	const longList = 6
	tokens := strings.Split(pattern, " ")
	for i, token := range tokens {
		alternatives := strings.Split(token, "|")
		if len(alternatives) < longList {
			continue
		}
		used := slices.DeleteFunc(alternatives, func(alternative string) bool {
			return !slices.ContainsFunc(cmd.Words, func(word shparse.Word) bool { return word.Text == alternative })
		})
		if len(used) > 0 {
			tokens[i] = strings.Join(used, "|") + "|…"
		}
	}
	return strings.Join(tokens, " ")
}

func (e *explanation) sandbox(confined *gate.Confinement, ownFiles []string) {
	if confined == nil {
		e.line("", "sandbox: none")
		return
	}
	e.line("", "sandbox: "+strings.Join(confined.Presets, " + "))
	for part := range strings.SplitSeq(postureLine(confined.Policy, ownFiles...), "; ") {
		e.line("  ", part)
	}
	for _, sentence := range confined.Narrowed {
		e.line("  ", "narrowed: "+sentence)
	}
}
