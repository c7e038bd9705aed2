package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/approval"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/hook"
	"github.com/runok/runok/internal/keeper/headstart"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/run"
)

func init() { register((*app).sandboxCommand) }

type sandboxOptions struct {
	agent.Rewrite
	cwdFD, lineFD, statusFD int
	// attended reads the config as exec does, for a line that exec has handed over.
	attended bool
}

func (a *app) sandboxCommand() *cobra.Command {
	var opts sandboxOptions
	cmd := &cobra.Command{
		Use:   "sandbox --preset NAME... [flags] -- COMMAND...",
		Short: "Run a line in sandbox presets, without judging it",
		Long: `Runs a line in the merge of the named presets. It only confines: the hook, which
rewrites a line to this command, has already judged it. To do both, use
'runok exec'. It reads the config as the hook does, and exits as the line does.`,
		Example: `  runok sandbox --preset no-network -- 'npm test'`,
		RunE: func(cmd *cobra.Command, args []string) error {
			// A client's rule sees the word, so a later --allowed=false must not undo it.
			opts.Allowed = cmd.Flags().Changed("allowed")
			switch {
			case len(opts.Presets)+len(opts.Relay) == 0 && !opts.Ask && !opts.Unconfined:
				return usageError(cmd, errors.New("name a sandbox with --preset; `runok policy` lists them"))
			case (len(args) == 0) == (opts.lineFD == 0):
				return usageError(cmd, errors.New("give one command to run, after --"))
			case opts.cwdFD != 0 && opts.cwdFD < 3 || opts.lineFD != 0 && opts.lineFD < 3:
				return usageError(cmd, errors.New("a descriptor must be 3 or more"))
			}
			return a.confineAndRun(opts, args)
		},
	}
	flags := cmd.Flags()
	flags.SetInterspersed(false)
	flags.StringVar(&opts.Root, "root", "", "find the config and the project root from this `folder`")
	flags.StringArrayVar(&opts.Presets, "preset", nil, "a preset's `name`; repeat it to merge several")
	flags.StringArrayVar(&opts.Denies.Read, "deny-read", nil, "also hide what this `pattern` matches, as the client's own rule does")
	flags.StringArrayVar(&opts.Denies.Write, "deny-write", nil, "also write-protect what this `pattern` matches")
	flags.StringArrayVar(&opts.Relay, "relay", nil, "`place:preset` of a command that gets a sandbox of its own")
	flags.StringVar(&opts.Expect, "expect", "", "refuse unless the policy has this `digest`")
	flags.StringVar(&opts.Client, "agent", "", "also grant the folders that your settings for this `client` add")
	flags.IntVar(&opts.cwdFD, "cwd-fd", 0, "write the line's last directory to this `descriptor`")
	flags.IntVar(&opts.lineFD, "line-fd", 0, "read the line from this `descriptor`")
	flags.BoolVar(&opts.Unconfined, "unconfined", false, "need no preset: only have bash run the line, in place of the agent's zsh")
	flags.BoolVar(&opts.Escaped, "escaped", false, "read %24, %60 and %25 in the line as a dollar, a backquote and a percent sign")
	flags.BoolVar(&opts.Ask, "ask", false, "mark the line for Codex's rule that prompts")
	flags.StringVar(&opts.Reason, "reason", "", "`text` to be read in that prompt")
	flags.IntVar(&opts.statusFD, "status-fd", 0, "")
	flags.BoolVar(&opts.attended, "attended", false, "")
	_, _ = flags.MarkHidden("status-fd"), flags.MarkHidden("attended")
	flags.Bool("allowed", false, "refuse unless the hook has just allowed this very call")
	return cmd
}

func (a *app) confineAndRun(opts sandboxOptions, args []string) error {
	defer headstart.Dismiss()
	j, err := opts.job(args)
	if err != nil {
		return err
	}
	j.Line = opts.Unescape(j.Line)
	if opts.Allowed {
		opts.Config, opts.Line = a.configFile, j.Line
		if j.Words != nil || !approval.In(places.Home()).Redeem(opts.Identity()) {
			return exitWith(exitRefused, errors.New("the hook has not allowed this line; send it without `runok sandbox`, and if this repeats, run `runok doctor`"))
		}
	}
	loader := *a
	if opts.Expect != "" {
		// The hook has given the config's warnings, and an agent reads this stream.
		loader.stderr = io.Discard
	}
	thaw := fspath.Freeze()
	g, err := loader.loadGate(gate.Request{Dir: opts.Root, Unattended: !opts.attended, Client: opts.Client, ClientRules: &opts.Denies})
	if err == nil {
		j.Sandboxes, err = g.Sandboxes(gate.Choice{Presets: opts.Presets, Relay: opts.Relay})
	}
	if thaw(); err != nil {
		return err
	}
	if opts.Expect != "" && opts.Expect != j.Sandboxes.Digest() {
		return exitWith(exitRefused, errors.New("the sandbox policy has changed since this line was judged, so it did not run; send the original line again\n"+
			"if this repeats, see that the agent and its shell have the same HOME and XDG_* variables"))
	}
	runner := run.Runner{Gate: g, Console: a.console(), MayExec: true}
	if opts.statusFD != 0 {
		return runner.RunAndLinger(j, run.Descriptors{Status: opts.statusFD, Cwd: opts.cwdFD})
	}
	status, err := runLine(&runner, j, opts.Denies)
	if err != nil {
		return err
	}
	return exitAs(&runner, status)
}

// runLine hands a job whose background processes may need the relay to a second
// `runok sandbox`, which can stay for them.
func runLine(runner *run.Runner, j run.Job, denies agent.Denies) (int, error) {
	flagged := j.Sandboxes.Line() != nil && j.Sandboxes.Line().Limits().Given()
	if flagged || j.Steps != nil || !j.OutlivesShell() {
		return runner.Run(j)
	}
	return runner.HandOver(j, func(fds run.Descriptors) []string {
		request, named := runner.Gate.Request(), j.Sandboxes.Choice()
		args := []string{
			"sandbox", "--root=" + request.Dir, "--expect=" + j.Sandboxes.Digest(), "--attended=" + strconv.FormatBool(!request.Unattended),
			"--line-fd=" + strconv.Itoa(fds.Line), "--status-fd=" + strconv.Itoa(fds.Status), "--cwd-fd=" + strconv.Itoa(fds.Cwd),
		}
		add := func(flag string, values ...string) {
			for _, value := range values {
				args = append(args, flag+"="+value)
			}
		}
		if request.File != "" {
			add("--config", request.File)
		}
		add("--preset", named.Presets...)
		add("--relay", named.Relay...)
		add("--deny-read", denies.Read...)
		add("--deny-write", denies.Write...)
		return args
	})
}

func (opts sandboxOptions) job(args []string) (run.Job, error) {
	var j run.Job
	if opts.cwdFD != 0 {
		// The agent's shell reads until this closes, so no child may keep it.
		syscall.CloseOnExec(opts.cwdFD)
		j.CwdFile = "/dev/fd/" + strconv.Itoa(opts.cwdFD)
	}
	if opts.lineFD == 0 {
		input := commandInput(args)
		j.Line, j.Words = input.Line, input.Words
		return j, nil
	}
	file := os.NewFile(uintptr(opts.lineFD), "--line-fd")
	defer file.Close()
	line, err := io.ReadAll(io.LimitReader(file, hook.MaxPayload))
	if err != nil {
		return j, fmt.Errorf("can't read the line: %w", err)
	}
	// A here-string adds a newline.
	j.Line = strings.TrimSuffix(string(line), "\n")
	return j, nil
}
