package gate

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/runok/runok/rules"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// choice is a preset that applies to a line.
type choice struct {
	// layer is nil for an exception to the gate's self-protection.
	layer *layer
	name  string
	// by is the first command that chose it, if that is known.
	by *shparse.Command
}

type choices []choice

// String is the name by which [Gate.Confine] finds the preset again.
func (c choice) String() string {
	if c.layer == nil || c.layer.Name == "" {
		return c.name
	}
	return c.layer.Name + ":" + c.name
}

// describe names the preset, and the part of the line that brought it in.
func (c choice) describe() string {
	if c.by == nil {
		return fmt.Sprintf("preset '%s'", c)
	}
	return fmt.Sprintf("%s (preset '%s')", brief(c.by), c)
}

func (c choice) preset() (schema.Preset, bool) {
	preset, found := c.layer.Config.Definitions.Sandbox[c.name]
	return preset, found
}

func (c choice) builtin() bool {
	preset, _ := c.preset()
	return strings.HasPrefix(preset.Pos.File, "builtin:")
}

func (c choice) usersOwn() bool {
	return c.layer != nil && !c.builtin()
}

func (cs *choices) collect(l *layer, verdicts []*rules.Verdict, fallback string) {
	fallback = cmp.Or(l.Config.Defaults.Sandbox.Value, fallback)
	rules.Walk(verdicts, func(v *rules.Verdict) {
		for _, name := range v.Presets {
			cs.add(choice{l, name, v.Command})
		}
		if v.WantsDefault && fallback != "" {
			cs.add(choice{l, fallback, v.Command})
		}
	})
}

// add adds a preset, unless it is there already from this or another layer.
func (cs *choices) add(added choice) {
	if !slices.ContainsFunc(*cs, func(c choice) bool {
		return c.name == added.name && (c.layer == added.layer || c.definition() == added.definition())
	}) {
		*cs = append(*cs, added)
	}
}

func (cs choices) names() []string {
	names := make([]string, len(cs))
	for i, c := range cs {
		names[i] = c.String()
	}
	return names
}

func (cs choices) key() string {
	return strings.Join(cs.names(), "\x00")
}

// digest stands for the presets as they are written. What they resolve to would
// not do, as the hook and the command have different environments.
func (cs choices) digest(root string) string {
	definitions := make([]string, len(cs))
	for i, c := range cs {
		definitions[i] = c.String() + c.definition()
	}
	slices.Sort(definitions)
	sum := sha256.Sum256([]byte(root + "\x00" + strings.Join(definitions, "\x00")))
	return hex.EncodeToString(sum[:8])
}

// definition spells out the preset and the lists that it refers to.
func (c choice) definition() string {
	if c.layer == nil {
		return ""
	}
	p, _ := c.preset()
	defs := &c.layer.Config.Definitions
	var text []byte
	var addItems func(items []schema.Text)
	addItems = func(items []schema.Text) {
		for _, item := range items {
			text = append(append(text, item.Value...), 0)
			kind, name, _ := strings.Cut(strings.TrimSuffix(item.Value, ">"), ":")
			switch kind {
			case "<path":
				addItems(defs.Paths[name])
			case "<var":
				for _, value := range defs.Vars[name].Values {
					text = append(append(text, value.Value...), 0)
				}
			}
		}
		text = append(text, '\n')
	}
	for _, access := range [...]schema.Access{p.Read, p.Write, p.Network.Hosts, p.Env, p.Exec.Access} {
		text = strconv.AppendBool(text, access.Allow.Set)
		addItems(access.Allow.Items)
		addItems(access.Deny)
	}
	addItems(c.layer.Config.Enforcement.AcceptGaps)
	for _, setting := range [...]schema.Switch{
		p.Network.Allow, p.Network.Loopback, p.Exec.Check, p.Exec.InstallScripts, p.SignalOutside, c.layer.Config.Enforcement.Supervisor,
	} {
		text = append(text, byte(setting))
	}
	for _, limit := range [...]int64{int64(p.Limits.Runtime), p.Limits.Memory, p.Limits.Processes, p.Limits.FileSize, p.Limits.Download} {
		text = append(strconv.AppendInt(text, limit, 10), 0)
	}
	return string(text)
}

// lookUp is the inverse of [choice.String].
func (g *Gate) lookUp(name string) (choice, error) {
	if name == mayChangeConfig || name == mayChangeHooks || name == mayPushLocally {
		return choice{name: name}, nil
	}
	for _, l := range g.layers {
		c := choice{layer: l, name: strings.TrimPrefix(name, l.Name+":")}
		if _, found := c.preset(); found && c.String() == name {
			return c, nil
		}
	}
	known := slices.Sorted(maps.Keys(g.set.Base.Config.Definitions.Sandbox))
	if len(known) == 0 {
		return choice{}, fmt.Errorf("sandbox preset '%s' is not defined; add it under definitions.sandbox", name)
	}
	return choice{}, fmt.Errorf("sandbox preset '%s' is not defined; the presets are %s", name, strings.Join(known, ", "))
}
