package run

import (
	"cmp"
	"os"
	"slices"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/grants"
	"github.com/runok/runok/internal/mask"
	"github.com/runok/runok/internal/registry"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/shparse"
)

// confine runs a command in its job's sandbox, with the user's registries if
// the policy asks for them. An install may take more than one sandbox.
func (r *Runner) confine(j Job, command sandbox.Command, options sandbox.Options) (result sandbox.Result, err error) {
	policy, set := withoutUndoStore(j.sandbox.Policy()), r.Gate.Config()
	if policy.Network.Registries == sandbox.NoRegistries || set.Home == "" {
		return sandbox.Run(policy, command, options)
	}
	here, _ := os.Getwd()
	permits := func(kind sandbox.RefusalKind, path string) bool {
		return grants.Permits(policy, sandbox.Refusal{Kind: kind, Target: path})
	}
	user := registry.User{
		Home: set.Home, Dirs: []string{cmp.Or(command.Dir, here), cmp.Or(set.Root, here)},
		Writable: func(path string) bool {
			return permits(sandbox.RefusedWrite, path) || permits(sandbox.RefusedWrite, fspath.Real(path))
		},
	}
	installs := policy.Network.Registries == sandbox.AllRegistries
	reach := installs || !mask.EnvFilesHoldSecret(user.Dirs[1])
	launch := registry.Launch{Policy: policy, Command: command, Options: options}
	if err := user.Prepare(&launch, reach, func(path string) bool { return !permits(sandbox.RefusedRead, path) }); err != nil {
		return result, err
	}
	if !reach {
		j.notes.WithheldRegistries(user.Fetch)
	}
	var steps []registry.Launch
	if words := j.plainWords(); installs && words != nil {
		lending := registry.Lending{
			File:     func(path string) bool { return r.Gate.LendsLogin(j.sandbox, path) },
			Variable: func(name string) bool { return r.Gate.LendsVariable(j.sandbox, name) },
		}
		steps = user.Steps(launch, words, lending)
		files, variables := user.Withheld(words, lending)
		j.notes.WithheldLogins(files, slices.DeleteFunc(variables, func(name string) bool { return !policy.HidesVariable(name) }))
	}
	if steps == nil {
		steps = []registry.Launch{launch}
	}
	var refusals []sandbox.Refusal
	for _, step := range steps {
		result, err = step.Run()
		refusals = append(refusals, result.Refusals...)
		if result.Refusals = refusals; err != nil || result.Status != 0 {
			break
		}
	}
	return result, err
}

// plainWords returns the program and arguments of a job that is no more than those.
func (j Job) plainWords() []string {
	if j.Words != nil || j.Steps != nil {
		return j.Words
	}
	return shparse.ProgramWords(j.Line)
}
