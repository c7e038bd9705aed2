package cli

import (
	"errors"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/hook"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/schema"
)

// loadGate loads the config in force, with -c, and prints its warnings.
func (a *app) loadGate(req gate.Request) (*gate.Gate, error) {
	if req.File == "" {
		req.File = a.configFile
	}
	g, err := gate.Open(req)
	if err != nil {
		return nil, configError(err)
	}
	for _, warning := range g.Warnings() {
		a.warnf("%s", warning)
	}
	return g, nil
}

// commandInput reads one argument as shell text, and several as one command's words.
func commandInput(args []string) gate.Input {
	dir, _ := os.Getwd()
	if len(args) == 1 {
		return gate.Input{Line: args[0], Dir: dir}
	}
	return gate.Input{Words: args, Dir: dir}
}

// noteHookDiffers says so when the hook, which does not take an untrusted
// project file as it is, would decide otherwise.
func (a *app) noteHookDiffers(g *gate.Gate, in gate.Input, d gate.Decision) {
	if g.Config().Note == "" {
		return
	}
	unattended, err := gate.Open(gate.Request{Unattended: true})
	if err != nil {
		return
	}
	in.NamesOnly, in.Hypothetical, in.Limits = true, true, gate.Limits{}
	if action := unattended.Decide(in).Action(); action > d.Action() {
		a.notef("the hook would %s: %s", action, terminal.Printable(g.Config().Note))
	}
}

// clientFlag is --agent, with which check and explain show what that client's hook would say.
type clientFlag struct{ *agent.Client }

func (f *clientFlag) add(flags *pflag.FlagSet) {
	flags.Var(f, "agent", "judge as the hook of this `client` does, with its own rules: "+strings.Join(agent.Names(), ", "))
}

func (f *clientFlag) Type() string   { return "string" }
func (f *clientFlag) String() string { return "" }

func (f *clientFlag) Set(name string) (err error) {
	f.Client, err = agent.Lookup(name)
	return err
}

func (f *clientFlag) request() gate.Request {
	if f.Client == nil {
		return gate.Request{}
	}
	return gate.Request{Unattended: true, Client: f.Name, ClientRules: f.Client}
}

func (f *clientFlag) adapt(g *gate.Gate, in gate.Input) (gate.Input, error) {
	if f.Client == nil {
		return in, nil
	}
	return hook.AsSentBy(f.Client, g, in)
}

// toolFlag is --tool, with which check and explain take a tool's targets in place of a command.
type toolFlag struct{ schema.Tool }

func (f *toolFlag) add(flags *pflag.FlagSet) {
	flags.Var(f, "tool", "judge a path, a URL or SERVER/TOOL, given to an agent's tool of this `kind`: read, write, fetch or mcp")
}

func (f *toolFlag) Type() string   { return "string" }
func (f *toolFlag) String() string { return "" }

func (f *toolFlag) Set(name string) error {
	var known bool
	if f.Tool, known = schema.ParseTool(name); !known {
		return errors.New("the kinds are " + strings.Join(schema.ToolNames(), ", "))
	}
	return nil
}

func (f *toolFlag) input(args []string) (gate.Input, error) {
	if f.Tool == schema.ShellTool {
		return commandInput(args), nil
	}
	dir, _ := os.Getwd()
	return gate.CallInput(f.Tool, args, dir)
}
