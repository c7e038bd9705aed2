package gate

import (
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
	// byFlag says that --sandbox named it.
	byFlag bool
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

func (c choice) isException() bool { return c.layer == nil }

func (c choice) usersOwn() bool {
	return c.layer != nil && !c.builtin()
}

func (cs *choices) collect(l *layer, verdicts []*rules.Verdict) {
	fallback := l.Config.Defaults.Sandbox.Value
	rules.Walk(verdicts, func(v *rules.Verdict) {
		for _, name := range v.Presets {
			cs.add(choice{layer: l, name: name, by: v.Command})
		}
		if v.WantsDefault && fallback != "" {
			cs.add(choice{layer: l, name: fallback, by: v.Command})
		}
	})
	if len(*cs) > 1 {
		// A reader works in any sandbox, and its own would leave the others nothing to write.
		*cs = slices.DeleteFunc(*cs, func(c choice) bool { return c.layer == l && c.name == "read" && c.builtin() })
	}
}

// addLimits adds the presets that --sandbox names.
func (cs *choices) addLimits(g *Gate, names []string) error {
	for _, name := range names {
		c, err := g.lookUp(name)
		if err == nil && c.layer == nil {
			err = fmt.Errorf("'%s' is no preset", name)
		}
		if err != nil {
			return err
		}
		c.byFlag = true
		cs.add(c)
	}
	return nil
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

// descriptions tell a person who is asked what the presets are for.
func (cs choices) descriptions() (texts []string) {
	for _, c := range cs {
		if c.isException() {
			continue
		}
		if preset, _ := c.preset(); preset.Description != "" {
			texts = append(texts, fmt.Sprintf("sandbox '%s': %s", c, strings.Join(strings.Fields(preset.Description), " ")))
		}
	}
	return texts
}

func (cs choices) key() string {
	var key strings.Builder
	for _, c := range cs {
		key.WriteString(c.String() + "\x00" + strconv.FormatBool(c.byFlag))
	}
	return key.String()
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
