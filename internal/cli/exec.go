package cli

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/audit"
	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/keeper/headstart"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

func init() { register((*app).execCommand) }

// An execution is one run of "runok exec".
type execution struct {
	*app
	flags                           restrictions
	explain, ask, yes, dryRun, step bool

	gate  *gate.Gate
	input gate.Input
	// ceiling is the sandbox that the config alone gives the line.
	ceiling *gate.Confinement
	// person is nil when nobody can or need be asked.
	person *person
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
	flags.BoolVar(&e.flags.untrusted, "untrusted", false, "only read the project, unless --allow-* flags grant more; asks first")
	flags.BoolVarP(&e.yes, "yes", "y", false, "with --untrusted, don't ask about a line that the rules allow")
	flags.BoolVar(&e.explain, "verbose", false, "show on stderr how each command was decided")
	e.flags.addFlags(flags)
	return cmd
}

func (e *execution) execute(args []string) (err error) {
	defer headstart.Dismiss()
	if e.yes && !e.flags.untrusted {
		return exitWith(exitUsage, errors.New("--yes goes only with --untrusted, and never approves an ask"))
	}
	if e.gate, err = e.loadGate(config.Request{}); err != nil {
		return err
	}
	e.input = commandInput(args)
	d := e.flags.judgeByConfig(e.gate, e.input)
	if e.flags.untrusted && !e.yes && e.flags.presets == nil {
		d.Sandbox = openedToGrants(e.gate, d.Sandbox)
	}
	e.ceiling = d.Sandbox
	d = e.flags.tighten(e.gate, e.input, d)
	e.noteHookDiffers(e.gate, e.input, d)
	if e.explain {
		e.verbose(d)
	}
	interactive := e.ask || e.step || e.flags.untrusted
	if interactive && d.Action == schema.Ask {
		e.callID = fmt.Sprintf("exec-%d-%d", os.Getpid(), time.Now().UnixMicro())
	}
	if !e.dryRun {
		e.record(e.gate, e.input.Text(), d, e.metadata())
	}
	switch {
	case d.Err != nil:
		return d.Err
	case e.dryRun:
		e.printf("%s", preview(d, styleOf(e.stdout)))
		return nil
	case d.Action != schema.Allow && d.Action != schema.Ask:
		e.notef("%s", denialText(d))
		return exit(exitRefused)
	}
	if interactive {
		e.person = e.personAtTerminal()
	}
	if err := e.approve(d); err != nil {
		return exitWith(exitRefused, err)
	}
	return e.start(d)
}

func (e *execution) metadata() audit.Metadata {
	return audit.Metadata{EndpointType: "exec", Cwd: e.input.Dir, ToolUseID: e.callID}
}

// approve returns why the line may not run, after any question that it takes.
func (e *execution) approve(d gate.Decision) error {
	isAsk := d.Action == schema.Ask
	if !isAsk && (!e.flags.untrusted || e.yes) {
		if e.flags.given() {
			e.notef("%s", describeSandbox(e.gate, d.Sandbox))
		}
		return nil
	}
	switch {
	case e.person != nil:
	case !isAsk:
		_, _ = fmt.Fprint(e.stderr, briefPreview(d, styleOf(e.stderr)))
		return errors.New("--untrusted asks before it runs a line, and there is no terminal; agree with --yes")
	case e.ask || e.step || e.flags.untrusted:
		return fmt.Errorf("%s\nthere is no terminal at which to ask", askText(d))
	default:
		return errors.New(askText(d))
	}

	question := briefPreview(d, styleOf(e.person.out))
	if !e.flags.untrusted {
		question = fmt.Sprintf("runok: %s\n  %s\n  %s\n", printable(d.Reason()), printable(e.input.Text()), describeSandbox(e.gate, d.Sandbox))
	}
	if !e.person.agrees(question + "Run it?") {
		return errors.New("not approved")
	}
	if isAsk {
		e.recordApproval(e.gate, e.input.Text(), e.input.Text(), e.metadata())
	}
	return nil
}

func (e *execution) start(d gate.Decision) (err error) {
	j := job{Line: e.input.Line, Words: e.input.Words, Sandbox: d.Sandbox, fromExec: true}
	if e.flags.noShell {
		j.Line, j.Words = "", plainWords(e.input)
	}
	if e.step {
		if j.steps, err = e.stepper(d); err != nil {
			return err
		}
		if j.Words != nil {
			switch j.steps.decide(0) {
			case stepSkip:
				return nil
			case stepQuit:
				return exit(exitRefused)
			}
		}
	}
	j.adjust = e.adjustOptions

	var status int
	if e.grantsHosts() && d.Sandbox.Policy.Network.Off {
		status, err = e.runGranting(e.gate, j, e.ceiling)
	} else {
		status, err = e.run(e.gate, j)
	}
	if gaps := (*sandbox.GapError)(nil); errors.As(err, &gaps) {
		return e.gapError(gaps, d.Sandbox)
	}
	if err != nil {
		return err
	}
	return exit(status)
}

// stepper reads answers from stdin when there is no terminal. That is safe, as
// the line is then one that may run whole.
func (e *execution) stepper(d gate.Decision) (*stepper, error) {
	asked := e.person
	if asked == nil {
		asked = &person{in: e.stdin, out: e.stderr}
	}
	return newStepper(e.input.Text(), asked, func(line string) error {
		if rest := e.flags.judgeByConfig(e.gate, gate.Input{Line: line, Dir: e.input.Dir}); rest.Action > d.Action {
			return fmt.Errorf("without that step the line gets %s: %s", rest.Action, printable(rest.Reason()))
		}
		return nil
	})
}

func (e *execution) grantsHosts() bool {
	return e.flags.untrusted && e.person != nil && !e.flags.noNetwork && (e.ceiling == nil || !e.ceiling.Policy.Network.Off)
}

// adjustOptions applies the flags that a policy has no field for.
func (e *execution) adjustOptions(j job, o *sandbox.Options) {
	if e.flags.requireSandbox {
		o.AcceptGaps = nil
	}
	if e.flags.untrusted {
		o.Hostname = untrustedHostname
	}
	if e.grantsHosts() {
		o.GrantHost = hostGranter(e.ceiling, e.person)
	}
	if e.flags.noSubprocess {
		o.CheckProgram, o.LateChecker = oneProgram(j, o.CheckProgram), nil
	}
}

// gapError names the flags behind a refusal, and drops advice that can't help.
func (e *execution) gapError(gaps *sandbox.GapError, c *gate.Confinement) error {
	if !e.flags.requireSandbox {
		return fmt.Errorf("%s: %w", sandboxName(c), gaps)
	}
	text := "--require-sandbox: this system can't fully enforce " + sandboxName(c)
	for _, gap := range gaps.Gaps {
		text += "\n" + gap.String()
	}
	return errors.New(text)
}
