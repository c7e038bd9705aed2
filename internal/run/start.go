package run

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/relay"
	"github.com/runok/runok/sandbox"
)

// start runs one command in one sandbox, or in none. relayed serves a line's bash.
func (r *Runner) start(j Job, command sandbox.Command, relayed *lineRelay) (sandbox.Result, error) {
	var signals <-chan syscall.Signal
	if j.call != nil {
		signals = j.call.Signals
	}
	env := &environment{outer: command.Env}
	relayed.serve(env)
	if j.sandbox == nil {
		env.setGiven(command.Env)
		return runUnconfined(command, r.MayExec && j.call == nil && !j.masked, signals)
	}
	confined, options := command, r.Options(j)
	options.Signals, options.Started, options.ShieldShell = signals, env.setGiven, relayed != nil
	options.LiteralRoots = j.call != nil && j.call.Kind == relay.Narrower
	if j.sandbox.HasLogin() {
		confined.Env = with(confined.Env, "PATH", r.unplantedPath(valueIn(confined.Env, "PATH"), j.sandbox))
	}
	if j.sandbox.RelaysGitHooks() {
		var err error
		if confined.Env, err = withGitHooksRelayed(confined.Env); err != nil {
			return sandbox.Result{}, err
		}
	}
	if j.sandbox.RelaysGitHooks() || j.sandbox.MayNarrow() {
		ours, theirs, err := relay.Pair()
		if err != nil {
			return sandbox.Result{}, err
		}
		defer theirs.Close()
		options.Door = theirs
		r.serving.Go(func() { relay.Serve(ours, func(call *relay.Call) relay.Reply { return r.answerInside(call, j, env) }) })
	}
	result, err := r.confineWithoutHusky(j, confined, options)
	if _, isGap := errors.AsType[*sandbox.GapError](err); isGap && relayed == nil {
		if status, ran := r.narrowFromOutside(j, confined); ran {
			return sandbox.Result{Status: status}, nil
		}
	}
	j.notes.Add(j.sandbox, result)
	return result, err
}

// answerInside serves any process in the sandbox of j, so it gives none of them more
// than the project's code may have.
func (r *Runner) answerInside(call *relay.Call, j Job, env *environment) relay.Reply {
	switch {
	case call.Kind == relay.GitHook && j.sandbox.RelaysGitHooks():
		return r.runGitHook(call, j, env)
	case call.Kind == relay.Narrower && j.sandbox.MayNarrow():
		return r.runNarrower(call, j)
	}
	return relay.Reply{InPlace: true}
}

// runChecked is [Runner.runFor] for a program that no line has named. A sandbox
// takes its first program as judged.
func (r *Runner) runChecked(call *relay.Call, j Job) relay.Reply {
	if j.sandbox.Policy().Exec.Check {
		if err := r.programChecker(j.sandbox)(call.Args, call.Dir); err != nil {
			return refuse(call, err)
		}
	}
	return r.runFor(call, j)
}

// unplantedPath drops the folders from which confined code could pass itself off as a program.
func (r *Runner) unplantedPath(path string, c *gate.Confinement) string {
	dirs := slices.DeleteFunc(filepath.SplitList(path), func(dir string) bool { return r.Gate.MayBePlanted(dir, c) })
	// An empty PATH would mean the working directory.
	return cmp.Or(strings.Join(dirs, ":"), "/usr/bin:/bin")
}
