package cli

import (
	"cmp"
	"errors"
	"os"
	"sync"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/audit"
	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

func init() { register((*app).serveChecksCommand) }

const serveChecksName = "serve-checks"

func (a *app) runOptions(g *gate.Gate, j job) sandbox.Options {
	enforcement := g.Config().Base.Config.Enforcement
	var reported sync.Map
	options := sandbox.Options{
		NoSupervisor: !enforcement.Supervisor.Or(true),
		Warn:         func(message string) { a.warnf("%s", message) },
		Refused: func(hostPort, reason string) {
			// Tools retry, and once says it all.
			if _, repeated := reported.LoadOrStore(hostPort, true); !repeated {
				a.notef("refused a connection to %s: %s (%s)", printable(hostPort), printable(reason), sandboxName(j.Sandbox))
				a.recordRefusedHost(g, j.text(), hostPort, reason)
			}
		},
	}
	for _, name := range enforcement.AcceptGaps {
		options.AcceptGaps = append(options.AcceptGaps, sandbox.Gap(name.Value))
	}
	if j.Sandbox.Policy.Exec.Check {
		options.CheckProgram = a.programChecker(g)
		options.LateChecker = a.lateChecker(g, j)
	}
	if j.adjust != nil {
		j.adjust(j, &options)
	}
	return options
}

// lateChecker is the call of [app.serveChecksCommand] that finds g's config again.
func (a *app) lateChecker(g *gate.Gate, j job) []string {
	self, err := os.Executable()
	if err != nil {
		return nil
	}
	args := []string{self, serveChecksName}
	if a.configFile != "" {
		args = append(args, "--config="+a.configFile)
	}
	if !j.fromExec {
		args = append(args, "--hook", "--root="+cmp.Or(g.Config().Root, "/"))
	}
	return args
}

// programChecker holds each program that starts in a sandbox to the deny rules.
func (a *app) programChecker(g *gate.Gate) func(args []string, dir string) error {
	var lock sync.Mutex
	return func(args []string, dir string) error {
		lock.Lock()
		defer lock.Unlock()
		d := g.CheckProgram(args, dir)
		if d.Action == schema.Allow {
			return nil
		}
		a.record(g, gate.Input{Words: args}.Text(), d, audit.Metadata{EndpointType: "exec", Cwd: dir})
		return errors.New(denialText(d))
	}
}

// serveChecksCommand goes on judging programs for the processes that a
// confined command leaves in the background.
func (a *app) serveChecksCommand() *cobra.Command {
	var request config.Request
	cmd := &cobra.Command{
		Use:    serveChecksName,
		Short:  "Judge the programs that a sandbox's background processes start",
		Hidden: true,
		Args:   cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			g, err := a.loadGate(request)
			if err != nil {
				return err
			}
			return sandbox.ServeChecks(a.programChecker(g))
		},
	}
	cmd.Flags().StringVar(&request.Dir, "root", "", "the project root")
	cmd.Flags().BoolVar(&request.Hook, "hook", false, "load the config as the hook does")
	return cmd
}
