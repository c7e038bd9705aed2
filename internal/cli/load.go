package cli

import (
	"os"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/audit"
	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/gate"
)

// loadGate loads the config in force, with -c, and prints its warnings.
func (a *app) loadGate(req config.Request) (*gate.Gate, error) {
	if req.File == "" {
		req.File = a.configFile
	}
	g, err := gate.Load(req)
	if err != nil {
		return nil, configError(err)
	}
	for _, warning := range g.Warnings() {
		a.warnf("%s", warning)
	}
	protectSurroundings(g)
	return g, nil
}

// protectSurroundings adds the files outside the config that keep the gate on.
func protectSurroundings(g *gate.Gate) {
	set := g.Config()
	g.Protect(agent.SettingsPaths(set.Home, set.Root)...)
	g.ProtectLog(audit.Dir(set.Base.Config.Audit))
	if binary, err := os.Executable(); err == nil {
		g.Protect(binary)
	}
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
	hook, err := gate.Load(config.Request{Hook: true})
	if err != nil {
		return
	}
	in.NamesOnly, in.Hypothetical, in.Fallback, in.Also = true, true, "", nil
	if action := hook.Judge(in).Action; action > d.Action {
		a.notef("the hook would %s: %s", action, printable(g.Config().Note))
	}
}
