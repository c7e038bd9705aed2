package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/presets"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

// restrictions are the flags of exec and check that only tighten. A list that
// is nil was not given; one that is empty allows nothing.
type restrictions struct {
	presets                                    []string
	noNetwork, noWrite                         bool
	noSubprocess, noShell, noMetachars         bool
	hosts, programs, env                       []string
	allowRead, allowWrite, denyRead, denyWrite []string
	maxRuntime                                 runtimeFlag
	requireSandbox                             bool
	// untrusted starts from nothing, so that the allow flags grant.
	untrusted bool
}

func (r *restrictions) addFlags(flags *pflag.FlagSet) {
	flags.StringArrayVar(&r.presets, "sandbox", nil, "also confine by this `preset`")
	flags.BoolVar(&r.noNetwork, "no-network", false, "turn the network off")
	flags.BoolVar(&r.noWrite, "no-write", false, "write nowhere but in a private temp folder")
	flags.BoolVar(&r.noSubprocess, "no-subprocess", false, "run one program, which can start no other")
	flags.BoolVar(&r.noShell, "no-shell", false, "run one plain command without a shell, and let it start none")
	flags.BoolVar(&r.noMetachars, "no-shell-metachars", false, "refuse operators, redirects, expansions and globs")
	flags.StringSliceVar(&r.hosts, "allow-host", nil, "connect only to these `hosts`")
	flags.StringSliceVar(&r.programs, "allow-bin", nil, "start only these `programs`")
	flags.StringArrayVar(&r.allowRead, "allow-read", nil, "read only this `path` and system files (repeatable)")
	flags.StringArrayVar(&r.allowWrite, "allow-write", nil, "write only this `path` (repeatable)")
	flags.StringArrayVar(&r.denyRead, "deny-read", nil, "don't read this path or `glob` (repeatable)")
	flags.StringArrayVar(&r.denyWrite, "deny-write", nil, "don't write this path or `glob` (repeatable)")
	flags.StringSliceVar(&r.env, "env", nil, "pass only the variables with these `names` (globs), and a baseline")
	flags.Var(&r.maxRuntime, "max-runtime", "end the command after this `time`, such as 30s or 5m")
	flags.BoolVar(&r.requireSandbox, "require-sandbox", false, "refuse to run unconfined, or with an accepted gap")
}

// runtimeFlag is a positive duration. A bare number counts seconds.
type runtimeFlag time.Duration

func (f *runtimeFlag) Type() string { return "duration" }

