package run

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/hosts"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/internal/report"
	"github.com/runok/runok/sandbox"
)

const untrustedHostname = "sandbox"

// Options returns what a confined job's sandbox needs besides its policy.
func (r *Runner) Options(j Job) sandbox.Options {
	j.sandbox = cmp.Or(j.sandbox, j.Sandboxes.Line())
	enforcement, limits := r.Gate.Config().Base.Config.Enforcement, j.sandbox.Limits()
	options := r.Gate.Options()
	options.Warn = func(message string) { r.Console.Warnf("%s", message) }
	options.NameRefusals = enforcement.RefusalNotes.Or(true)
	options.Project = places.Projects.For(places.Key(r.Gate.Config().Root))
	if j.undo != nil {
		options.Undo = j.undo
	}
	if j.notes != nil {
		options.Refused = func(hostPort, reason string) { j.notes.AddHost(j.sandbox, hostPort, reason) }
	}
	asksForHosts := r.Person != nil && j.sandbox.AsksForHosts()
	// A question about a host means nothing if the proxy can be passed by.
	options.AcceptGaps = slices.DeleteFunc(options.AcceptGaps, func(gap sandbox.Gap) bool {
		return limits.RequireSandbox || asksForHosts && gap == sandbox.GapHosts
	})
	if j.sandbox.Policy().Exec.Check {
		options.CheckProgram, options.LateChecker = r.programChecker(j.sandbox), r.lateChecker()
	}
	if limits.NoSubprocess {
		options.CheckProgram, options.LateChecker = oneProgram(j, options.CheckProgram), nil
	}
	if limits.Untrusted {
		options.Hostname = untrustedHostname
	}
	if asksForHosts {
		options.GrantHost = func(hostPort string) bool { return r.personAdmits(j.sandbox, hostPort) }
	}
	return options
}

func (r *Runner) log() report.Log { return report.Log{Gate: r.Gate, Console: r.Console} }

// personAdmits asks about a host which the flags don't list, but never about one
// that the config rules out.
func (r *Runner) personAdmits(c *gate.Confinement, hostPort string) bool {
	target, err := hosts.ParseTarget(hostPort, 0)
	return err == nil && c.MayAdmit(target) &&
		r.Person.Agrees(fmt.Sprintf("runok: the command wants to connect to %s. Allow it for this run?", target))
}
