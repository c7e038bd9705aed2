package sandbox

import (
	"errors"
	"slices"
	"strings"
)

// Gap names something that a policy asks for and a system can't enforce.
type Gap string

// The gaps. Each says what stays open when it is accepted.
const (
	// GapNewNames lets a denied name that doesn't exist yet be created.
	GapNewNames Gap = "new-names"
	// GapDeniesInRoots leaves denied paths inside a write root writable.
	GapDeniesInRoots Gap = "denies-in-roots"
	// GapMetadata lets modes, owners, times and attributes change outside the write roots.
	GapMetadata Gap = "metadata"
	// GapDevices leaves devices and FIFOs outside the write roots writable.
	GapDevices Gap = "devices"
	// GapDeniedSockets leaves unix sockets in read-denied folders in reach.
	GapDeniedSockets Gap = "denied-sockets"
	// GapReadRoots leaves paths outside the read roots readable.
	GapReadRoots Gap = "read-roots"
	// GapSignals lets processes signal those outside the sandbox.
	GapSignals Gap = "signals"
	// GapLoopback runs the command without the loopback that it should keep.
	GapLoopback Gap = "loopback"
	// GapLocalServices leaves other programs' unix sockets in reach, and the
	// project's servers and the exceptions to a closed network out of it.
	GapLocalServices Gap = "local-services"
	// GapHosts lets a program that ignores the proxy variables go around the proxy.
	GapHosts Gap = "hosts"
	// GapPrograms lets programs start that [Exec.Programs] rules out.
	GapPrograms Gap = "programs"
	// GapExecCheck lets programs start unjudged.
	GapExecCheck Gap = "exec-check"
	// GapEnvironment lets hidden variables be read from other processes.
	GapEnvironment Gap = "environment"
	// GapHostname shows the real host name.
	GapHostname Gap = "hostname"
	// GapMemory ignores the memory limit.
	GapMemory Gap = "memory"
	// GapProcesses ignores the limit on processes.
	GapProcesses Gap = "processes"
	// GapNested leaves files to the enclosing sandbox when they can't be narrowed.
	GapNested Gap = "nested"
)

// Gaps lists every name that [Options.AcceptGaps] may hold.
func Gaps() []Gap {
	return []Gap{
		GapNewNames, GapDeniesInRoots, GapMetadata, GapDevices, GapDeniedSockets, GapReadRoots,
		GapSignals, GapLoopback, GapLocalServices, GapHosts, GapPrograms, GapExecCheck, GapEnvironment,
		GapHostname, GapMemory, GapProcesses, GapNested,
	}
}

// Shortfall is one gap on one system.
type Shortfall struct {
	Gap Gap
	// What is the part of the policy that would not hold.
	What string
	// Cause is what the system lacks.
	Cause string
	// Fix says how to close the gap; it may be empty.
	Fix string
}

func (s Shortfall) String() string {
	text := "gap " + string(s.Gap) + ": " + s.What + ", because " + s.Cause
	if s.Fix != "" {
		text += "; " + s.Fix
	}
	return text
}

// GapError is the refusal to run with less confinement than the policy asks.
type GapError struct {
	Gaps []Shortfall
}

// Error gives a cause and its fix once, after the gaps that share them.
func (e *GapError) Error() string {
	var text strings.Builder
	text.WriteString("this system can't enforce the sandbox")
	names := make([]string, len(e.Gaps))
	for i, s := range e.Gaps {
		names[i] = string(s.Gap)
		text.WriteString("\n  gap " + names[i] + ": " + s.What)
		if next := i + 1; next == len(e.Gaps) || e.Gaps[next].Cause != s.Cause {
			text.WriteString("\n    because " + strings.TrimSuffix(s.Cause+"; "+s.Fix, "; "))
		}
	}
	text.WriteString("\n  to run anyway, put `enforcement: {accept_gaps: [" + strings.Join(names, ", ") + "]}` in your user config," +
		" ~/.config/runok/runok.yml; if that file is new, it also needs `extends: [builtin:recommended]`")
	return text.String()
}

// UnavailableError says that no sandbox could be set up, whatever gaps are accepted.
type UnavailableError struct {
	// Cause is what failed. Fix says what to do about it; it may be empty.
	Cause, Fix string
}

func (e *UnavailableError) Error() string {
	if e.Fix == "" {
		return e.Cause
	}
	return e.Cause + "; " + e.Fix
}

// Unenforceable says whether err is a [*GapError] or an [*UnavailableError]: the
// command has not started, and the system is why.
func Unenforceable(err error) bool {
	var gaps *GapError
	var unavailable *UnavailableError
	return errors.As(err, &gaps) || errors.As(err, &unavailable)
}

// refuseGaps returns a *GapError for those of found that are not accepted.
func (o Options) refuseGaps(found []Shortfall) error {
	refused := slices.DeleteFunc(slices.Clone(found), func(s Shortfall) bool {
		return slices.Contains(o.AcceptGaps, s.Gap)
	})
	if len(refused) == 0 {
		return nil
	}
	return &GapError{Gaps: refused}
}

// warnOfGaps reports the gaps with which a command is about to run.
func (o Options) warnOfGaps(accepted []Shortfall) {
	for _, s := range accepted {
		o.warn("running with the accepted gap " + string(s.Gap) + ": " + s.What)
	}
}

func (o Options) warn(message string) {
	if o.Warn != nil {
		o.Warn(message)
	}
}
