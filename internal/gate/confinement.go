package gate

import (
	"slices"

	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

// Confinement is one sandbox.
type Confinement struct {
	chosen   choices
	policy   sandbox.Policy
	narrowed []string
	digest   string
	limits   Limits
	// ceiling is the network that the config gives, which no flag or answer passes.
	ceiling sandbox.Network
}

// Choice returns the names from which [Gate.Confine] makes c again, but for its flags.
func (c *Confinement) Choice() Choice { return Choice{Presets: c.chosen.names()} }

// Presets are the names of the presets in the merge.
func (c *Confinement) Presets() []string {
	return slices.DeleteFunc(slices.Clone(c.chosen), choice.isException).names()
}

// Names lists all that went into the sandbox: presets, exceptions and flags.
func (c *Confinement) Names() []string {
	shown := slices.DeleteFunc(c.chosen.names(), func(name string) bool { return name == mayRunBare })
	return append(shown, c.limits.confining()...)
}

// ownChoices are the presets that a command has by the rules. c may be nil.
func (c *Confinement) ownChoices() choices {
	if c == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(c.chosen), func(c choice) bool { return c.isException() || c.byFlag || c.layer.Name != "" })
}

// Limits are the flags that the line was judged with.
func (c *Confinement) Limits() Limits { return c.limits }

// Policy is the merge, with the gate's self-protection. It is read-only.
func (c *Confinement) Policy() sandbox.Policy { return c.policy }

// Narrowed says what one part of the line takes from another.
func (c *Confinement) Narrowed() []string { return c.narrowed }

// Digest changes when the presets or the root do.
func (c *Confinement) Digest() string { return c.digest }

// WholeLine reports whether it holds a preset that is about a line as a whole.
func (c *Confinement) WholeLine() bool { return c.chosen.has(schema.LineScope) }
