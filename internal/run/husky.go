package run

import (
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/grants"
	"github.com/runok/runok/sandbox"
)

// skipsHusky reports whether the job is an install in which husky would fail. It
// sets up git's hooks at every install, and before version 9 fails the install if it can't.
func (r *Runner) skipsHusky(j Job) bool {
	policy, dir := j.sandbox.Policy(), r.Gate.Config().Root+"/.husky"
	return policy.Network.Registries == sandbox.AllRegistries && fspath.Exists(dir) &&
		!grants.Permits(policy, sandbox.Refusal{Kind: sandbox.RefusedWrite, Target: dir + "/_"})
}

// confineWithoutHusky says so if that leaves commits without their hooks.
func (r *Runner) confineWithoutHusky(j Job, command sandbox.Command, options sandbox.Options) (sandbox.Result, error) {
	if !r.skipsHusky(j) {
		return r.confine(j, command, options)
	}
	wanted := valueIn(command.Env, "HUSKY") != "0"
	command.Env = with(command.Env, "HUSKY", "0")
	result, err := r.confine(j, command, options)
	if root := r.Gate.Config().Root; wanted && fspath.Exists(root+"/node_modules/husky") && !fspath.Exists(root+"/.husky/_") {
		j.notes.HooksNotSetUp()
	}
	return result, err
}
