package cli

import (
	"errors"
	"strconv"
	"time"

	"github.com/spf13/pflag"

	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/report"
	"github.com/runok/runok/sandbox"
)

// addLimitFlags adds the flags of exec and check that only tighten.
func addLimitFlags(flags *pflag.FlagSet, l *gate.Limits) {
	flags.StringArrayVar(&l.Presets, "sandbox", nil, "also confine by this `preset`")
	flags.BoolVar(&l.NoNetwork, "no-network", false, "turn the network off")
	flags.BoolVar(&l.NoWrite, "no-write", false, "write nowhere but in a private temp folder")
	flags.BoolVar(&l.NoSubprocess, "no-subprocess", false, "run one program, which can start no other")
	flags.BoolVar(&l.NoShell, "no-shell", false, "run one plain command without a shell, and let it start none")
	flags.BoolVar(&l.NoMetachars, "no-shell-metachars", false, "refuse operators, redirects, expansions and globs")
	flags.StringSliceVar(&l.Hosts, "allow-host", nil, "connect only to these `hosts`")
	flags.StringSliceVar(&l.Programs, "allow-bin", nil, "start only these `programs`")
	flags.StringArrayVar(&l.AllowRead, "allow-read", nil, "read only this `path` and system files (repeatable)")
	flags.StringArrayVar(&l.AllowWrite, "allow-write", nil, "write only this `path` (repeatable)")
	flags.StringArrayVar(&l.DenyRead, "deny-read", nil, "don't read this path or `glob` (repeatable)")
	flags.StringArrayVar(&l.DenyWrite, "deny-write", nil, "don't write this path or `glob` (repeatable)")
	flags.StringSliceVar(&l.Env, "env", nil, "pass only the variables with these `names` (globs), and a baseline")
	flags.Var((*runtimeFlag)(&l.MaxRuntime), "max-runtime", "end the command after this `time`, such as 30s or 5m")
	flags.BoolVar(&l.RequireSandbox, "require-sandbox", false, "refuse to run unconfined, or with an accepted gap")
}

// runtimeFlag is a positive duration. A bare number counts seconds.
type runtimeFlag time.Duration

func (f *runtimeFlag) Type() string { return "duration" }

func (f *runtimeFlag) String() string {
	return report.LimitValue(sandbox.Limits{Runtime: time.Duration(*f)}, sandbox.LimitRuntime)
}

func (f *runtimeFlag) Set(text string) error {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	duration, err := time.ParseDuration(text)
	if err != nil || duration <= 0 {
		return errors.New("give a time above zero, such as 30s or 5m")
	}
	*f = runtimeFlag(duration)
	return nil
}
