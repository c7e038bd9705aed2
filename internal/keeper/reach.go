package keeper

// Reach is what the command may connect to on this machine, beside its own servers.
type Reach struct {
	// Project, if set, is the file that the keepers of a project lock parts of.
	Project string
	// ProjectServers shares servers with those of them that do the same.
	ProjectServers bool
	// Ports are on loopback; 0 is all. Sockets are files or their folders.
	Ports   []int
	Sockets []string
	// Lookups hands the parent the DNS port of the network namespace.
	Lookups bool
	// Covers are mounted, or else opened by the supervisor if it sees the read.
	Covers []Cover
}

// Cover is a file to show in the place of another.
type Cover struct {
	Path, With string
}

// tiesTCP says that TCP sockets come from the supervisor, on the machine's loopback.
func (f Filter) tiesTCP() bool { return f.Sockets == LoopbackSockets || f.GuardPorts }
