// Package config finds config files, follows their extends, applies the user's
// trust, and returns them as layers for the gate to judge by.
package config

import "github.com/runok/runok/schema"

// Request says which config to load.
type Request struct {
	// File is the value of -c. It is trusted and stands alone, under the admin's.
	File string
	// Dir is where the agent started. The root and the project's config are
	// found from it. Empty means the working directory.
	Dir string
	// Unattended rules out the network, and never takes an untrusted file as it is.
	Unattended bool
	// OnceTrusted gives the config as `runok trust` would leave it.
	OnceTrusted bool
}

// Set is all the config in force. Loading again from its Root gives the same Set.
type Set struct {
	// Root is the project root, or "" where none may be implied.
	Root string
	Home string
	// Base is the layer that can allow.
	Base *Layer
	// Ceilings are each judged on their own, and can only tighten.
	Ceilings []*Layer
	// Protected holds the absolute paths, existing or not, whose change would
	// switch the gate off.
	Protected []string
	// ProjectFiles are those of Protected that a repository usually tracks.
	ProjectFiles []string
	Warnings     []string
	// Note says why the hook would differ, or is empty.
	Note string
	// Sources are the files that were found or named, the weakest first. What
	// they extend is in each layer's Files.
	Sources []Source
}

// The names of the layers in [Set.Ceilings].
const (
	AdminLayer       = "admin"
	ProjectLayer     = "project"
	LastTrustedLayer = "trusted"
)

// Layer is a merged and validated config. It may share memory with others, so
// it must not be changed.
type Layer struct {
	// Name is empty for the base layer.
	Name   string
	Config *schema.Config
	// Files are what was merged, the weakest first.
	Files []string
	// Silent means no opinion on a command that no rule matches, unless
	// defaults.action is set.
	Silent bool
	// Hint is added to the reason when this layer decides.
	Hint string
}

// Scope says whose a config file is.
type Scope string

// The scopes of a [Source].
const (
	BuiltinScope Scope = "builtin"
	UserScope    Scope = "user"
	ProjectScope Scope = "project"
	NamedScope   Scope = "-c"
	AdminScope   Scope = "admin"
)

// Trust is how far a project's file is obeyed. Other files have none.
type Trust string

// The states of a project's file.
const (
	Trusted Trust = "trusted"
	// Untrusted was never approved.
	Untrusted Trust = "not trusted"
	// OnlyTightens was never approved, and would gain nothing from it.
	OnlyTightens Trust = "only tightens, needs no trust"
	// Changed was approved, but not as it is now.
	Changed Trust = "changed since it was trusted"
	// Damaged has a trust record that can't be read.
	Damaged Trust = "not trusted, as its trust record cannot be read"
	// Removed was approved, and is gone.
	Removed Trust = "removed since it was trusted"
	// Broken can't be loaded, so every command asks.
	Broken Trust = "cannot be loaded"
)

// NeedsApproval reports whether `runok trust` would change what is in force.
func (t Trust) NeedsApproval() bool {
	return t == Untrusted || t == Changed || t == Damaged || t == Removed
}

// Source is a config file in force.
type Source struct {
	Scope Scope
	File  string
	Trust Trust
	// Err is why a [Broken] file can't be loaded.
	Err error
}
