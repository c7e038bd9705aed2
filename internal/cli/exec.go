package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/audit"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/keeper/headstart"
	"github.com/runok/runok/internal/report"
	"github.com/runok/runok/internal/run"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

func init() { register((*app).execCommand) }

// An execution is one run of "runok exec".
type execution struct {
	*app
	limits                          gate.Limits
	explain, ask, yes, dryRun, step bool

	gate  *gate.Gate
	input gate.Input
	// person is nil when nobody can or need be asked.
	person *terminal.Person
	// callID ties an approval in the audit log to its ask.
	callID string
}

func (a *app) execCommand() *cobra.Command {
	e := &execution{app: a}
	cmd := &cobra.Command{
		Use:   "exec [flags] [--] COMMAND...",
		Short: "Judge a command, and run it in its sandbox",
		Long: `Judge a command, and run it in its sandbox if it is allowed. One argument is a
line for bash; several are the words of one command.

The exit status is the command's own, 3 if it was refused, 124 at the time
limit, and 1 for any other error. No flag can loosen what the config says.`,
		Example: `  runok exec -- 'go vet ./... && go test ./...'
  runok exec --no-network --max-runtime 10m -- npm test
  runok exec --ask -- git push
  runok exec --untrusted --allow-write out/ -- ./install.sh`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("no command was given")
			}
			return nil
		},
		RunE: func(_ *cobra.Command, args []string) error { return e.execute(args) },
	}
	cmd.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		if strings.HasPrefix(err.Error(), "unknown ") {
			return exitWith(exitError, errors.Unwrap(usageError(cmd, err)))
		}
		return err
	})
	flags := cmd.Flags()
	flags.SetInterspersed(false)
	flags.SortFlags = false
	flags.BoolVar(&e.ask, "ask", false, "put an ask to the person at the terminal")
	flags.BoolVar(&e.dryRun, "dry-run", false, "print the commands and the policy, and run nothing")
	flags.BoolVar(&e.step, "step", false, "ask before each top-level command")
	flags.BoolVar(&e.limits.Untrusted, "untrusted", false, "only read the project, unless --allow-* flags grant more; asks first")
	flags.BoolVarP(&e.yes, "yes", "y", false, "with --untrusted, don't ask about a line that the rules allow")
	flags.BoolVar(&e.explain, "verbose", false, "show on stderr how each command was decided")
	addLimitFlags(flags, &e.limits)
	return cmd
}

func (e *execution) execute(args []string) (err error) {
	defer headstart.Dismiss()
	if e.yes && !e.limits.Untrusted {
		return exitWith(exitUsage, errors.New("--yes goes only with --untrusted, and never approves an ask"))
	}
	if e.gate, err = e.loadGate(gate.Request{}); err != nil {
		return err
	}
	e.input = commandInput(args)
	e.limits.Confirmed = !e.yes
	e.input.Limits = e.limits
	d := e.gate.Line(e.input)
	e.noteHookDiffers(e.gate, e.input, d)
	if e.explain {
		report.Verbose(e.stderr, d)
	}
	interactive := e.ask || e.step || e.limits.Untrusted
	if interactive && d.Action() == schema.Ask {
		e.callID = fmt.Sprintf("exec-%d-%d", os.Getpid(), time.Now().UnixMicro())
	}
	if !e.dryRun {
		e.log().Decision(e.input.Text(), d, e.metadata())
	}
	switch {
	case d.Err() != nil:
		return d.Err()
	case e.dryRun:
		e.printf("%s", report.Preview(d, terminal.StyleOf(e.stdout)))
		return nil
	case d.Action() != schema.Allow && d.Action() != schema.Ask:
		e.notef("%s", report.Denial(d))
		return exit(exitRefused)
	}
	if interactive {
		e.person = terminal.Attending(e.stdin, e.stderr)
	}
	if err := e.approve(d); err != nil {
		return exitWith(exitRefused, err)
	}
	return e.start(d)
}

func (e *execution) log() report.Log { return report.Log{Gate: e.gate, Console: e.console()} }

func (e *execution) metadata() audit.Metadata {
	return audit.Metadata{EndpointType: "exec", Cwd: e.input.Dir, ToolUseID: e.callID}
}

// approve returns why the line may not run, after any question that it takes.
func (e *execution) approve(d gate.Decision) error {
	isAsk := d.Action() == schema.Ask
	if !isAsk && (!e.limits.Untrusted || e.yes) {
		if e.limits.Given() {
			e.notef("%s", report.Sandbox(e.gate, d.Sandbox()))
		}
		return nil
	}
	switch {
	case e.person != nil:
	case !isAsk:
		_, _ = fmt.Fprint(e.stderr, report.BriefPreview(d, terminal.StyleOf(e.stderr)))
		return errors.New("--untrusted asks before it runs a line, and there is no terminal; agree with --yes")
	case e.ask || e.step || e.limits.Untrusted:
		return fmt.Errorf("%s\nthere is no terminal at which to ask", report.Ask(d))
	default:
		return errors.New(report.Ask(d))
	}

	question := report.BriefPreview(d, terminal.StyleOf(e.person.Out))
	if !e.limits.Untrusted {
		question = fmt.Sprintf("runok: %s\n  %s\n  %s\n", terminal.Printable(d.Reason()), terminal.Printable(e.input.Text()), report.Sandbox(e.gate, d.Sandbox()))
	}
	if !e.person.Agrees(question + "Run it?") {
		return errors.New("not approved")
	}
	if isAsk {
		e.log().Approval(e.input.Text(), e.input.Text(), e.metadata())
	}
	return nil
}

func (e *execution) start(d gate.Decision) (err error) {
	runner := run.Runner{Gate: e.gate, Console: e.console(), Person: e.person, MayExec: true}
	j := run.Job{Line: e.input.Line, Words: e.input.Words, Sandboxes: d.Sandboxes()}
	if e.step {
		// With no terminal the answers come from stdin. That is safe, as the line
		// is then one that may run whole.
		asked := cmp.Or(e.person, &terminal.Person{In: e.stdin, Out: e.stderr})
		if j.Steps, err = runner.Stepper(e.input, d, asked); err != nil {
			return err
		}
	}
	status, err := runLine(&runner, j, agent.Denies{})
	if gaps, isGap := errors.AsType[*sandbox.GapError](err); isGap {
		return e.gapError(gaps, d.Sandbox())
	}
	if err != nil {
		return err
	}
	return exitAs(&runner, status)
}

// gapError names the flags behind a refusal, and drops advice that can't help.
func (e *execution) gapError(gaps *sandbox.GapError, c *gate.Confinement) error {
	if !e.limits.RequireSandbox {
		return fmt.Errorf("%s: %w", report.SandboxName(c), gaps)
	}
	text := "--require-sandbox: this system can't fully enforce " + report.SandboxName(c)
	for _, gap := range gaps.Gaps {
		text += "\n" + gap.String()
	}
	return errors.New(text)
}
