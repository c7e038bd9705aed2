package schema

import "time"

// Preset is an entry of definitions.sandbox.
type Preset struct {
	Pos     Pos
	Read    Access // fs.read
	Write   Access // fs.write
	Network Network
	Env     Access
	Exec    Exec
	Limits  Limits
	// SignalOutside is signals.allow_outside: may processes outside be signalled?
	SignalOutside Switch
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
}

// Exec is a preset's "exec" key.
type Exec struct {
	Access
	// Check has every program that starts judged by the deny rules.
	Check Switch
	// InstallScripts, when off, tells package managers to skip lifecycle scripts.
	InstallScripts Switch
}

// Limits is a preset's "limits" key. Zero is no limit; sizes are in bytes.
type Limits struct {
	Runtime   time.Duration
	Memory    int64
	Processes int64
	FileSize  int64
	Download  int64
}
