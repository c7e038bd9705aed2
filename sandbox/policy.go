package sandbox

import "time"

// Policy is everything that a confined process tree may and may not do.
// The zero Policy reads everything, writes only a private temp folder and has
// the network.
type Policy struct {
	Read    Files
	Write   Files
	Network Network
	Env     Names
	Exec    Exec
	Limits  Limits
	// PassEnv names variables that the command gets whatever Env says.
	PassEnv []string
	// MakeRoots lists write roots to create when they are missing, such as a
	// tool's cache. Any other missing root is an error.
	MakeRoots []string
	// OwnFolders each lie in one of MakeRoots.
	OwnFolders []OwnFolder
	// SignalOutside lets processes signal those outside the sandbox.
	SignalOutside bool
	// SignalProject lets them signal those of the other sandboxes of [Options.Project].
	SignalProject bool
}

// Files limits one kind of access to the file system. Deny beats Roots.
type Files struct {
	// Limited says that Roots is in force. Without it everything is readable
	// and nothing is writable.
	Limited bool
	// Roots are absolute paths with their links resolved. "/" lifts the limit.
	// A system baseline is always readable; a write root as such is not.
	Roots []string
	// Deny holds absolute doublestar patterns, with a backslash before each
	// literal metacharacter. A match covers all that lies below it.
	Deny []string
}

// Names limits a set of names. A name must match an entry of every list in
// Allow, and none in Deny. No list is no limit; an empty list allows nothing.
type Names struct {
	Allow [][]string
	Deny  []string
}

// Network limits connections. Only NoServices affects unix sockets with a path.
type Network struct {
	Off bool
	// Loopback, with Off, keeps loopback even without a network namespace.
	Loopback bool
	// Hosts, when it holds anything, makes a proxy the only way out.
	Hosts Names
	// NoServices closes the unix sockets that were opened outside the sandbox,
	// and with Off such loopback ports too.
	NoServices bool
	// ProjectServers puts the command's TCP servers on this machine's loopback,
	// and lets it reach the ports and sockets of the sandboxes of
	// [Options.Project] that have it too.
	ProjectServers bool
	// Connect lists the exceptions to Off and NoServices.
	Connect Connect
	// Registries is for the caller of [Run], who finds them and adds them to Connect.
	Registries Registries
}

// Exec limits the programs that may start.
type Exec struct {
	// Programs holds names to look up on PATH, and absolute paths.
	Programs Names
	// Check has every program that starts put to [Options.CheckProgram].
	Check bool
	// NoInstallScripts sets the variables that make package managers skip
	// lifecycle scripts.
	NoInstallScripts bool
}

// Limits caps what the process tree uses. Zero is no limit; sizes are in bytes.
type Limits struct {
	Runtime   time.Duration
	Memory    int64
	Processes int64
	FileSize  int64
	Download  int64
}
