package schema

import "time"

// Preset is an entry of definitions.sandbox.
type Preset struct {
	Pos Pos
	// Description says what it is for, to a person who is asked.
	Description string
	// Extends names the preset that it builds on. Inherited says that [Merge]
	// has added that one's keys.
	Extends   Text
	Inherited bool
	// Grants says which of the user's grants widen it.
	Grants Grants
	// Scope says which commands of a line it holds; see [ReaderScope].
	Scope Text

	Read    Access // fs.read
	Write   Access // fs.write
	Folders Folders
	Network Network
	Env     Access
	Exec    Exec
	Limits  Limits
	// SignalOutside is signals.allow_outside: may processes outside be signalled?
	SignalOutside Switch
	// SignalProject is signals.allow_project: may those of the project's other sandboxes?
	SignalProject Switch
}

// Scope is a value of a preset's "scope" key.
type Scope string

// The scopes of a preset.
const (
	// LineScope, the default, merges the preset into one sandbox for the whole line.
	LineScope Scope = "line"
	// ReaderScope is for a command that can as well run in the sandbox of the line's bash.
	ReaderScope Scope = "reader"
	// ShellScope is that sandbox, if any command has it.
	ShellScope Scope = "shell"
	// CommandScope is for its command alone.
	CommandScope Scope = "command"
	// LoginScope is too, and lets neither the line's variables nor its files choose the program.
	LoginScope Scope = "login"
)

// Grants is a preset's "grants" key. The zero value is "not set", and takes none.
type Grants uint8

// The values of [Grants].
const (
	NoGrants Grants = iota + 1
	HostGrants
	AllGrants
)

// String returns the value as a config file spells it, or "" when not set.
func (g Grants) String() string {
	switch g {
	case NoGrants:
		return "none"
	case HostGrants:
		return "hosts"
	case AllGrants:
		return "all"
	}
	return ""
}

// List is a list key for which left out and empty differ.
type List struct {
	Set   bool
	Items []Text
}

// Access is a pair of allow and deny lists. Deny beats allow.
type Access struct {
	Allow List
	Deny  []Text
}

// Network is a preset's "network" key.
type Network struct {
	Allow    Switch
	Loopback Switch
	Hosts    Access
	// LocalServices, when off, closes the ports and unix sockets that were opened outside.
	LocalServices Switch
	// ProjectServers shares servers with the project's other sandboxes, and with the user.
	ProjectServers Switch
	// Connect lists the ports, sockets and hosts that stay in reach.
	Connect    []Text
	Registries Registries
}

// Registries is a preset's network.registries. The zero value is "not set", and reaches none.
type Registries uint8

// The values of [Registries].
const (
	NoRegistries Registries = iota + 1
	RegistriesWithoutSecrets
	AllRegistries
)

// String returns the value as a config file spells it, or "" when not set.
func (r Registries) String() string {
	return [...]string{"", "false", "without_secrets", "true"}[r]
}

// Exec is a preset's "exec" key.
type Exec struct {
	Access
	// Check has every program that starts judged by the deny rules.
	Check Switch
	// InstallScripts, when off, tells package managers to skip lifecycle scripts.
	InstallScripts Switch
	// GitHooks names the preset in which the hooks run that git starts.
	GitHooks Text
}

// Limits is a preset's "limits" key. Zero is no limit; sizes are in bytes.
type Limits struct {
	Runtime   time.Duration
	Memory    int64
	Processes int64
	FileSize  int64
	Download  int64
}
