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
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/hook"
	"github.com/runok/runok/internal/keeper/headstart"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/run"
)

func init() { register((*app).sandboxCommand) }

type sandboxOptions struct {
	agent.Rewrite
	cwdFD, lineFD int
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
			case len(opts.Presets) == 0 && !opts.Ask && !opts.Unconfined:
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
	flags.StringVar(&opts.Expect, "expect", "", "refuse unless the policy has this `digest`")
	flags.StringVar(&opts.Client, "agent", "", "also grant the folders that your settings for this `client` add")
	flags.IntVar(&opts.cwdFD, "cwd-fd", 0, "write the line's last directory to this `descriptor`")
	flags.IntVar(&opts.lineFD, "line-fd", 0, "read the line from this `descriptor`")
	flags.BoolVar(&opts.Unconfined, "unconfined", false, "need no preset: only have bash run the line, in place of the agent's zsh")
	flags.BoolVar(&opts.Ask, "ask", false, "mark the line for Codex's rule that prompts")
	flags.StringVar(&opts.Reason, "reason", "", "`text` to be read in that prompt")
	flags.Bool("allowed", false, "refuse unless the hook has just allowed this very call")
	return cmd
}

func (a *app) confineAndRun(opts sandboxOptions, args []string) error {
	defer headstart.Dismiss()
	j, err := opts.job(args)
	if err != nil {
		return err
	}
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
	g, err := loader.loadGate(gate.Request{Dir: opts.Root, Unattended: true, Client: opts.Client, ClientRules: &opts.Denies})
	if err != nil {
		return err
	}
	digest := ""
	if len(opts.Presets) > 0 {
		if j.Sandbox, err = g.Confine(gate.Choice{Presets: opts.Presets}); err != nil {
			return err
		}
		digest = j.Sandbox.Digest()
	}
	if opts.Expect != "" && opts.Expect != digest {
		return exitWith(exitRefused, errors.New("the sandbox policy has changed since this line was judged, so it did not run; send the original line again\n"+
			"if this repeats, see that the agent and its shell have the same HOME and XDG_* variables"))
	}
	j.Line = run.WithClaudeRipgrep(j.Line)
	runner := run.Runner{Gate: g, Console: a.console(), MayExec: true}
	status, err := runner.Run(j)
	if err != nil {
		return err
	}
	return exitAs(&runner, status)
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
