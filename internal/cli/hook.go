package cli

import (
	"errors"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/hook"
)

// exitBlock is the one failure after which no client runs the command.
const exitBlock = 2

func init() { register((*app).hookCommand) }

func (a *app) hookCommand() *cobra.Command {
	var opts hook.Options
	cmd := &cobra.Command{
		Use:   "hook",
		Short: "Answer a coding agent's pre-tool hook",
		Long: `Reads one request from a coding agent on stdin and prints one reply: allow, ask
or deny, with the line rewritten to run in its sandbox. 'runok init' installs it.

A broken config, a crash or the deadline gives a deny. A request that can't be
read exits 2, which makes every client refuse the command.`,
		Example: `  echo '{"tool_name":"Bash","tool_input":{"command":"git status"}}' | runok hook`,
		Args:    cobra.NoArgs,
		RunE:    func(*cobra.Command, []string) error { return a.hook(opts, a.stdin) },
	}
	flags := cmd.Flags()
	flags.StringVar(&opts.Agent, "agent", "", "the `client`, if its request does not tell: "+strings.Join(agent.Names(), ", "))
	flags.BoolVar(&opts.Verbose, "verbose", false, "show on stderr the rule that decided each command")
	flags.BoolVar(&opts.RewriteOnly, "rewrite-only", false, "only add the sandbox to a line that asks (the first of Copilot's two entries)")
	flags.DurationVar(&opts.Deadline, "deadline", hook.Deadline, "deny if there is no decision after this `time`")
	return cmd
}

// installedHookCall reads the command lines that init installs. They come before
// every command of an agent, and building cobra's tree is 6% of such a run.
func installedHookCall(args []string) (opts hook.Options, ok bool) {
	opts.Deadline = hook.Deadline
	if len(args) == 4 && args[3] == "--rewrite-only" {
		args, opts.RewriteOnly = args[:3], true
	}
	if len(args) == 3 && args[1] == "--agent" {
		args, opts.Agent = args[:1], args[2]
	}
	return opts, len(args) == 1 && args[0] == "hook"
}

func (a *app) hook(opts hook.Options, request io.Reader) error {
	defer fspath.Freeze()()
	server := a.hookServer(opts)
	server.Exit = func(err error) { os.Exit(a.finish(hookStatus(err))) }
	return hookStatus(server.Serve(request))
}

func (a *app) hookServer(opts hook.Options) *hook.Server {
	return &hook.Server{Options: opts, Config: a.configFile, Stdout: a.stdout, Console: a.console()}
}

// hookStatus is 0 once the client has a reply, whatever went wrong.
func hookStatus(err error) error {
	if _, unanswered := errors.AsType[hook.Unanswered](err); unanswered {
		return exitWith(exitBlock, err)
	}
	return exitWith(0, err)
}
