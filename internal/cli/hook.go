package cli

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/schema"
)

const (
	// exitBlock is the one failure after which no client runs the command.
	exitBlock = 2
	// hookDeadline is well short of the timeout after which some clients go on.
	hookDeadline = 10 * time.Second
	// maxPayload holds the longest line with every byte escaped, and its output.
	maxPayload = 64 << 20
)

func init() { register((*app).hookCommand) }

type hookOptions struct {
	agent       string
	verbose     bool
	rewriteOnly bool
	deadline    time.Duration
}

func (a *app) hookCommand() *cobra.Command {
	var opts hookOptions
	cmd := &cobra.Command{
		Use:   "hook",
		Short: "Answer a coding agent's pre-tool hook",
		Long: `Reads one request from a coding agent on stdin and prints one reply: allow, ask
or deny, with the line rewritten to run in its sandbox. 'runok init' installs it.

A broken config, a crash or the deadline gives a deny. A request that can't be
read exits 2, which makes every client refuse the command.`,
		Example: `  echo '{"tool_name":"Bash","tool_input":{"command":"git status"}}' | runok hook`,
		Args:    cobra.NoArgs,
		RunE:    func(*cobra.Command, []string) error { return a.hook(opts) },
	}
	flags := cmd.Flags()
	flags.StringVar(&opts.agent, "agent", "", "the `client`, if its request does not tell: "+strings.Join(agent.Names(), ", "))
	flags.BoolVar(&opts.verbose, "verbose", false, "show on stderr the rule that decided each command")
	flags.BoolVar(&opts.rewriteOnly, "rewrite-only", false, "only add the sandbox to a line that asks (the first of Copilot's two entries)")
	flags.DurationVar(&opts.deadline, "deadline", hookDeadline, "deny if there is no decision after this `time`")
	return cmd
}

// installedHookCall reads the command lines that init installs. They come before
// every command of an agent, and building cobra's tree is 6% of such a run.
func installedHookCall(args []string) (opts hookOptions, ok bool) {
	opts.deadline = hookDeadline
	if len(args) == 4 && args[3] == "--rewrite-only" {
		args, opts.rewriteOnly = args[:3], true
	}
	if len(args) == 3 && args[1] == "--agent" {
		args, opts.agent = args[:1], args[2]
	}
	return opts, len(args) == 1 && args[0] == "hook"
}

func (a *app) hook(opts hookOptions) error {
	return a.serveHook(opts, func() ([]byte, error) { return readPayload(a.stdin) })
}

func readPayload(stdin io.Reader) ([]byte, error) {
	payload, err := io.ReadAll(io.LimitReader(stdin, maxPayload+1))
	if err == nil && len(payload) > maxPayload {
		err = fmt.Errorf("the hook's input is longer than %d MiB", maxPayload>>20)
	}
	return payload, err
}

// answerHook replies to a request that has already been read.
func (a *app) answerHook(payload []byte, opts hookOptions) error {
	opts.deadline = hookDeadline
	return a.serveHook(opts, func() ([]byte, error) { return payload, nil })
}

// serveHook makes sure that whatever happens, the client gets a reply or a block.
func (a *app) serveHook(opts hookOptions, read func() ([]byte, error)) (err error) {
	out := &hookOutput{stdout: a.stdout}
	late := time.AfterFunc(opts.deadline, func() {
		os.Exit(a.report(out.fail(fmt.Errorf("no decision within %s; try again, or split the line", opts.deadline))))
	})
	defer func() {
		if cause := recover(); cause != nil {
			err = out.fail(fmt.Errorf("internal error, please report it: %v", cause))
		}
		late.Stop()
	}()
	var named *agent.Client
	if opts.agent != "" {
		if named, err = agent.Lookup(opts.agent); err != nil {
			return out.fail(err)
		}
	}
	payload, err := read()
	if err != nil {
		return out.fail(err)
	}
	request, err := agent.Decode(string(payload), named)
	if err != nil {
		return out.fail(err)
	}
	out.expect(request)
	if request.Event == agent.Other {
		return out.send(agent.Reply{})
	}
	call, err := a.newHookCall(request)
	if err != nil {
		return out.fail(err)
	}
	reply := call.answer(opts)
	if err := out.send(reply); err != nil {
		return err
	}
	// The log comes last, so that no trouble with it changes the reply.
	call.record(opts)
	return nil
}

// hookOutput prints at most one reply, though the deadline may race with it.
type hookOutput struct {
	stdout io.Writer

	mu      sync.Mutex
	request *agent.Request
	sent    bool
}

func (o *hookOutput) expect(request *agent.Request) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.request = request
}

func (o *hookOutput) send(reply agent.Reply) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.print(reply)
}

func (o *hookOutput) print(reply agent.Reply) error {
	if o.sent {
		return nil
	}
	text := o.request.Encode(reply)
	o.sent = true
	_, err := io.WriteString(o.stdout, text)
	return exitWith(exitBlock, err)
}

// fail denies the command. It is not an ask, which a person could approve with
// no deny rule and no sandbox in force.
func (o *hookOutput) fail(cause error) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.request == nil {
		return exitWith(exitBlock, cause)
	}
	if o.request.Event == agent.Before {
		if err := o.print(agent.Reply{Action: schema.Deny, Reason: "runok: " + cause.Error()}); err != nil {
			return err
		}
	}
	return exitWith(0, cause)
}

// ownPath returns the path by which runok was called. A link is kept, since a
// package manager moves its target with each upgrade.
func ownPath() (string, error) {
	if filepath.IsAbs(os.Args[0]) {
		return filepath.Clean(os.Args[0]), nil
	}
	executable, err := os.Executable()
	if err != nil {
		return "", fmt.Errorf("can't find runok's own path: %w", err)
	}
	if found, err := exec.LookPath(os.Args[0]); err == nil && filepath.IsAbs(found) && agent.SameFile(found, executable) {
		return found, nil
	}
	return executable, nil
}

// namedConfig returns the value of -c as it reads from any folder.
func (a *app) namedConfig() (string, error) {
	if a.configFile == "" || strings.HasPrefix(a.configFile, "builtin:") {
		return a.configFile, nil
	}
	return filepath.Abs(a.configFile)
}