func (f *runtimeFlag) String() string {
	return limitValue(sandbox.Limits{Runtime: time.Duration(*f)}, sandbox.LimitRuntime)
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

// confining names the flags that were given and need a sandbox.
func (r *restrictions) confining() []string {
	var names []string
	for _, flag := range []struct {
		name  string
		given bool
	}{
		{"--untrusted", r.untrusted}, {"--no-network", r.noNetwork}, {"--no-write", r.noWrite},
		{"--no-subprocess", r.noSubprocess}, {"--no-shell", r.noShell},
		{"--allow-host", r.hosts != nil}, {"--allow-bin", r.programs != nil},
		{"--allow-read", r.allowRead != nil}, {"--allow-write", r.allowWrite != nil},
		{"--deny-read", r.denyRead != nil}, {"--deny-write", r.denyWrite != nil},
		{"--env", r.env != nil}, {"--max-runtime", r.maxRuntime > 0},
	} {
		if flag.given {
			names = append(names, flag.name)
		}
	}
	return names
}

// given reports whether any restriction was asked for.
func (r *restrictions) given() bool {
	return r.confining() != nil || r.presets != nil || r.noMetachars || r.requireSandbox
}

// judge is the gate's decision, tightened by the flags.
func (r *restrictions) judge(g *gate.Gate, in gate.Input) gate.Decision {
	d := r.judgeByConfig(g, in)
	return r.tighten(g, in, d)
}

// judgeByConfig applies no flag but --sandbox, whose presets are the config's.
func (r *restrictions) judgeByConfig(g *gate.Gate, in gate.Input) gate.Decision {
	alone := g.Judge(in)
	if r.presets == nil {
		return alone
	}
	if _, err := g.Confine(r.presets); err != nil {
		return failed(alone, fmt.Errorf("--sandbox: %w", err))
	}
	in.Also = r.presets
	d := g.Judge(in)
	if d.Sandbox != nil && alone.Sandbox != nil {
		d.Sandbox.Policy = presets.Merge(d.Sandbox.Policy, asCeiling(alone.Sandbox.Policy))
	}
	if alone.Action > d.Action {
		// The gate trusts a confined line further, but a flag may not loosen.
		if alone.Action != schema.Deny {
			alone.Sandbox = d.Sandbox
		}
		return alone
	}
	return d
}

func (r *restrictions) tighten(g *gate.Gate, in gate.Input, d gate.Decision) gate.Decision {
	if !r.given() || d.Err != nil && d.Action == schema.Deny {
		return d
	}
	own, err := r.policy(g)
	if err != nil {
		return failed(d, err)
	}
	if d.Action == schema.Deny {
		return d
	}
	if refusal := r.refusal(in); refusal != "" {
		return refused(d, refusal)
	}
	flags := r.confining()
	if flags == nil {
		if r.requireSandbox && d.Sandbox == nil {
			return refused(d, "--require-sandbox: no preset applies to this line; name one with --sandbox, or set defaults.sandbox")
		}
		return d
	}

	var confined gate.Confinement
	if d.Sandbox != nil {
		confined = *d.Sandbox
		confined.Policy = asCeiling(confined.Policy)
		confined.Narrowed = append(slices.Clip(confined.Narrowed), beyondCeiling(own, confined.Policy)...)
	} else {
		confined.Policy = r.surroundings(g)
	}
	confined.Presets = slices.Concat(confined.Presets, flags)
	confined.Policy = presets.Merge(confined.Policy, own)
	d.Sandbox = &confined
	return d
}

// surroundings is the policy of a line that has no preset, as a flag restricts
// only what it names. In another sandbox that is not everything, and asking for
// everything would be refused.
func (r *restrictions) surroundings(g *gate.Gate) sandbox.Policy {
	anywhere := []string{"/"}
	parent, nested := sandbox.Enclosing()
	if !nested {
		return sandbox.Policy{SignalOutside: true, Write: sandbox.Files{Limited: true, Roots: anywhere, Deny: g.SelfProtection()}}
	}
	p := sandbox.Policy{SignalOutside: parent.SignalOutside, Write: parent.Write, Network: parent.Network}
	// What a flag asks beyond the parent must be refused, not cut down.
	if r.allowWrite != nil {
		p.Write.Roots = anywhere
	}
	if r.hosts != nil {
		p.Network = sandbox.Network{}
	}
	return p
}

func refused(d gate.Decision, message string) gate.Decision {
	return gate.Decision{Action: schema.Deny, Message: message, Verdicts: d.Verdicts}
}

func failed(d gate.Decision, err error) gate.Decision {
	d = refused(d, err.Error())
	d.Err = err
	return d
}

// asCeiling spells out what a policy refuses by saying nothing, so that a
// merge can't grant it: writing, and local addresses behind the proxy.
func asCeiling(p sandbox.Policy) sandbox.Policy {
	p.Write.Limited = true
	if hosts := &p.Network.Hosts; hosts.Allow == nil && (hosts.Deny != nil || p.Limits.Download > 0) {
		hosts.Allow = [][]string{{"*"}}
	}
	return p
}

// beyondCeiling says where flags ask for what the config does not give.
func beyondCeiling(flags, ceiling sandbox.Policy) []string {
	var sentences []string
	merged := presets.Merge(flags, ceiling)
	for _, root := range flags.Write.Roots {
		if !slices.Contains(merged.Write.Roots, root) {
			sentences = append(sentences, "--allow-write can't open more of "+root+" than the config does")
		}
	}
	if ceiling.Network.Off && len(slices.Concat(flags.Network.Hosts.Allow...)) > 0 {
		sentences = append(sentences, "--allow-host can't turn on the network, which the config turns off")
	}
	return sentences
}

// policy is what the flags alone allow.
func (r *restrictions) policy(g *gate.Gate) (sandbox.Policy, error) {
	cwd, err := os.Getwd()
	if err != nil {
		return sandbox.Policy{}, err
	}
	if slices.ContainsFunc(r.env, func(name string) bool { return strings.Contains(name, "=") }) {
		return sandbox.Policy{}, errors.New("--env takes names, not values; set the variable before runok, and name it here")
	}
	set := g.Config()
	resolver := presets.NewResolver(&set.Base.Config.Definitions, presets.Place{Root: cwd, Home: set.Home})
	// Resolved as they were typed, relative paths are checked for links that lead out.
	if _, err := resolver.Resolve(r.preset("", "")); err != nil {
		return sandbox.Policy{}, err
	}
	preset := r.preset(cwd, fspath.Escape(cwd))
	if r.untrusted {
		distrust(&preset, set.Root)
	}
	return resolver.Resolve(preset)
}

// preset writes the flags as a preset. Relative paths start at the working
// directory, which is given both as a path and as a pattern.
func (r *restrictions) preset(dir, dirPattern string) schema.Preset {
	p := schema.Preset{
		Read:          schema.Access{Allow: flagList("--allow-read", r.allowRead, dir), Deny: flagList("--deny-read", r.denyRead, dirPattern).Items},
		Write:         schema.Access{Allow: flagList("--allow-write", r.allowWrite, dir), Deny: flagList("--deny-write", r.denyWrite, dirPattern).Items},
		Network:       schema.Network{Hosts: schema.Access{Allow: flagList("--allow-host", r.hosts, "")}},
		Env:           schema.Access{Allow: flagList("--env", r.env, "")},
		Exec:          schema.Exec{Access: schema.Access{Allow: flagList("--allow-bin", r.programs, "")}},
		Limits:        schema.Limits{Runtime: time.Duration(r.maxRuntime)},
		SignalOutside: schema.On,
	}
	if r.noNetwork {
		p.Network.Allow = schema.Off
	}
	if r.noWrite {
		p.Write.Allow = schema.List{Set: true}
	}
	if r.noSubprocess {
		p.Exec.Check = schema.On
	}
	if r.noShell {
		p.Exec.Deny = flagList("--no-shell", shells, "").Items
	}
	return p
}

// flagList gives each value the flag's name as its position, for errors.
func flagList(flag string, values []string, base string) schema.List {
	list := schema.List{Set: values != nil}
	for _, value := range values {
		placed := filepath.IsAbs(value) || value == "" || value == "~" ||
			strings.HasPrefix(value, "~/") || strings.HasPrefix(value, "<path:") || strings.HasPrefix(value, "${")
		if base != "" && !placed {
			value = base + "/" + value
		}
		list.Items = append(list.Items, schema.Text{Value: value, Pos: schema.Pos{File: flag}})
	}
	return list
}
