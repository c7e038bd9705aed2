// Package keeper is the process between runok and a confined command on Linux.
// runok starts its own binary again, in new namespaces if it can, and sends a
// [Plan]. The keeper sets the sandbox up, starts the command, supervises the
// system calls that the kernel can't judge alone, enforces the limits, and
// stays until the last confined process has ended.
//
// It takes over in init, so every initialiser that Go runs earlier delays the
// command. A test holds the costly ones behind it.
package keeper

import "github.com/runok/runok/internal/undo/store"

// Plan is all that a keeper does. Its paths are absolute and hold no links.
type Plan struct {
	Program string
	Args    []string
	Env     []string
	Dir     string
	// Descriptors are the numbers, in the command, of those that come with the plan.
	Descriptors []int
	// Temp, if set, is a folder to create, and to remove at the end.
	Temp string
	// Mounts is used if the keeper has its own namespaces.
	Mounts Mounts
	// Outer confines the supervisor and the command, Inner only the command.
	Outer, Inner Ruleset
	Filter       Filter
	Files        Files
	Hostname     string
	// ProxyPort, if set, is the proxy's. In a network namespace the keeper listens
	// on it, for the parent to serve, unless [Filter.GuardPorts] is set.
	ProxyPort int
	Reach     Reach
	Limits    Limits
	// Undo, if it has a Dir, has the supervisor save files before they change.
	Undo store.Spec
}

// Mounts is the command's view of the file system.
type Mounts struct {
	// Writable stays as it is; the rest turns read-only.
	Writable []string
	// Pinned folders can't be renamed. Parents come first.
	Pinned []string
	// ReadOnly and Hidden are the paths denied to writes, and to reads too.
	ReadOnly, Hidden []string
	Private          []PrivateDir
}

// PrivateDir is a shared temp folder to replace with one in memory.
type PrivateDir struct {
	Path string
	// Bound entries of the real folder keep their place. Linked ones are
	// reached through symbolic links, which are far cheaper than mounts.
	Bound, Linked []string
}

// Ruleset is one Landlock layer.
type Ruleset struct {
	// Handled are the file rights that need a rule.
	Handled uint64
	Rules   []Rule
	// OnlyPort, if set, is the only TCP port to connect to.
	OnlyPort int
	// Scoped are the Landlock scopes: what can't reach out of the sandbox.
	Scoped uint64
}

// Rule grants file rights on a path and all below it.
type Rule struct {
	Path   string
	Access uint64
}

// Sockets says which sockets the command may create.
type Sockets int

// The kinds of network.
const (
	AnySockets Sockets = iota
	// NamespacedSockets are the families that a network namespace holds in.
	NamespacedSockets
	// LoopbackSockets are local ones, and TCP that the supervisor ties to lo.
	LoopbackSockets
	LocalSockets
)

// Filter says which system calls are refused, and which go to the supervisor.
type Filter struct {
	Sockets Sockets
	// Writes, Reads and Metadata have the supervisor perform those file calls.
	Writes, Reads, Metadata bool
	// Modes is Metadata for changes of mode alone.
	Modes bool
	// Binds and Connects have it perform those calls on the caller's socket.
	Binds, Connects bool
	// DeniedSockets keeps read-denied socket files out of reach, and OwnAbstract
	// the abstract sockets of outsiders, where Landlock can't.
	DeniedSockets, OwnAbstract bool
	// GuardPorts gives it TCP on the machine's loopback, but only to its own
	// servers and to [Plan.Reach]. GuardSockets holds socket files to the same.
	GuardPorts, GuardSockets bool
	// NamesOffline has it see what a network that is off refuses, only to name that.
	NamesOffline bool
	// Exec puts each program that starts to the parent.
	Exec bool
	// Loaders keeps [Files.Loaders] from starting as programs.
	Loaders bool
	// Signals keeps signals inside where Landlock can't.
	Signals bool
	// Kills lets them reach the project's other sandboxes.
	Kills bool
	// Forks counts processes as they start.
	Forks bool
	// Uname answers with Plan.Hostname where there is no namespace for it.
	Uname bool
	// Door answers [OpenDoor] with the last descriptor that comes with the plan.
	Door bool
	// Shield keeps the processes that run [Plan.Program] from being taken over.
	Shield bool
	// Mark is what [ReadMark] returns inside the sandbox.
	Mark Mark
}

// Supervised says whether any call goes to the supervisor.
func (f Filter) Supervised() bool {
	return f.Writes || f.seesPrograms() || f.seesConnects() || f.Signals || f.Kills || f.Forks || f.Uname || f.Door
}

func (f Filter) seesPrograms() bool { return f.Exec || f.Loaders || f.Reads }

func (f Filter) seesConnects() bool {
	return f.tiesTCP() || f.GuardSockets || f.Connects || f.DeniedSockets || f.OwnAbstract || f.NamesOffline
}

// Files is the policy that the supervisor applies.
type Files struct {
	Roots []string
	// Shared, if set, is a folder where only the command's own entries are writable.
	Shared string
	// WriteDeny and ReadDeny are patterns for package fspath.
	WriteDeny, ReadDeny []string
	// Anchors are patterns too. No link may take the place of a folder on the way
	// to a match: one called .claude would give .claude/settings.json another name.
	Anchors  []string
	FoldCase bool
	// Loaders are the dynamic loaders that only the kernel may execute.
	Loaders []string
}

// Limits are in nanoseconds and bytes; zero is no limit.
type Limits struct {
	Runtime, Memory, Processes, FileSize int64
}

// Mark identifies a sandbox's policy to the processes in it. The kernel tells
// it, so unlike a variable it can't be set from outside.
type Mark [12]byte

// Limit says which of the [Limits] was hit.
type Limit int

// The limits.
const (
	NoLimit Limit = iota
	RuntimeLimit
	MemoryLimit
	ProcessLimit
	FileSizeLimit
)
