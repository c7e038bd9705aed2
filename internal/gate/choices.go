package gate

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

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

// scope is the preset's, if the config that defines it says so itself. One that
// a user's preset inherits does not count: that is about the whole line.
func (c choice) scope() schema.Scope {
	if c.isException() {
		return ""
	}
	preset, _ := c.preset()
	inherited := preset.Scope.Pos.File != preset.Pos.File
	if preset.Scope.Value == "" || inherited && !c.builtin() {
		return schema.LineScope
	}
	return schema.Scope(preset.Scope.Value)
}

func (cs choices) has(scopes ...schema.Scope) bool {
	return slices.ContainsFunc(cs, func(c choice) bool { return slices.Contains(scopes, c.scope()) })
}

// hasOwnSandbox reports whether the layer that can allow has given more than a reader's preset.
func (cs choices) hasOwnSandbox() bool {
	return slices.ContainsFunc(cs, func(c choice) bool {
		return !c.isException() && c.layer.Name == "" && !c.byFlag && c.scope() != schema.ReaderScope
	})
}

// withoutIdleReaders drops the readers' presets beside another, to which they would
// leave nothing to write. A layer that only tightens can't displace them.
func (cs choices) withoutIdleReaders() choices {
	if !cs.hasOwnSandbox() {
		return cs
	}
	return slices.DeleteFunc(slices.Clone(cs), func(c choice) bool { return c.scope() == schema.ReaderScope })
}

func (cs choices) same(others choices) bool {
	return len(cs) == len(others) && !slices.ContainsFunc(others, not(cs.holds))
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

// holds reports whether a preset is there already, from this or another layer.
func (cs choices) holds(other choice) bool {
	return slices.ContainsFunc(cs, func(c choice) bool {
		return c.name == other.name && (c.layer == other.layer || bytes.Equal(c.definition(), other.definition()))
	})
}

func (cs *choices) add(more ...choice) {
	for _, c := range more {
		if !cs.holds(c) {
			*cs = append(*cs, c)
		}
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
	if c := (choice{name: name}); c.isOpening() || c.isPendingGrant() || slices.Contains([]string{mayChangeConfig, mayChangeHooks, mayPushLocally, mayRunBare}, name) {
		return c, nil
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
