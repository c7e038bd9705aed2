package gate

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/presets"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

// policy is what the flags alone allow.
func (l *Limits) policy(g *Gate) (sandbox.Policy, error) {
	cwd, err := os.Getwd()
	if err != nil {
		return sandbox.Policy{}, err
	}
	if slices.ContainsFunc(l.Env, func(name string) bool { return strings.Contains(name, "=") }) {
		return sandbox.Policy{}, errors.New("--env takes names, not values; set the variable before runok, and name it here")
	}
	set := g.Config()
	resolver := presets.NewResolver(&set.Base.Config.Definitions, presets.Place{Root: cwd, Home: set.Home})
	// Resolved as they were typed, relative paths are checked for links that lead out.
	if _, err := resolver.Resolve(l.preset("", "")); err != nil {
		return sandbox.Policy{}, err
	}
	preset := l.preset(cwd, fspath.Escape(cwd))
	if l.Untrusted {
		distrust(&preset, set.Root)
		// A stranger's code is not the project's, so it gets none of its settings.
		if _, defined := set.Base.Config.Definitions.Paths[envFilesList]; defined {
			preset.Read.Deny = append(preset.Read.Deny, flagList("--untrusted", []string{"<path:" + envFilesList + ">"}, "").Items...)
		}
	}
	return resolver.Resolve(preset)
}

// preset writes the flags as a preset. Relative paths start at the working
// directory, which is given both as a path and as a pattern.
func (l *Limits) preset(dir, dirPattern string) schema.Preset {
	p := schema.Preset{
		Read:          schema.Access{Allow: flagList("--allow-read", l.AllowRead, dir), Deny: flagList("--deny-read", l.DenyRead, dirPattern).Items},
		Write:         schema.Access{Allow: flagList("--allow-write", l.AllowWrite, dir), Deny: flagList("--deny-write", l.DenyWrite, dirPattern).Items},
		Network:       schema.Network{Hosts: schema.Access{Allow: flagList("--allow-host", l.Hosts, "")}},
		Env:           schema.Access{Allow: flagList("--env", l.Env, "")},
		Exec:          schema.Exec{Access: schema.Access{Allow: flagList("--allow-bin", l.Programs, "")}},
		Limits:        schema.Limits{Runtime: l.MaxRuntime},
		SignalOutside: schema.On,
	}
	if l.NoNetwork {
		p.Network.Allow = schema.Off
	}
	if l.NoWrite {
		p.Write.Allow = schema.List{Set: true}
	}
	if l.NoSubprocess {
		p.Exec.Check = schema.On
	}
	if l.NoShell {
		p.Exec.Deny = flagList("--no-shell", toolspec.Shells(), "").Items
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
